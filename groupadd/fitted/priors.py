"""How large a term is likely to be, judged from its name alone.

A term between fluorine and a radical is likely to be larger than one between two alkyl carbons.
Each such trait multiplies the variance by a factor that the fit learns.
"""

import math
import re
from collections.abc import Mapping
from functools import cache

import numpy as np

from groupadd.fitted.features import remembered
from thermocore.model import Array
from thermocore.species import Quantity

_WORDS = re.compile(r"sp[23]?|[a-z]{3,}|ar")
_CONTENTS = {
    trait: re.compile(pattern)
    for trait, pattern in {
        "N": "N",
        "O": "O",
        "S": "S",
        "F": "F",
        "halogen": "X|F|Cl|Br|I",
        "radical": r"\.",
        "charge": "[+']",
        "unsaturated": "C[duta]|=",
        "aromatic": "b|:",
        "ring": "@",
        "donor": "[ON]H",
    }.items()
}
_OF_RINGS = ("ring", "fusion", "bridgehead", "junction")
_SMALL_RING = re.compile(r"(?<![\dpH])[34]\b")

# Starting standard deviations in J/mol and J/mol/K, by the first line that has the family.
_START: list[tuple[set[str], tuple[float, float, float]]] = [
    ({"element", "atom", "small1"}, (100e3, 20.0, 10.0)),
    ({"molecule"}, (30e3, 100.0, 10.0)),
    ({"link", "ring", "ring-trans"}, (30e3, 10.0, 3.0)),
    ({"hydride", "valence", "bond0", "bond", "angle0", "angle1", "small2"}, (8e3, 3.0, 1.5)),
    ({"pi0", "spread0", "spread1", "bridgehead1"}, (8e3, 3.0, 1.5)),
    ({"condensed/element", "condensed/molecule"}, (10e3, 30.0, 20.0)),
    ({"solid/element", "solid/molecule"}, (3e3, 10.0, 10.0)),
]
_ORDINARY, _FINE = (3e3, 1.5, 1.0), (1e3, 0.7, 0.4)
_FINE_FAMILIES = {"group2", "angle2", "flanks0", "flanks", "facing", "vicinal", "torsion", "far"}
_COLUMN: dict[Quantity, int] = {"dHf298": 0, "S298": 1, "Cp298": 2}


def is_fitted(family: str, quantity: Quantity) -> bool:
    """Entropies and heat capacities scatter too much to inform the finest terms."""
    return quantity == "dHf298" or family not in (
        "group2",
        "flanks",
        "facing",
        "torsion",
        "vicinal",
    )


@cache
def starting_variance(family: str, quantity: Quantity) -> float:
    default = _FINE if family in _FINE_FAMILIES or "/" in family else _ORDINARY
    deviations = next((values for families, values in _START if family in families), default)
    return deviations[_COLUMN[quantity]] ** 2


def traits(term: str) -> dict[str, int]:
    """The traits of a term, each with the power of its factor."""
    family, _, detail = term.partition(" ")
    layer = "condensed " if "/" in family else ""
    found = {f"family {family}": 1}
    if family.startswith("small"):
        return found
    for trait, count in _contents(_WORDS.sub("", detail)):
        found[layer + trait] = found[f"{trait} in {family}"] = 1
        found[f"{layer}more {trait}"] = min(count, 4) - 1
    if family.startswith(_OF_RINGS) and _SMALL_RING.search(detail):
        found["small ring"] = 1
    return found


@remembered
def _contents(atoms: str) -> list[tuple[str, int]]:
    counts = ((trait, len(pattern.findall(atoms))) for trait, pattern in _CONTENTS.items())
    return [(trait, count) for trait, count in counts if count]


def prior_variances(term: str, log_factors: Mapping[Quantity, Mapping[str, float]]) -> Array:
    """The variances of a term's dHf, S and Cp298 before any compound that has it is seen."""
    family, found = term.partition(" ")[0], traits(term).items()
    variances = np.zeros(len(_COLUMN))
    for quantity, column in _COLUMN.items():
        if is_fitted(family, quantity):
            factors = log_factors[quantity]
            exponent = sum([power * factors.get(trait, 0.0) for trait, power in found])
            variances[column] = starting_variance(family, quantity) * math.exp(min(exponent, 50))
    return variances
