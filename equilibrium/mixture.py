"""The equilibrium composition of an ideal-gas mixture."""

import itertools
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from equilibrium.energy_scale import caveats, common_scale, enthalpy_298
from equilibrium.solver import can_form, equilibrium_moles
from equilibrium.stoichiometry import label
from thermocore.constants import ONE_BAR, T_REF, R
from thermocore.errors import InputError, RangeWarning, SpeciesError
from thermocore.model import Array, as_temperatures
from thermocore.species import Species

Hold: TypeAlias = Literal["TP", "HP", "UV"]

MAX_STATES = 2000
_NEGLIGIBLE = 1e-9  # a mole fraction at which a species' caveats no longer matter
_T_LIMITS = (10.0, 20_000.0)  # K


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """Equilibrium states, one per initial temperature, in K and Pa."""

    species: tuple[Species, ...]
    hold: Hold
    T_initial: Array
    P_initial: float
    T: Array
    P: Array
    X: dict[str, Array]  # mole fractions by species name, the most abundant first
    warnings: tuple[str, ...]


class _Gas:
    """The species of a mixture, evaluated together. Amounts are per mole of initial mixture."""

    def __init__(self, species: Sequence[Species], moles: Array) -> None:
        self.species, self.initial = species, moles / moles.sum()
        self.atoms = atom_counts(species)
        self.scale = common_scale(species)
        self.h_shift: Array = np.array([enthalpy_298(one, self.scale) for one in species])
        self.h_shift -= [one.model.h(np.asarray(T_REF)) for one in species]

    def h(self, T: float) -> Array:
        h: Array = np.array([one.model.h(np.asarray(T)) for one in self.species])
        return h + self.h_shift

    def moles(self, T: float, P: float, hold: Literal["TP", "TV"]) -> Array:
        s = np.array([one.model.s(np.asarray(T)) for one in self.species])
        g_RT = (self.h(T) - T * s) / (R * T) + np.log(P / ONE_BAR)
        try:
            return equilibrium_moles(self.atoms, g_RT, self.initial, hold)
        except SpeciesError as error:
            raise SpeciesError(f"at {T:g} K and {P:g} Pa, {error}") from None

    def state(self, T0: float, P0: float, hold: Hold) -> tuple[float, float, Array]:
        """The final T, P and moles."""
        if hold == "TP":
            return T0, P0, self.moles(T0, P0, "TP")

        def moles(T: float) -> Array:
            return self.moles(T, P0, "TP") if hold == "HP" else self.moles(T, P0 * T / T0, "TV")

        def energy(T: float) -> Array:
            return self.h(T) - (R * T if hold == "UV" else 0.0)

        conserved = self.initial @ energy(T0)
        T = _root_of_rising(lambda T: float(moles(T) @ energy(T) - conserved), T0)
        final = moles(T)
        return T, P0 if hold == "HP" else P0 * final.sum() * T / T0, final


def atom_counts(species: Sequence[Species]) -> Array:
    """A row per species and a column per element."""
    elements = sorted({element for one in species for element in one.composition})
    return np.array([[one.composition.get(e, 0) for e in elements] for one in species], dtype=float)


def _root_of_rising(excess: Callable[[float], float], start: float) -> float:
    """Step outwards from `start`, so that no model is extrapolated further than it must be."""
    from scipy.optimize import brentq

    too_hot = excess(start) > 0
    near = start
    while _T_LIMITS[0] < (far := near / 1.25 if too_hot else near * 1.25) < _T_LIMITS[1]:
        if (excess(far) > 0) != too_hot:
            return float(brentq(excess, near, far, xtol=1e-6))
        near = far
    raise SpeciesError(
        f"no temperature between {_T_LIMITS[0]:g} and {_T_LIMITS[1]:g} K conserves the energy of "
        f"the mixture at {start:g} K. Add the species that it would dissociate into."
    )


def equilibrate(
    mixture: Sequence[tuple[float, Species]],
    others: Sequence[Species],
    *,
    T: ArrayLike,
    P: float,
    hold: Hold = "TP",
) -> Equilibrium:
    """Equilibrate a mixture of (moles, species), in which the `others` may form too.

    Every species is evaluated from its own model, with no polynomial fit between.
    """
    T0 = np.atleast_1d(as_temperatures(T)).ravel()
    if hold not in get_args(Hold):
        raise InputError(f"hold must be TP, HP or UV, got {hold!r}.")
    if not 0 < P < np.inf:
        raise InputError(f"pressure must be finite and above 0 Pa, got {P:g}.")
    if not 0 < T0.size <= MAX_STATES:
        raise InputError(f"an equilibrium takes 1 to {MAX_STATES} temperatures, got {T0.size}.")
    amounts = np.array([moles for moles, _ in mixture], dtype=float)
    if not (np.all(amounts >= 0) and 0 < amounts.sum() < np.inf):
        raise InputError("the amounts in a mixture must be finite, not negative and not all zero.")

    offered = [*(one for _, one in mixture), *others]
    amounts = np.pad(amounts, (0, len(others)))
    possible = can_form(atom_counts(offered), amounts)
    species = tuple(itertools.compress(offered, possible))
    _check(species)
    gas = _Gas(species, amounts[possible])
    states = (gas.state(float(t), P, hold) for t in T0)
    final_T, final_P, moles = map(np.array, zip(*states, strict=True))
    X = moles / moles.sum(axis=1, keepdims=True)
    _warn_of_extrapolation(species, [final_T[x > _NEGLIGIBLE] for x in X.T])
    if hold != "TP":
        _warn_of_extrapolation(species, [T0 if n else T0[:0] for n in gas.initial])

    by_abundance = {species[i].name: X[:, i] for i in np.argsort(-X.max(axis=0), kind="stable")}
    present = (X.max(axis=0) > _NEGLIGIBLE) | (gas.initial > 0)
    notes = caveats(list(itertools.compress(species, present)), gas.scale)
    if np.linalg.matrix_rank(gas.atoms) == len(species):
        notes.append("no reaction is possible among these species, so the mixture is unchanged.")
    return Equilibrium(species, hold, T0, P, final_T, final_P, by_abundance, tuple(notes))


def _check(species: Sequence[Species]) -> None:
    names = set()
    for one in species:
        if one.phase != "gas":
            raise SpeciesError(f"{label(one)} is a {one.phase}; only gases can be equilibrated.")
        if one.model.t_min == one.model.t_max:
            raise SpeciesError(
                f"{one.name}: {one.provenance.source} holds only at {one.model.t_min:g} K; "
                "an equilibrium needs data over a range of temperature."
            )
        if one.name in names:
            raise InputError(f"two different species are called {one.name}. Rename one.")
        names.add(one.name)
        one.require("S298")


def _warn_of_extrapolation(species: Sequence[Species], temperatures: Sequence[Array]) -> None:
    """One warning for all, since a mechanism may have a thousand species."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RangeWarning)
        for one, T in zip(species, temperatures, strict=True):
            one.s(T)
    if caught:
        rest = f" So are those of {len(caught) - 1} more species." if caught[1:] else ""
        warnings.warn(f"{caught[0].message}{rest}", RangeWarning, stacklevel=3)
