"""The evaluated library: NASA polynomials, moved to the best known enthalpy of formation.

`scripts/build_library.py` writes the data file. Its energies are in kJ/mol.
"""

import json
import math
from functools import cache
from typing import Any, TypeAlias

import numpy as np

from molthermo.library.tables import DATA
from thermocore.constants import T_REF, R
from thermocore.model import RoomTemperatureValues, ThermoModel
from thermocore.polynomials import Nasa7
from thermocore.species import Provenance, Quantity, Species
from thermocore.uncertainty import Uncertainty

Entry: TypeAlias = dict[str, Any]


@cache
def _data() -> Any:
    return json.loads((DATA / "evaluated.json").read_bytes())


@cache
def entries() -> dict[str, Entry]:
    """The records of the data file, by name."""
    return {entry["name"]: entry for entry in _data()["species"]}


@cache
def names_by_structure() -> dict[tuple[str, str], str]:
    """The name for each identity and phase. A ground state is listed before its excited states."""
    import rdkit

    stale = rdkit.__version__ != _data()["rdkit"]  # another RDKit may write other canonical SMILES
    index: dict[tuple[str, str], str] = {}
    for name, entry in entries().items():
        for key in _identities(entry) if stale else entry["identities"]:
            index.setdefault((key, entry["phase"]), name)
    return index


@cache
def species(name: str) -> Species:
    """The entry of exactly this name."""
    entry = entries()[name]
    dhf_source = entry.get("dHf_source")
    absent: tuple[Quantity, ...] = () if "nasa7" in entry else ("S298", "Cp298")
    return Species(
        name=name,
        composition=entry["composition"],
        phase=entry["phase"],
        smiles=entry["smiles"][0],
        model=_model(entry),
        provenance=Provenance(
            "library", entry["source"], "library" if dhf_source else None, dhf_source
        ),
        uncertainty=Uncertainty(dHf298=_joules(entry.get("uncertainty"))),
        symmetry_number=entry.get("symmetry"),
        optical_isomers=1 if "symmetry" in entry else None,  # no entry is chiral
        multiplicity=entry.get("multiplicity"),
        H298_minus_H0=_joules(entry.get("H298_minus_H0")),
        missing={key: "the library has no value." for key in absent if key not in entry},
        warnings=(entry["warning"],) if "warning" in entry else (),
    )


def _identities(entry: Entry) -> list[str]:
    from groupadd.structure import identity

    return [identity(smiles) for smiles in entry["smiles"]]


def _joules(kilojoules: float | None) -> float | None:
    return None if kilojoules is None else 1000 * kilojoules


def _model(entry: Entry) -> ThermoModel:
    dhf = 1000 * entry["dHf298"]
    if "nasa7" not in entry:
        return RoomTemperatureValues(dhf, entry.get("S298", math.nan), entry.get("Cp298", math.nan))
    bounds, coefficients = tuple(entry["bounds"]), np.array(entry["nasa7"])
    coefficients[:, 5] += (dhf - Nasa7(bounds, coefficients).h(np.asarray(T_REF))) / R
    return Nasa7(bounds, coefficients)
