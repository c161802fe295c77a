"""Torsion scans as tables of angle and energy, from any program."""

import re
from pathlib import Path

import numpy as np

from molthermo.files.tables import read_table
from molthermo.files.text import read_text
from statmech.potential import Scan
from thermocore.errors import InputError
from thermocore.units import convert_number, parse_number

_ANGLE = ("angle", "dihedral", "torsion", "dihedral angle", "torsion angle", "phi", "theta")
_ENERGY = ("energy", "E", "V", "dE", "relative energy", "total energy", "potential")


def read_scan_table(path: Path, energy_unit: str | None) -> Scan:
    """Columns `angle` and `energy`, or two columns of bare numbers in that order.

    Angles are in degrees unless the header says otherwise. The unit of energy is never guessed.
    """
    try:
        table = read_table(path, [_ANGLE, _ENERGY])
    except InputError:
        if points := _two_columns(path):
            return scan_from_points(points, energy_unit)
        raise
    stated = table.units.get("energy")
    if stated and energy_unit and not np.isclose(convert_number(1, stated, energy_unit), 1):
        raise InputError(f"{path} has its energies in {stated}, but energy-unit is {energy_unit}.")
    unit = _known(stated or energy_unit)
    points = []
    for row in table.rows:
        angle, energy = row.number(_ANGLE, "deg"), row.number(_ENERGY, unit)
        if angle is None or energy is None:
            raise InputError(f"{row.where}: needs an angle and an energy. Remove a failed point.")
        points.append((angle, energy))
    return scan_from_points(points, unit)


def scan_from_points(points: list[tuple[float, float]], energy_unit: str | None) -> Scan:
    """From pairs of an angle in degrees and an energy."""
    degrees, energies = np.reshape(points, (-1, 2)).T
    joules = convert_number(1, _known(energy_unit), "J/mol")
    return Scan(np.radians(degrees), joules * (energies - energies.min(initial=np.inf)))


def _known(unit: str | None) -> str:
    if not unit:
        raise InputError(
            "the scan's energies have no unit. Add `energy-unit: hartree` (or kJ/mol, ...) to the "
            "rotor, or head the column `energy (kJ/mol)`."
        )
    return unit


def _two_columns(path: Path) -> list[tuple[float, float]]:
    """As ORCA and GaussView export a scan: comments or a title, then the numbers."""
    points: list[tuple[float, float]] = []
    for number, line in enumerate(read_text(path).split("\n"), 1):
        line = line.partition("#")[0].strip()
        cells = re.split(r"\s*;\s*|,?\s+", line)
        try:
            angle, energy = map(parse_number, cells if len(cells) > 1 else line.split(","))
        except ValueError:
            if line and points:
                raise InputError(
                    f"{path}, line {number}: expected an angle and an energy."
                ) from None
        else:
            points.append((angle, energy))
    return points
