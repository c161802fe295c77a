"""The thermo model of a partition function."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import reduce
from operator import add

import numpy as np

from statmech.geometry import Geometry
from statmech.hindered_rotor import HinderedRotor
from statmech.mode import ROOM, T_MAX, T_MIN, Mode, Thermal
from thermocore.constants import T_REF, R
from thermocore.model import Array
from thermocore.species import Contribution, Method, Species

_CHUNK = 256  # temperatures at a time: bounds the memory, and keeps the arrays in cache


@dataclass(frozen=True, eq=False)
class IdealGas:
    """Independent modes, whose partition functions multiply."""

    modes: tuple[Mode, ...]
    h0: float = 0.0  # J/mol; H at 0 K on the formation scale
    geometry: Geometry | None = None  # this and the rotors describe the lowest conformer
    rotors: tuple[HinderedRotor, ...] = ()
    t_min: float = T_MIN
    t_max: float = T_MAX

    @property
    def H298_minus_H0(self) -> float:
        return R * T_REF * self.evaluate(ROOM).h_RT.item()

    def evaluate(self, T: Array) -> Thermal:
        return reduce(add, (mode.evaluate(T) for mode in self.modes))

    def shares(self) -> tuple[Contribution, ...]:
        """Each mode's share at 298.15 K, while dHf is unknown."""
        return tuple(replace(row, dHf298=None) for mode in self.modes for row in mode.shares())

    def cp(self, T: Array) -> Array:
        return R * self._over(T, lambda thermal: thermal.cp_R)

    def h(self, T: Array) -> Array:
        return self.h0 + R * T * self._over(T, lambda thermal: thermal.h_RT)

    def s(self, T: Array) -> Array:
        return R * self._over(T, lambda thermal: thermal.s_R)

    def _over(self, T: Array, quantity: Callable[[Thermal], Array]) -> Array:
        flat = np.ravel(T).astype(float)
        values = np.empty_like(flat)
        for start in range(0, len(flat), _CHUNK):
            values[start : start + _CHUNK] = quantity(self.evaluate(flat[start : start + _CHUNK]))
        return values.reshape(np.shape(T))


def with_dHf298(
    species: Species, dHf298: float, method: Method, source: str, uncertainty: float | None = None
) -> Species:
    """A species of partition functions, put on the formation scale. Energies in J/mol."""
    model = species.model
    assert isinstance(model, IdealGas)
    modes = [replace(row, dHf298=0.0) for row in species.contributions if row.kind != "formation"]
    formation = Contribution(
        "enthalpy of formation", 1, dHf298, 0.0, 0.0, "formation", ln_q=0.0, H_minus_H0=0.0
    )
    return replace(
        species,
        model=replace(model, h0=dHf298 - model.H298_minus_H0),
        provenance=replace(species.provenance, dHf_method=method, dHf_source=source),
        uncertainty=replace(species.uncertainty, dHf298=uncertainty),
        contributions=(*modes, formation),
        missing={name: why for name, why in species.missing.items() if name != "dHf298"},
    )
