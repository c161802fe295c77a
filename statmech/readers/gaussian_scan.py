"""A relaxed scan of one dihedral angle in a Gaussian output."""

from pathlib import Path

import numpy as np

from statmech.readers.analysis import Point
from statmech.readers.base import on
from statmech.readers.gaussian import Gaussian
from statmech.readers.record import TorsionScan
from statmech.readers.stream import Lines
from thermocore.constants import HARTREE
from thermocore.errors import SpeciesError
from thermocore.model import Array

_USE_A_TABLE = "Scan one dihedral with opt=modredundant, or give a table of angle and energy."


class GaussianScan(Gaussian):
    def __init__(self, lines: Lines, path: Path) -> None:
        super().__init__(lines, path)
        self.scanned: dict[str, None] = {}  # coordinates such as D(2,1,5,6)
        self.converged: dict[int, Point] = {}
        self.index = self.planned = 0
        self.scan_step: object = None

    @on(r"! \w+ +(\S+) .* Scan +!")
    def scanned_coordinate(self, definition: str) -> None:
        if self.step is not self.scan_step and "genchk" not in self.step.route:
            self.scanned, self.converged, self.scan_step = {}, {}, self.step
        self.scanned[definition] = None

    @on(r"Step number +\d+ out of a maximum of +\d+ on scan point +(\d+) out of +(\d+)")
    def scan_point(self, index: str, planned: str) -> None:
        if self.step is self.scan_step:
            self.index, self.planned = int(index), int(planned)

    @on(r"-- Stationary point found")
    def stationary_point(self) -> None:
        if self.step is self.scan_step and self.point:
            self.converged[self.index] = self.point

    def scan(self) -> TorsionScan:
        dihedral = self._dihedral()
        if self.index < self.planned or (self.step is self.scan_step and not self.ended):
            end = f"failed ({self.failure})" if self.failure else "is cut off"
            raise SpeciesError(
                f"the scan {end} at point {self.index} of {self.planned}. Run it to its end."
            )
        points = list(self.converged.values())
        geometries = [point.frame.geometry() for point in points if point.frame]
        if not 2 < len(geometries) == len(points):
            raise SpeciesError(f"the scan has only {len(geometries)} converged points.")
        energies = HARTREE * np.array([point.hartree for point in points])
        lost = self.planned - len(points)
        return TorsionScan(
            dihedral=dihedral,
            angles=np.unwrap([_torsion(each.positions[list(dihedral)]) for each in geometries]),
            energies=energies - energies.min(),
            geometry=geometries[int(energies.argmin())],
            warnings=(f"{lost} scan point(s) did not converge and are left out.",) if lost else (),
        )

    def _dihedral(self) -> tuple[int, int, int, int]:
        if not self.scanned:
            raise SpeciesError(f"holds no relaxed scan. {_USE_A_TABLE}")
        definition, *others = self.scanned
        if others or not definition.startswith("D("):
            raise SpeciesError(f"scans {' and '.join(self.scanned)}. {_USE_A_TABLE}")
        a, b, c, d = (int(atom) - 1 for atom in definition[2:-1].split(","))
        return a, b, c, d


def _torsion(atoms: Array) -> float:
    """The dihedral angle of four points in radians, with the IUPAC sign."""
    first, axis, last = np.diff(atoms, axis=0)
    normal = np.cross(axis, last)
    return float(np.arctan2(np.linalg.norm(axis) * first @ normal, np.cross(first, axis) @ normal))
