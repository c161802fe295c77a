"""A published table of gas-phase terms, and the sum of some of them."""

import csv
import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from groupadd.engine import ATM_TO_BAR, Estimate, no_value, statistical_terms
from groupadd.schemes.groups import Typed
from groupadd.schemes.plausibility import checked_sums
from groupadd.structure import Structure
from groupadd.symmetry import Symmetry
from thermocore.constants import T_REF
from thermocore.errors import SpeciesError
from thermocore.high_temperature import ToClassicalLimit, classical_limit
from thermocore.model import Array, RoomTemperatureValues, Shifted, ThermoModel
from thermocore.species import Contribution, Phase, Quantity

T_MIN = 280.0  # K; the tables start near 300 K, and the step down to this is harmless


@dataclass(frozen=True, eq=False)
class Term:
    """One row in SI units. NaN is a value that the table lacks."""

    name: str
    kind: str
    dHf298: float
    S298: float  # intrinsic, at 1 atm
    cp: Array  # the numbers that describe Cp(T); they add up
    caution: str = ""


class Tally(NamedTuple):
    """What a scheme's rules find in a structure."""

    counts: Counter[str]  # by key in the table
    symmetry: Symmetry
    multiplicity: int = 1  # of spin that the terms leave out
    warnings: Sequence[str] = ()


def read_rows(file_name: str) -> Iterator[dict[str, str]]:
    text = files("groupadd").joinpath("data", file_name).read_text(encoding="utf-8")
    return csv.DictReader(text.splitlines())


def read_term(row: Mapping[str, str], kind: str, cp_columns: Sequence[str]) -> Term:
    dHf, S, *cp = (float(row[column] or "nan") for column in ("dHf298", "S298", *cp_columns))
    return Term(row["name"], kind, 1000 * dHf, S, np.array(cp), row["caution"])


@dataclass(frozen=True)
class TableScheme:
    """Inside the table's range the paper's sum; above it, on to the classical limit."""

    name: str
    source: str
    terms: Mapping[str, Term]
    tally: Callable[[Typed, Mapping[str, Term]], Tally]
    cp_model: Callable[[Array], ThermoModel]  # with H and S zero at 298.15 K
    phases: Sequence[Phase] = ("gas",)

    def estimate(
        self, structures: Sequence[Structure], phase: Phase
    ) -> list[Estimate | SpeciesError]:
        return checked_sums(self._estimate, structures, phase)

    def _estimate(self, structure: Structure) -> Estimate:
        tally = self.tally(Typed(structure), self.terms)
        if absent := sorted(tally.counts.keys() - self.terms.keys()):
            raise no_value(self.name, absent)
        used = [(self.terms[key], count) for key, count in sorted(tally.counts.items()) if count]
        used.sort(key=lambda pair: pair[0].kind != "groups")
        parts = [self._contribution(term, count) for term, count in used]
        parts += [*statistical_terms(tally.symmetry, tally.multiplicity), ATM_TO_BAR]
        missing = self._missing(parts)
        h = sum(part.dHf298 or 0.0 for part in parts)
        s = sum(part.S298 or 0.0 for part in parts)
        model: ThermoModel = RoomTemperatureValues(h, s, math.nan)
        if "Cp298" not in missing:
            cp = np.sum([count * term.cp for term, count in used], axis=0)
            limit = classical_limit(
                structure.composition, linear=structure.is_linear, rotors=structure.rotors
            )
            model = Shifted(ToClassicalLimit(self.cp_model(cp), limit), h, s)
        cautions = [f"{term.name}: {term.caution}" for term, _ in used if term.caution]
        warnings = (*cautions, *tally.warnings)
        return Estimate(model, tuple(parts), tally.symmetry, missing=missing, warnings=warnings)

    def _contribution(self, term: Term, count: int) -> Contribution:
        cp298 = float(self.cp_model(term.cp).cp(np.asarray(T_REF)))
        dHf, S, cp = (None if math.isnan(x) else count * x for x in (term.dHf298, term.S298, cp298))
        return Contribution(term.name, count, dHf, S, cp, term.kind)

    def _missing(self, parts: Sequence[Contribution]) -> dict[Quantity, str]:
        quantities: tuple[Quantity, ...] = ("dHf298", "S298", "Cp298")
        return {
            quantity: str(no_value(self.name, names))
            for quantity in quantities
            if (names := [part.name for part in parts if getattr(part, quantity) is None])
        }
