"""Harmonic vibrations, and two ways to tame the entropy of soft ones."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from statmech.mode import ROOM, Thermal
from thermocore.constants import BOLTZMANN, LIGHT_SPEED, PLANCK, SECOND_RADIATION_CONSTANT
from thermocore.model import Array
from thermocore.species import Contribution

LowModes: TypeAlias = Literal["harmonic", "grimme", "truhlar"]

_SOFT = 100.0  # 1/cm
_AVERAGE_MOMENT = 1e-44  # kg m^2; Grimme's limit on the moment of a soft mode


@dataclass(frozen=True, eq=False)
class HarmonicOscillators:
    """Independent vibrations, with energy measured from the zero-point level."""

    wavenumbers: Array  # 1/cm

    def evaluate(self, T: Array) -> Thermal:
        each = self._each(T)
        return Thermal(each.ln_q.sum(0), each.h_RT.sum(0), each.cp_R.sum(0))

    def shares(self) -> Iterable[Contribution]:
        each, wavenumbers = self._each(ROOM), self.wavenumbers.tolist()
        for wavenumber, count in Counter(wavenumbers).items():
            i = wavenumbers.index(wavenumber)
            one = Thermal(each.ln_q[i], each.h_RT[i], each.cp_R[i])
            yield one.share(f"vibration {wavenumber:.1f} cm^-1", count)

    def _each(self, T: Array) -> Thermal:
        """One row per vibration."""
        return _oscillators(self.wavenumbers, T)


class TruhlarOscillators(HarmonicOscillators):
    """Modes under 100 1/cm are raised to it (Ribeiro, Marenich, Cramer and Truhlar, 2011)."""

    def _each(self, T: Array) -> Thermal:
        return _oscillators(np.maximum(self.wavenumbers, _SOFT), T)


class GrimmeOscillators(HarmonicOscillators):
    """Soft modes blend into free rotors (Grimme, 2012).

    The blend is of ln q, so S is Grimme's while H and Cp follow it: dS/dT = Cp/T still holds.
    """

    def _each(self, T: Array) -> Thermal:
        harmonic = _oscillators(self.wavenumbers, T)
        wavenumbers = self.wavenumbers[:, None]
        moment = PLANCK / (800 * np.pi**2 * LIGHT_SPEED * wavenumbers)
        moment = moment * _AVERAGE_MOMENT / (moment + _AVERAGE_MOMENT)
        ln_q_rotor = np.log(8 * np.pi**3 * moment * BOLTZMANN * T / PLANCK**2) / 2
        w = 1 / (1 + (_SOFT / wavenumbers) ** 4)
        return Thermal(
            ln_q=w * harmonic.ln_q + (1 - w) * ln_q_rotor,
            h_RT=w * harmonic.h_RT + (1 - w) / 2,
            cp_R=w * harmonic.cp_R + (1 - w) / 2,
        )


def _oscillators(wavenumbers: Array, T: Array) -> Thermal:
    x = np.outer(SECOND_RADIATION_CONSTANT * wavenumbers, 1 / T)
    quanta = 1 / np.expm1(np.minimum(x, 600))  # expm1 keeps soft modes accurate
    h_RT = x * quanta
    return Thermal(ln_q=np.log1p(quanta), h_RT=h_RT, cp_R=h_RT * (x + h_RT))


OSCILLATORS: dict[LowModes, type[HarmonicOscillators]] = {
    "harmonic": HarmonicOscillators,
    "grimme": GrimmeOscillators,
    "truhlar": TruhlarOscillators,
}
