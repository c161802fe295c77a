"""What a calculation leaves behind: plain numbers, from which the thermochemistry is cheap."""

from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from thermocore.model import Array

# By each torsion's atoms: J/mol above the conformer, at even steps through a whole turn
Scans: TypeAlias = dict[tuple[int, ...], Array]


@dataclass(frozen=True, eq=False)
class Calculation:
    """The lowest conformer found."""

    positions: Array  # angstrom
    energy: float  # J/mol
    hessian: Array  # J/mol/angstrom^2
    scans: Scans = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def to_data(self) -> dict[str, Any]:
        """Lists, numbers and text only."""
        return {
            "positions": self.positions.tolist(),
            "energy": self.energy,
            "hessian": self.hessian.tolist(),
            "scans": [[atoms, energies.tolist()] for atoms, energies in self.scans.items()],
            "notes": self.notes,
        }

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> "Calculation":
        return cls(
            np.array(data["positions"]),
            data["energy"],
            np.array(data["hessian"]),
            {tuple(atoms): np.array(energies) for atoms, energies in data["scans"]},
            tuple(data["notes"]),
        )
