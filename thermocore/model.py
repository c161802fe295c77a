"""The one interface that every thermo model offers."""

from dataclasses import dataclass
from typing import Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thermocore.constants import T_REF
from thermocore.errors import InputError

Array: TypeAlias = NDArray[np.float64]


class ThermoModel(Protocol):
    """Cp and S in J/mol/K at 1 bar, and H in J/mol with H(298.15 K) equal to dHf.

    Methods take a float array of any shape (0-d too) and return that shape. They check
    nothing: `Species` validates the temperatures and warns outside `t_min` to `t_max`.
    """

    @property
    def t_min(self) -> float: ...

    @property
    def t_max(self) -> float: ...

    def cp(self, T: Array) -> Array: ...

    def h(self, T: Array) -> Array: ...

    def s(self, T: Array) -> Array: ...


def as_temperatures(T: ArrayLike) -> Array:
    """Return T as a float array, refusing anything that is not a temperature in kelvin."""
    try:
        array = np.asarray(T, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"temperature must be a number in kelvin, got {T!r}.") from None
    valid = np.isfinite(array) & (array > 0)
    if not valid.all():
        raise InputError(f"temperature must be finite and above 0 K, got {array[~valid][0]:g}.")
    return array


@dataclass(frozen=True)
class RoomTemperatureValues:
    """Properties known at 298.15 K only. An unknown one is NaN."""

    h298: float
    s298: float
    cp298: float
    t_min: float = T_REF
    t_max: float = T_REF

    def cp(self, T: Array) -> Array:
        return np.full(np.shape(T), self.cp298)

    def h(self, T: Array) -> Array:
        return np.full(np.shape(T), self.h298)

    def s(self, T: Array) -> Array:
        return np.full(np.shape(T), self.s298)


@dataclass(frozen=True)
class Shifted:
    """Another model with constants added to its H (J/mol) and S (J/mol/K)."""

    model: ThermoModel
    dh: float = 0.0
    ds: float = 0.0

    @property
    def t_min(self) -> float:
        return self.model.t_min

    @property
    def t_max(self) -> float:
        return self.model.t_max

    def cp(self, T: Array) -> Array:
        return self.model.cp(T)

    def h(self, T: Array) -> Array:
        return self.model.h(T) + self.dh

    def s(self, T: Array) -> Array:
        return self.model.s(T) + self.ds
