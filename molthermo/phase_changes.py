"""Enthalpies of phase change at 298.15 K, as differences between one scheme's phases."""

import os
from typing import Any

from groupadd.estimate import estimate_many, load_scheme
from groupadd.structure import parse
from thermocore.errors import SpeciesError
from thermocore.species import Phase

_CHANGES: dict[str, tuple[Phase, Phase]] = {
    "vaporisation": ("liquid", "gas"),
    "fusion": ("solid", "liquid"),
    "sublimation": ("solid", "gas"),
}


def phase_changes(
    structure: Any, *, scheme: str | os.PathLike[str] = "domalski-hearing"
) -> dict[str, float | None]:
    """Enthalpies of vaporisation, fusion and sublimation in J/mol; None where a phase is lacking.

    They hold at 298.15 K, not at the boiling or melting point, so a phase may be hypothetical.

    >>> round(phase_changes("c1ccccc1")["vaporisation"] / 1000, 1)
    33.9
    """
    rules, typed = load_scheme(scheme), parse(structure)
    dHf: dict[Phase, float] = {}
    for phase in rules.phases:
        (species,) = estimate_many([typed], scheme=rules, phase=phase)
        if not isinstance(species, SpeciesError) and species.dHf298 is not None:
            dHf[phase] = species.dHf298
    return {
        name: dHf[end] - dHf[start] if start in dHf and end in dHf else None
        for name, (start, end) in _CHANGES.items()
    }
