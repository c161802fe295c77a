"""A user's table of dHf298, S298 and Cp300 to Cp1500 as reference species."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from groupadd.structure import parse
from molthermo.crosscheck.comparison import TEMPERATURES
from molthermo.files.species_list import NAME_COLUMN, SMILES_COLUMN, phase_named
from molthermo.files.tables import Row, read_table
from thermocore.constants import T_REF
from thermocore.errors import InputError, SpeciesError
from thermocore.model import Array
from thermocore.species import Phase, Provenance, Quantity, Species
from thermocore.uncertainty import Uncertainty

_CP_COLUMNS = {"Cp298": T_REF} | {f"Cp{T:g}": T for T in TEMPERATURES}
_VALUES = ("dHf298", "S298", *_CP_COLUMNS)
_OPTIONAL = (NAME_COLUMN, "phase", "source", "dHf298_uncertainty", "S298_uncertainty", *_VALUES)


@dataclass(frozen=True)
class TabulatedValues:
    """Values at the table's own temperatures, and NaN between them: nothing is interpolated."""

    h298: float
    s298: float
    heat_capacities: Mapping[float, float]
    t_min: float = T_REF
    t_max: float = TEMPERATURES[-1]

    def cp(self, T: Array) -> Array:
        return np.reshape([self.heat_capacities.get(t, math.nan) for t in np.ravel(T)], np.shape(T))

    def h(self, T: Array) -> Array:
        return np.where(T == T_REF, self.h298, math.nan)

    def s(self, T: Array) -> Array:
        return np.where(T == T_REF, self.s298, math.nan)


def read_references(path: str, phase: Phase) -> list[Species]:
    """A species per row; `phase` is that of rows which state none."""
    table = read_table(path, [SMILES_COLUMN], _OPTIONAL)
    if table.columns.keys().isdisjoint(_VALUES):
        raise InputError(f"{path}: has none of the columns {', '.join(_VALUES)} to compare with.")
    return [_species(row, phase) for row in table.rows]


def _species(row: Row, default_phase: Phase) -> Species:
    try:
        structure = parse(row.text("smiles"))
        phase = phase_named(row.text("phase"), default_phase)
    except SpeciesError as error:
        raise InputError(f"{row.where}: {error}") from None
    dHf, S = row.number("dHf298", "kJ/mol"), row.number("S298", "J/mol/K")
    cp = {T: value for name, T in _CP_COLUMNS.items() if (value := row.number(name, "J/mol/K"))}
    if phase != "gas" and 300 in cp:  # condensed phases are estimated at 298.15 K alone
        cp.setdefault(T_REF, cp[300])
    given: dict[Quantity, float | None] = {"dHf298": dHf, "S298": S}
    width = row.number("dHf298_uncertainty", "kJ/mol")
    place = f"{Path(row.table.path).name}, row {row.line}"
    return Species(
        name=row.text("name") or structure.smiles,
        composition=structure.composition,
        phase=phase,
        smiles=structure.smiles,
        model=TabulatedValues(
            math.nan if dHf is None else 1000 * dHf, math.nan if S is None else S, cp
        ),
        provenance=Provenance(
            "file", f"{place} ({row.text('source')})" if row.text("source") else place
        ),
        uncertainty=Uncertainty(width and 1000 * width, row.number("S298_uncertainty", "J/mol/K")),
        missing={name: "the table has no value." for name, value in given.items() if value is None},
    )
