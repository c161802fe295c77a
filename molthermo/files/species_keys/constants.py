"""The spectroscopic constants of a species file, checked against what a molecule can have."""

import re
from typing import Any

import numpy as np

from molthermo.files.species_keys.entry import Entry, located, quantity, whole_number
from statmech.diatomic import DiatomicConstants
from statmech.electronic import LevelList
from thermocore.errors import InputError
from thermocore.model import Array

DIATOMIC_KEYS = ("we", "wexe", "Be", "alpha-e", "De")
_HIGHEST_WAVENUMBER = 10_000.0  # 1/cm; H2 vibrates at 4401
_ROTATION_RANGE = (1e-7, 100.0)  # 1/cm, for the smallest constant; H2 has 61
_MOST_PROLATE = 1e5  # A/C


def frequencies(entry: Entry) -> Array:
    """Wavenumbers, an imaginary one (`758i` or `-758`) negative."""
    values = []
    with located("frequencies"):
        for item in entry.items("frequencies"):
            imaginary = isinstance(item, str) and re.fullmatch(r"-?([0-9.]+) ?i\b(.*)", item)
            values.append(_wavenumber(f"-{imaginary[1]}{imaginary[2]}" if imaginary else item))
            if not 0.01 < abs(values[-1]) < _HIGHEST_WAVENUMBER:
                raise InputError(
                    f"{values[-1]:g} cm^-1 is no vibration. Check the unit, and leave out "
                    "translation and rotation."
                )
    return np.array(values)


def rotational_constants(entry: Entry, atoms: int) -> tuple[float, ...]:
    """A, B and C; B alone if linear; none for an atom."""
    with located("rotational-constants"):
        values = sorted(map(_wavenumber, entry.items("rotational-constants")), reverse=True)
        if len(values) not in {1: (0,), 2: (1,)}.get(atoms, (1, 3)):
            needed = {1: "an atom has none", 2: "a diatomic molecule has one"}
            rule = needed.get(atoms, "give three, or one if the molecule is linear")
            raise InputError(f"{len(values)} given, but {rule}.")
        low, high = _ROTATION_RANGE
        if values and not (low < values[-1] < high and values[0] < _MOST_PROLATE * values[-1]):
            raise InputError(
                f"no molecule has {', '.join(f'{value:g}' for value in values)} cm^-1. Write any "
                "other unit after each value, and give one value for a linear molecule."
            )
    return tuple(values)


def rotation_caveats(constants: tuple[float, ...]) -> list[str]:
    """No moment of a rigid body exceeds the sum of the others; vibration bends that by a few %."""
    if len(constants) < 3 or 1 / constants[2] < 1.15 * (1 / constants[0] + 1 / constants[1]):
        return []
    return ["no rigid body has these rotational constants (1/C exceeds 1/A + 1/B); check them."]


def electronic_levels(entry: Entry) -> LevelList | None:
    if "electronic-levels" not in entry:
        return None
    with located("electronic-levels"):
        pairs = entry.items("electronic-levels")
        if not (pairs and all(isinstance(pair, list) and len(pair) == 2 for pair in pairs)):
            raise InputError("expected [energy, degeneracy] pairs, such as [[0, 5], [158.3, 3]].")
        levels = sorted((_wavenumber(E), whole_number(g, 10**6)) for E, g in pairs)
        if levels[0][0] != 0:
            raise InputError(
                f"the lowest energy must be 0, not {levels[0][0]:g}. Each pair is "
                "[energy, degeneracy], measured from the ground level."
            )
    return levels


def diatomic(entry: Entry) -> DiatomicConstants:
    with located("diatomic"):
        given = Entry.of(entry.values["diatomic"], DIATOMIC_KEYS, entry.folder)
        for key in DIATOMIC_KEYS[:-1]:
            given.require(key, "Only De may be left out.")
        values = {key: given.number(key, "cm^-1", default_unit="cm^-1") for key in given.values}
        we, wexe, Be, alpha_e = (values[key] for key in DIATOMIC_KEYS[:-1])
        if not (1 < we < _HIGHEST_WAVENUMBER and Be > _ROTATION_RANGE[0]):
            raise InputError(f"no molecule has we = {we:g} and Be = {Be:g} cm^-1.")
        kratzer = 4 * Be**3 / we**2
        return DiatomicConstants(we, wexe, Be, alpha_e, De=values.get("De", kratzer))


def _wavenumber(value: Any) -> float:
    return quantity(value, "cm^-1", "cm^-1")
