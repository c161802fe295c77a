"""A published table that holds at 298.15 K only, and the sum of some of its terms."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

from groupadd.engine import Estimate, statistical_terms
from groupadd.schemes.groups import Typed
from groupadd.schemes.plausibility import checked_sums
from groupadd.structure import Structure
from groupadd.symmetry import Symmetry, chair_symmetry
from thermocore.errors import SpeciesError
from thermocore.model import RoomTemperatureValues
from thermocore.species import Contribution, Phase, Quantity

_QUANTITIES: tuple[Quantity, ...] = ("dHf298", "S298", "Cp298")
_HEADINGS = {"group": "groups", "ring": "rings", "correction": "corrections"}

# What a scheme's rules find: a count for each key of its table, and any warnings.
Findings = tuple[Mapping[str, float], Sequence[str]]


@dataclass(frozen=True)
class RoomTerm:
    """One row in SI units. None is a value that the table lacks."""

    name: str
    kind: str
    dHf298: float | None
    S298: float | None
    Cp298: float | None
    caution: str = ""
    refusal: str = ""  # why the printed value must not be used

    @classmethod
    def read(cls, row: Mapping[str, str]) -> "RoomTerm":
        dHf, S, cp = (float(text) if (text := row.get(key)) else None for key in _QUANTITIES)
        dHf = None if dHf is None else 1000 * dHf
        kind = _HEADINGS[row["kind"]]
        return cls(row["name"], kind, dHf, S, cp, row.get("caution", ""), row["refusal"])

    def times(self, count: float) -> Contribution:
        dHf, S, cp = (x if x is None else count * x for x in (self.dHf298, self.S298, self.Cp298))
        return Contribution(self.name, count, dHf, S, cp, self.kind)


@dataclass(frozen=True)
class RoomTemperatureScheme:
    """Each property that all of a structure's terms have; the others are reported as missing."""

    name: str
    source: str
    terms: Mapping[Phase, Mapping[str, RoomTerm]]
    rules: Callable[[Typed, Mapping[str, RoomTerm]], Findings]
    hydrates: bool = False
    # By identity: puckered rings whose term assumes another number than the graph gives.
    symmetry_numbers: Mapping[str, int] = field(default_factory=dict)

    @property
    def phases(self) -> Sequence[Phase]:
        return tuple(self.terms)

    def estimate(
        self, structures: Sequence[Structure], phase: Phase
    ) -> list[Estimate | SpeciesError]:
        return checked_sums(partial(self._estimate, phase=phase), structures, phase)

    def _estimate(self, structure: Structure, phase: Phase) -> Estimate:
        terms = self.terms[phase]
        counts, warnings = self.rules(Typed(structure), terms)
        keys = sorted(key for key, count in counts.items() if count)
        if absent := [key for key in keys if key not in terms]:
            raise SpeciesError(self._lacks(f"{phase} value", absent))
        if term := next((terms[key] for key in keys if terms[key].refusal), None):
            raise SpeciesError(f"scheme '{self.name}' cannot use {term.name}: {term.refusal}")
        keys.sort(key=lambda key: list(_HEADINGS.values()).index(terms[key].kind))
        parts = [terms[key].times(counts[key]) for key in keys]
        symmetry = self._symmetry(structure) if phase == "gas" else None
        parts += statistical_terms(symmetry) if symmetry else []
        missing = self._missing(parts, phase)
        totals = (
            math.nan if quantity in missing else sum(getattr(part, quantity) for part in parts)
            for quantity in _QUANTITIES
        )
        cautions = [
            f"{terms[key].name}: {terms[key].caution}" for key in keys if terms[key].caution
        ]
        return Estimate(
            RoomTemperatureValues(*totals),
            tuple(parts),
            symmetry,
            missing=missing,
            warnings=(*cautions, *warnings),
        )

    def _symmetry(self, structure: Structure) -> Symmetry:
        number, isomers = chair_symmetry(structure)
        return Symmetry(self.symmetry_numbers.get(structure.identity, number), isomers)

    def _missing(self, parts: Sequence[Contribution], phase: Phase) -> dict[Quantity, str]:
        missing = {}
        for quantity in _QUANTITIES:
            if all(getattr(term, quantity) is None for term in self.terms[phase].values()):
                missing[quantity] = f"scheme '{self.name}' does not cover it."
            elif names := [part.name for part in parts if getattr(part, quantity) is None]:
                missing[quantity] = self._lacks(f"{phase} {quantity}", names)
        if len(missing) == len(_QUANTITIES):
            raise SpeciesError(missing["dHf298"])
        return missing

    def _lacks(self, what: str, names: Sequence[str]) -> str:
        return f"scheme '{self.name}' has no {what} for {', '.join(names)}."
