"""Carrying Cp beyond the end of a table, up to its classical limit."""

from dataclasses import dataclass

import numpy as np

from thermocore.composition import Composition
from thermocore.constants import R
from thermocore.model import Array, ThermoModel

_RIGID = 4 * R  # Cp of a molecule whose vibrations are all frozen
_DECAY = 10  # the term that matches the slope fades as T to the minus this power
_STEP = 1e-3  # K, for the slope


def classical_limit(composition: Composition, *, linear: bool = False, rotors: int = 0) -> float:
    """Cp in J/mol/K with every mode fully excited: R per vibration, R/2 per internal rotor.

    >>> round(classical_limit({"H": 2, "O": 1}) / R, 1)
    7.0
    """
    atoms = sum(composition.values())
    if atoms < 2:
        return 2.5 * R
    return R * (3 * atoms - (1.5 if linear or atoms == 2 else 2) - rotors / 2)


@dataclass(frozen=True, slots=True)
class ToClassicalLimit:
    """`model` up to its own `t_max`, T0, and above it

        Cp = limit - gap (T0^2 + B^2) / (T^2 + B^2) + bump (u^10 - u^20),   u = T0 / T.

    The gap closes as 1/T^2, as that of any oscillator does. B makes the same curve start from 4R
    at 0 K, so the tail rests on Cp(T0) alone, not on the poorly known slope at the end of a fit.
    The last term matches that slope and soon fades. Cp, its slope, H and S are continuous.
    """

    model: ThermoModel
    limit: float  # J/mol/K
    t_max: float = 6000.0

    @property
    def t_min(self) -> float:
        return self.model.t_min

    def cp(self, T: Array) -> Array:
        return np.asarray(self.model.cp(np.minimum(T, self.model.t_max)) + self._rise(T)[0])

    def h(self, T: Array) -> Array:
        return np.asarray(self.model.h(np.minimum(T, self.model.t_max)) + self._rise(T)[1])

    def s(self, T: Array) -> Array:
        return np.asarray(self.model.s(np.minimum(T, self.model.t_max)) + self._rise(T)[2])

    def _rise(self, temperatures: Array) -> tuple[Array, Array, Array]:
        """How much Cp, H and S have grown since T0; zero below it."""
        T0, m = self.model.t_max, _DECAY
        before, cp0 = self.model.cp(np.array([T0 - _STEP, T0]))
        gap = self.limit - cp0
        B = T0 * np.sqrt(np.clip(gap / max(cp0 - _RIGID, R), 1e-6, None))
        scale = gap * (T0**2 + B**2)
        bump = ((cp0 - before) / _STEP - 2 * T0 * gap / (T0**2 + B**2)) * T0 / m

        T = np.maximum(temperatures, T0)
        u = T0 / T
        cp = gap - scale / (T**2 + B**2) + bump * (u**m - u ** (2 * m))
        h = (
            self.limit * (T - T0)
            - scale / B * np.arctan(B * (T - T0) / (B**2 + T * T0))
            + bump * T0 * ((1 - u ** (m - 1)) / (m - 1) - (1 - u ** (2 * m - 1)) / (2 * m - 1))
        )
        s = (
            -self.limit * np.log(u)
            - scale / (2 * B**2) * (np.log1p((B / T0) ** 2) - np.log1p((B / T) ** 2))
            + bump * (1 - u**m) ** 2 / (2 * m)
        )
        return cp, h, s
