"""Atoms in space, with their masses."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from thermocore.composition import ELEMENTS
from thermocore.errors import SpeciesError
from thermocore.model import Array

MAX_ATOMS = 1000
HEAVY_HYDROGEN = {"D": 2.014102, "T": 3.016049}  # amu
# An optimiser stops within a degree or two of a straight line; CO2 bent by 4 degrees is past this.
_OFF_AXIS = 0.03  # angstrom
_CLOSEST_CONTACT = 0.3  # angstrom; the shortest bond, in H2, is 0.74


@dataclass(frozen=True, eq=False)
class Geometry:
    """One arrangement of atoms. Build it with `Geometry.of`, which checks it."""

    symbols: tuple[str, ...]
    positions: Array  # angstrom, one row per atom
    masses: Array  # amu

    @classmethod
    def of(
        cls, symbols: Sequence[str], positions: ArrayLike, masses: ArrayLike | None = None
    ) -> "Geometry":
        """A checked geometry; without `masses`, of natural isotopic abundance."""
        count = len(symbols)
        if not 0 < count <= MAX_ATOMS:
            raise SpeciesError(f"the geometry has {count} atoms; it must have 1 to {MAX_ATOMS}.")
        if unknown := [symbol for symbol in symbols if symbol not in ELEMENTS]:
            raise SpeciesError(f"the geometry has an atom '{unknown[0]}', which is no element.")
        xyz = np.array(positions, dtype=float)
        if xyz.shape != (count, 3) or not (np.abs(xyz) < 1e6).all():
            raise SpeciesError(f"the geometry needs three finite coordinates for {count} atoms.")
        amu = atomic_weights(symbols) if masses is None else np.array(masses, dtype=float)
        if amu.shape != (count,) or not ((amu > 0.05) & (amu < 1e3)).all():
            raise SpeciesError(f"the geometry needs one mass in amu for each of its {count} atoms.")
        geometry = cls(tuple(symbols), xyz, amu)
        if len(close := np.argwhere(np.triu(geometry.distances < _CLOSEST_CONTACT, 1))):
            first, second = close[0] + 1
            raise SpeciesError(f"atoms {first} and {second} of the geometry lie on each other.")
        return geometry

    def __len__(self) -> int:
        return len(self.symbols)

    @property
    def composition(self) -> dict[str, int]:
        return dict(Counter(self.symbols))

    @property
    def atomic_numbers(self) -> list[int]:
        return [ELEMENTS.index(symbol) + 1 for symbol in self.symbols]

    @property
    def mass(self) -> float:
        """Molecular mass in amu."""
        return float(self.masses.sum())

    @cached_property
    def distances(self) -> Array:
        """The distance between each two atoms, in angstrom."""
        return np.asarray(np.linalg.norm(self.positions[:, None] - self.positions, axis=-1))

    @cached_property
    def centred(self) -> Array:
        """Positions measured from the centre of mass."""
        return np.asarray(self.positions - self.masses @ self.positions / self.mass)

    @cached_property
    def principal_axes(self) -> tuple[Array, Array]:
        """Moments of inertia in amu angstrom^2, smallest first, and their axes as rows."""
        spread = (self.masses * self.centred.T) @ self.centred
        moments, axes = np.linalg.eigh(np.trace(spread) * np.eye(3) - spread)
        return moments, axes.T

    @cached_property
    def off_axis(self) -> float:
        """The greatest distance of an atom from the long axis, in angstrom."""
        across = np.cross(self.centred, self.principal_axes[1][0])
        return float(np.linalg.norm(across, axis=1).max())

    @property
    def is_linear(self) -> bool:
        """Whether two or more atoms lie on one line, within numerical noise."""
        return len(self) > 1 and self.off_axis < _OFF_AXIS

    @property
    def rotations(self) -> int:
        """Rotational degrees of freedom: 0 for an atom, 2 if linear, else 3."""
        return 0 if len(self) == 1 else 2 if self.is_linear else 3

    @property
    def vibrations(self) -> int:
        """Internal degrees of freedom: 3N - 6, or 3N - 5 if linear."""
        return 3 * len(self) - 3 - self.rotations


def element_of(label: str) -> str:
    """From an atomic number, a symbol in any case, or a tag such as C12."""
    if label.isdecimal() and 0 < int(label) <= len(ELEMENTS):
        return ELEMENTS[int(label) - 1]
    symbol = _letters(label)
    return "H" if symbol in HEAVY_HYDROGEN else symbol or label


def isotope_masses(labels: Sequence[str]) -> Array | None:
    """Masses in amu if some label is D or T; else None, which stands for the natural ones."""
    heavy = np.array([HEAVY_HYDROGEN.get(_letters(label), 0) for label in labels])
    if not heavy.any():
        return None
    return np.where(heavy, heavy, atomic_weights([element_of(label) for label in labels]))


def _letters(label: str) -> str:
    return re.sub(r"[\d_].*", "", label).capitalize()


def atomic_weights(symbols: Sequence[str]) -> Array:
    """Standard atomic weights in amu."""
    from rdkit.Chem import GetPeriodicTable

    table = GetPeriodicTable()
    return np.array([table.GetAtomicWeight(symbol) for symbol in symbols])
