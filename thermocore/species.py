"""A species: what it is, its thermo model, and where the numbers came from."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from thermocore.composition import Composition, hill_formula
from thermocore.constants import ONE_ATM, T_REF
from thermocore.errors import RangeWarning, SpeciesError
from thermocore.model import Array, ThermoModel, as_temperatures
from thermocore.uncertainty import Uncertainty

Phase: TypeAlias = Literal["gas", "liquid", "solid"]
Quantity: TypeAlias = Literal["dHf298", "S298", "Cp298"]
Method: TypeAlias = Literal["groups", "library", "statmech", "file", "bond-energy"]

_ROOM = np.asarray(T_REF)
# Tables that start at 300 K are used at 298.15 K by everyone; that is no extrapolation to warn of.
_RANGE_SLACK = 2.0  # K


@dataclass(frozen=True, slots=True)
class Provenance:
    """Where a result came from. The `dHf_` fields are set when dHf came from elsewhere."""

    method: Method
    source: str
    dHf_method: Method | None = None
    dHf_source: str | None = None
    # The library or file of a tabulated entry. Errors cancel only within one.
    collection: str | None = field(default=None, compare=False)

    def __str__(self) -> str:
        return f"{self.source}; dHf: {self.dHf_source}" if self.dHf_source else self.source


@dataclass(frozen=True, slots=True)
class Contribution:
    """One named share of the values at 298.15 K, in SI units, already multiplied by `count`."""

    name: str
    count: float
    dHf298: float | None
    S298: float | None
    Cp298: float | None
    kind: str = ""  # a heading to list it under, such as "groups", "rings" or "modes"
    ln_q: float | None = None  # for a mode of motion
    H_minus_H0: float | None = None  # for a mode of motion


@dataclass(frozen=True, slots=True)
class ElectronicEnergy:
    """A computed total energy. Only energies of one `level` may be subtracted."""

    hartree: float  # without zero-point energy
    zero_point: float  # J/mol, scaled
    level: str | None  # method and basis in a normal spelling; None if the file does not say
    description: str  # which of the file's energies was taken


@dataclass(frozen=True, eq=False, kw_only=True, slots=True)
class Species:
    """A species with its Cp(T), H(T) and S(T), in K, J/mol and J/mol/K at 1 bar.

    `missing` maps each property that is unknown to the reason. Asking for one raises
    `SpeciesError`. Where only dHf is missing, `model.h` has an arbitrary zero.
    """

    name: str
    composition: Composition
    model: ThermoModel = field(repr=False)
    provenance: Provenance
    phase: Phase = "gas"
    smiles: str | None = None
    uncertainty: Uncertainty = field(default=Uncertainty(), repr=False)
    symmetry_number: int | None = field(default=None, repr=False)
    optical_isomers: int | None = field(default=None, repr=False)
    multiplicity: int | None = field(default=None, repr=False)
    H298_minus_H0: float | None = field(default=None, repr=False)
    energy: ElectronicEnergy | None = field(default=None, repr=False)
    imaginary_wavenumber: float | None = field(default=None, repr=False)  # 1/cm; a saddle point
    contributions: Sequence[Contribution] = field(default=(), repr=False)
    missing: Mapping[Quantity, str] = field(default_factory=dict, repr=False)
    warnings: tuple[str, ...] = field(default=(), repr=False)

    @property
    def formula(self) -> str:
        return hill_formula(self.composition)

    @property
    def dHf298(self) -> float | None:
        """Enthalpy of formation at 298.15 K in J/mol, or None if unknown."""
        return None if "dHf298" in self.missing else float(self.model.h(_ROOM))

    @property
    def S298(self) -> float | None:
        """Entropy at 298.15 K and 1 bar in J/mol/K, or None if unknown."""
        return None if "S298" in self.missing else float(self.model.s(_ROOM))

    @property
    def Cp298(self) -> float | None:
        """Heat capacity at 298.15 K in J/mol/K, or None if unknown."""
        return None if "Cp298" in self.missing else float(self.model.cp(_ROOM))

    def cp(self, T: ArrayLike) -> Array:
        """Heat capacity at constant pressure, J/mol/K."""
        self.require("Cp298")
        return self.model.cp(self._checked(T))[()]

    def h(self, T: ArrayLike) -> Array:
        """Enthalpy in J/mol on the formation scale: dHf(298.15 K) + H(T) - H(298.15 K)."""
        self.require("dHf298")
        return self.model.h(self._checked(T))[()]

    def s(self, T: ArrayLike) -> Array:
        """Entropy at 1 bar, J/mol/K."""
        self.require("S298")
        return self.model.s(self._checked(T))[()]

    def h_minus_h298(self, T: ArrayLike) -> Array:
        """H(T) - H(298.15 K) in J/mol, which needs no enthalpy of formation."""
        T = self._checked(T)
        if self.model.t_min == self.model.t_max:
            return np.zeros_like(T)[()]
        return self.model.h(T) - self.model.h(_ROOM)

    def to_cantera(self, *, pressure: float = ONE_ATM) -> Any:
        """A `cantera.Species` with NASA polynomials, its entropy restated at `pressure` (Pa)."""
        from thermocore.cantera_species import to_cantera

        return to_cantera(self, pressure=pressure)

    def require(self, *quantities: Quantity) -> None:
        """Raise `SpeciesError` with the reason if any of these properties is unknown."""
        for quantity in quantities:
            if quantity in self.missing:
                raise SpeciesError(f"{self.name}: {quantity} is unknown: {self.missing[quantity]}")

    def _checked(self, temperatures: ArrayLike) -> Array:
        T = as_temperatures(temperatures)
        low, high = self.model.t_min, self.model.t_max
        if low == high:
            other = T[np.abs(T - low) > 0.005]
            if other.size:
                raise SpeciesError(
                    f"{self.name}: {self.provenance.source} holds only at {low:g} K, "
                    f"not at {other[0]:g} K."
                )
        elif (outside := T[(low - _RANGE_SLACK > T) | (high < T)]).size:
            warnings.warn(
                f"{self.name}: {outside[0]:g} K is outside the valid range, {low:g} to {high:g} K; "
                "the values there are extrapolated.",
                RangeWarning,
                stacklevel=3,
            )
        return T
