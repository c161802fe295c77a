"""From a structure to its features and counted terms, in any phase."""

import math
from collections import Counter
from itertools import chain
from typing import TypeAlias, cast

from groupadd.fitted.atoms import type_atoms
from groupadd.fitted.chain_terms import chain_features, cis_feature
from groupadd.fitted.conjugation import conjugation_features
from groupadd.fitted.features import Feature, remembered
from groupadd.fitted.ring_terms import ring_features
from groupadd.structure import Structure
from thermocore.species import Phase

# A scheme file fits only the rules that named its terms. Raise this when any name changes.
RULES_VERSION = 1

Counts: TypeAlias = dict[str, float]  # term -> how often it occurs

_WHOLE = "whole molecule"
_SMALL = 3  # heavy atoms; up to here a molecule is too unlike any other for groups alone

# A liquid is the gas plus "condensed" terms; a solid is the liquid plus "solid" terms.
LAYERS: dict[Phase, tuple[str, ...]] = {
    "gas": (),
    "liquid": ("condensed",),
    "solid": ("condensed", "solid"),
}
_LAYER_NAMES = {"condensed": "gas to liquid", "solid": "liquid to solid"}
# The families of terms that recur in those layers. Finer ones would rest on too few compounds.
_COHESIVE = frozenset(
    {"molecule", "element", "atom", "hydride", "bond", "bond2", "angle0", "group0", "group"}
    | {"crowding", "vicinal1", "far0", "ring", "ring-atom0", "ring-pair", "fusion", "cis0"}
)


def find_features(structure: Structure, phase: Phase) -> list[Feature]:
    skeleton = type_atoms(structure)
    features = chain_features(skeleton)
    features += filter(None, (cis_feature(skeleton, bond) for bond in structure.double_bonds))
    if structure.rings:
        features += ring_features(structure, skeleton)
    features += conjugation_features(structure, skeleton)
    features.append(_motion(structure.is_linear, structure.rotors))
    if len(skeleton.atoms) <= _SMALL:
        atoms = ",".join(sorted(atom.label for atom in skeleton.atoms))
        term = f"small{len(skeleton.atoms)} {atoms}"
        features.append(Feature("small molecule", _WHOLE, (term,)))
    return features + [_layer(layer, features, structure) for layer in LAYERS[phase]]


def count_terms(features: list[Feature]) -> Counts:
    counts = cast(Counts, Counter(chain.from_iterable([feature.terms for feature in features])))
    for feature in features:
        for term, amount in feature.amounts:
            counts[term] = counts.get(term, 0) + amount
    return counts


def family(term: str) -> str:
    return term.partition(" ")[0]


def classical_share(term: str) -> float:
    """What a term adds to Cp/R at high temperature: 3N - 2, less a half for each free rotor."""
    if term.startswith("element "):
        return 3.0
    return {"molecule any": -2.0, "molecule linear": 0.5, "rotor any": -0.5}.get(term, 0.0)


@remembered
def _motion(linear: bool, rotors: int) -> Feature:
    terms = ("molecule any", *["molecule linear"] * linear, *["rotor any"] * rotors)
    return Feature("translation and rotation", _WHOLE, terms)


def _layer(layer: str, gas: list[Feature], structure: Structure) -> Feature:
    counts = {term: count for term, count in count_terms(gas).items() if family(term) in _COHESIVE}
    # Cohesion grows more slowly than size, and the first hydrogen bonds count most.
    counts["molecule size"] = round(16 * math.sqrt(len(structure.elements))) / 16
    pairs = zip(structure.elements, structure.hydrogens, strict=True)
    donors = sum(element in ("N", "O") and hydrogens > 0 for element, hydrogens in pairs)
    counts |= {f"donors {n + 1}": 1 for n in range(min(donors, 3))}
    amounts = tuple((f"{layer}/{term}", count) for term, count in counts.items())
    return Feature(_LAYER_NAMES[layer], "phase", (), amounts=amounts)
