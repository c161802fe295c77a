"""Formation functions: a species less its elements in their reference states."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from molthermo.library import evaluated
from molthermo.library.elements import REFERENCE_STATES
from thermocore.composition import Composition
from thermocore.constants import T_REF, R
from thermocore.model import Array, as_temperatures
from thermocore.species import Species


def formation(species: Species, T: ArrayLike) -> tuple[Array, Array, Array]:
    """dHf and dGf in J/mol, and log10 Kf, at each temperature; NaN where unknown."""
    T = as_temperatures(T)
    h = np.full(T.shape, np.nan) if "dHf298" in species.missing else species.model.h(T)
    h_elements = np.where(T == T_REF, 0.0, _elements(species.composition, T)[0])
    dHf = _where_defined(species, T, h - h_elements)
    dGf = dHf - T * formation_entropy(species, T)
    return dHf, dGf, 0.0 - dGf / (R * T * np.log(10))


def formation_entropy(species: Species, T: ArrayLike) -> Array:
    """dSf in J/mol/K, which needs no enthalpy; NaN where unknown."""
    T = as_temperatures(T)
    s = np.full(T.shape, np.nan) if "S298" in species.missing else species.model.s(T)
    return _where_defined(species, T, s - _elements(species.composition, T)[1])


def _where_defined(species: Species, T: Array, values: Array) -> Array:
    """Values known at 298.15 K alone say nothing of other temperatures."""
    model = species.model
    return np.where((model.t_min < model.t_max) | (abs(T - model.t_min) < 0.005), values, np.nan)


def _elements(composition: Composition, T: Array) -> Array:
    """H and S of the elements, stacked along a new first axis."""
    grid = T.tobytes()
    shares = (n * _per_atom(element, grid) for element, n in composition.items())
    return sum(shares, np.zeros((2, T.size))).reshape(2, *T.shape)


@lru_cache(maxsize=32)  # a batch asks for the same few elements at the same temperatures
def _per_atom(element: str, temperatures: bytes) -> Array:
    T = np.frombuffer(temperatures)
    values = np.full((2, *T.shape), np.nan)
    if element not in REFERENCE_STATES:
        return values
    # Hottest phase first, so that each colder one takes over below its transition.
    for name, transition in reversed(REFERENCE_STATES[element].phases.items()):
        phase = evaluated.species(name)
        model = phase.model
        holds = (model.t_min <= T) & (min(transition, model.t_max) >= T)
        per_atom = np.array([model.h(T), model.s(T)]) / phase.composition[element]
        values = np.where(holds, per_atom, values)
    return values
