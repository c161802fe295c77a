"""Cantera's Gibbs-energy minimisers, at one temperature."""

import warnings
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from thermocore.composition import ELEMENTS
from thermocore.constants import ONE_BAR
from thermocore.errors import SpeciesError
from thermocore.model import Array

# With Gibbs energies given in units of RT, any state will do as the stage.
_T = 1000.0  # K


def can_form(atoms: Array, initial: Array) -> list[bool]:
    """Which species any reaction can reach. From H2O, OH cannot form unless H or H2 may too.

    The solvers work in logarithms, and fail on a species that must be exactly absent.
    """
    from scipy.optimize import linprog

    # Make some multiple of the mixture from amounts t + u, with as many t as possible at 1.
    count = len(atoms)
    balance = np.column_stack([atoms.T, atoms.T, -atoms[initial > 0].sum(axis=0)])
    best = linprog(
        [-1] * count + [0] * (count + 1),
        A_eq=balance,
        b_eq=np.zeros(len(balance)),
        bounds=[(0, 1)] * count + [(0, None)] * (count + 1),
    )
    return [t > 0.5 for t in best.x[:count]]


def equilibrium_moles(
    atoms: Array, g_RT: Array, initial: Array, hold: Literal["TP", "TV"]
) -> Array:
    """The moles of each species that one mole of the `initial` mixture turns into.

    `atoms` has a row per species and a column per element; `g_RT` is G/RT of each pure gas at the
    pressure of the initial mixture.
    """
    import cantera

    atoms = _independent(atoms)
    # Adding a constant per atom moves no equilibrium, and keeps total energies in bounds.
    g_RT = g_RT - atoms @ np.linalg.lstsq(atoms, g_RT)[0]
    gas = _stage(atoms, g_RT)
    allowed = 1e-6 * np.abs(initial @ atoms) + 1e-12 * _is_charge(atoms)
    for solver in ("element_potential", "vcs", "gibbs"):  # the quickest first
        gas.TPX = _T, ONE_BAR, initial
        mass = gas.mean_molecular_weight
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # the result is checked below
                gas.equilibrate(hold, solver=solver, rtol=1e-11)
        except cantera.CanteraError:
            continue
        moles: Array = gas.X * mass / gas.mean_molecular_weight
        conserved = np.all(np.abs((moles - initial) @ atoms) <= allowed)
        if conserved and _at_equilibrium(atoms, g_RT + np.log(gas.P / ONE_BAR), gas.X):
            return moles
    raise SpeciesError(
        "none of Cantera's solvers found the equilibrium. Try fewer species, or a higher T."
    )


def _independent(atoms: Array) -> Array:
    """Drop the elements that others determine, as N does O in a mixture of NO2 and N2O4.

    Given both, Cantera's default solver silently returns the mixture unreacted.
    """
    ranks = [np.linalg.matrix_rank(atoms[:, : i + 1]) for i in range(atoms.shape[1])]
    return atoms[:, np.flatnonzero(np.diff(ranks, prepend=0))]


def _at_equilibrium(atoms: Array, g_RT: Array, X: Array) -> bool:
    """Whether one set of element potentials gives back every mole fraction."""
    weights = X**0.05  # the solvers do not converge the very rarest species
    mu_RT = g_RT + np.log(np.maximum(X, 1e-300))
    potentials = np.linalg.lstsq(weights[:, None] * atoms, weights * mu_RT)[0]
    implied = np.exp(np.minimum(atoms @ potentials - g_RT, 1.0))
    return bool(np.allclose(implied, X, rtol=1e-5, atol=1e-20))


def _is_charge(atoms: Array) -> NDArray[np.bool_]:
    """Which column counts electrons: the only one that can be negative."""
    return np.asarray((atoms < 0).any(axis=0))


def _stage(atoms: Array, g_RT: Array) -> Any:
    """An ideal gas with these Gibbs energies. Only the electron must keep its name."""
    import cantera

    symbols = ["E" if charge else ELEMENTS[i] for i, charge in enumerate(_is_charge(atoms))]
    species = []
    for number, (counts, g) in enumerate(zip(atoms, g_RT, strict=True)):
        one = cantera.Species(f"s{number}", {symbols[i]: n for i, n in enumerate(counts) if n})
        constants = [_T, g * cantera.gas_constant * _T, 0.0, cantera.gas_constant]
        one.thermo = cantera.ConstantCp(_T / 2, _T * 2, ONE_BAR, constants)
        species.append(one)
    return cantera.Solution(thermo="ideal-gas", species=species)
