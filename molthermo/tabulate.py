"""A species as the plain record that `thermo` prints, in kJ/mol, J/mol/K and K."""

from collections.abc import Sequence
from typing import Any, Literal, TypeAlias

import numpy as np

from molthermo.inputs.request import Failure
from molthermo.library.elements import elements_h298_minus_h0
from molthermo.library.formation import formation, formation_entropy
from thermocore.constants import ONE_ATM, ONE_BAR, T_REF, R
from thermocore.errors import InputError
from thermocore.model import Array
from thermocore.species import Contribution, Species

Record: TypeAlias = dict[str, Any]
StandardState: TypeAlias = Literal["1 bar", "1 atm", "1 mol/L"]

_USUAL_T = (T_REF, 300, 400, 500, 600, 800, 1000, 1500, 2000, 2500, 3000)
_STANDARD_STATES: dict[str, StandardState] = {
    "1bar": "1 bar",
    "1atm": "1 atm",
    "1mol/l": "1 mol/L",
    "1m": "1 mol/L",
}
OVER_T = ("Cp", "S", "H_minus_H298", "H_minus_H0", "gibbs_function", "dHf", "dGf", "log10Kf")
_KEYS = (
    *("name", "smiles", "formula", "phase", "method", "source", "standard_state"),
    *("dHf298", "S298", "Cp298", "uncertainty", "dHf0", "dSf298", "dGf298", "lnKf298"),
    *("symmetry_number", "optical_isomers", "multiplicity", "energy_hartree", "T", *OVER_T),
    *("phase_changes", "cubic", "contributions", "warnings", "error"),
)


def parse_standard_state(text: str) -> StandardState:
    key = "".join(text.lower().split())
    if (state := _STANDARD_STATES.get(key) or _STANDARD_STATES.get(f"1{key}")) is None:
        raise InputError(f"the standard state must be 1bar, 1atm or 1mol/L, not '{text}'.")
    return state


def usual_temperatures(*species: Species) -> list[float]:
    """The usual rows of a table, as far as every one of the models holds."""
    low = max(one.model.t_min for one in species)
    high = min(one.model.t_max for one in species)
    return [float(T) for T in _USUAL_T if low - 2 <= T <= high] or [low]


def failed_record(failure: Failure) -> Record:
    known = {"name": failure.name, "smiles": failure.smiles, "error": str(failure)}
    return dict.fromkeys(_KEYS) | known | {"contributions": [], "warnings": []}


def thermo_record(
    species: Species, temperatures: Sequence[float] | None = None, state: StandardState = "1 bar"
) -> Record:
    """Everything known of a species. An unknown value is None, or NaN within an array."""
    T = np.array(temperatures or usual_temperatures(species), dtype=float)
    state = state if species.phase == "gas" else "1 bar"
    shift298 = float(_entropy_shift(state, np.asarray(T_REF)))
    shares = list(species.contributions)
    if shares and shift298:
        shares.append(Contribution(f"1 bar to {state}", 1, 0.0, shift298, 0.0, "standard state"))
    S298, uncertainty = species.S298, species.uncertainty
    return {
        **dict.fromkeys(_KEYS),
        "name": species.name,
        "smiles": species.smiles,
        "formula": species.formula,
        "phase": species.phase,
        "method": species.provenance.method,
        "source": str(species.provenance),
        "standard_state": state,
        "dHf298": _kilo(species.dHf298),
        "S298": None if S298 is None else S298 + shift298,
        "Cp298": species.Cp298,
        "uncertainty": {
            "dHf298": _kilo(uncertainty.dHf298),
            "S298": uncertainty.S298,
            "Cp298": uncertainty.Cp298,
        },
        **_formation_at_298(species),
        "symmetry_number": species.symmetry_number,
        "optical_isomers": species.optical_isomers,
        "multiplicity": species.multiplicity,
        "energy_hartree": species.energy.hartree if species.energy else None,
        "T": T,
        **_over_temperature(species, T, state),
        "contributions": [_share(share) for share in shares],
        "warnings": list(species.warnings),
    }


def _kilo(joules: float | None) -> float | None:
    return None if joules is None else joules / 1000


def _entropy_shift(state: StandardState, T: Array) -> Array:
    pressure = 1000 * R * T if state == "1 mol/L" else ONE_ATM if state == "1 atm" else ONE_BAR
    return np.asarray(R * np.log(ONE_BAR / pressure))


def _formation_at_298(species: Species) -> Record:
    _, dGf, log10Kf = formation(species, T_REF)
    dHf, own = species.dHf298, species.H298_minus_H0
    elements = elements_h298_minus_h0(species.composition)
    return {
        "dHf0": None
        if dHf is None or own is None or elements is None
        else (dHf - own + elements) / 1000,
        "dSf298": float(formation_entropy(species, T_REF)),
        "dGf298": float(dGf) / 1000,
        "lnKf298": float(log10Kf * np.log(10)),
    }


def _over_temperature(species: Species, T: Array, state: StandardState) -> dict[str, Array]:
    unknown = np.full(T.shape, np.nan)
    rise = species.h_minus_h298(T)
    S = unknown if "S298" in species.missing else species.s(T) + _entropy_shift(state, T)
    dHf, dGf, log10Kf = formation(species, T)
    zero_to_298 = species.H298_minus_H0
    return {
        "Cp": unknown if "Cp298" in species.missing else species.cp(T),
        "S": S,
        "H_minus_H298": rise / 1000,
        "H_minus_H0": unknown if zero_to_298 is None else (rise + zero_to_298) / 1000,
        "gibbs_function": S - rise / T,
        "dHf": dHf / 1000,
        "dGf": dGf / 1000,
        "log10Kf": log10Kf,
    }


def _share(share: Contribution) -> Record:
    return {
        "name": share.name,
        "count": share.count,
        "dHf298": _kilo(share.dHf298),
        "S298": share.S298,
        "Cp298": share.Cp298,
        "kind": share.kind,
        "ln_q": share.ln_q,
        "H_minus_H0": _kilo(share.H_minus_H0),
    }
