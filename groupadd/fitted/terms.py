"""From a structure to its features and counted terms, in any phase."""

import math
from collections.abc import Sequence

from groupadd.fitted.atoms import Skeleton, type_atoms
from groupadd.fitted.chain_terms import PER_MOLECULE, chain_features, cis_feature
from groupadd.fitted.conjugation import conjugation_features
from groupadd.fitted.features import Feature, joined, measured, named_amounts, once
from groupadd.fitted.ring_terms import ring_features
from groupadd.structure import Structure
from thermocore.species import Phase

# A scheme file fits only the rules that named its terms. Raise this when any name changes.
RULES_VERSION = 1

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


_ROTOR = Feature("internal rotor", _WHOLE, once("rotor any"))
_LINEAR = Feature("linear molecule", _WHOLE, once("molecule linear"))


def find_features(structure: Structure, phase: Phase) -> list[Feature]:
    """The group of each atom, in order, and then all else."""
    return features_of_each([structure], phase)[0]


def features_of_each(structures: Sequence[Structure], phase: Phase) -> list[list[Feature]]:
    """Each step runs over the whole batch, which is faster than taking turns."""
    skeletons = list(map(type_atoms, structures))
    found = list(map(chain_features, skeletons))
    for step in _cis_features, ring_features, conjugation_features, _whole_molecule:
        for features, more in zip(found, map(step, structures, skeletons), strict=True):
            features += more
    for layer in LAYERS[phase]:
        for features, structure in zip(found, structures, strict=True):
            features.append(_layer(layer, features, structure))
    return found


def _cis_features(structure: Structure, skeleton: Skeleton) -> list[Feature]:
    return [found for bond in structure.double_bonds if (found := cis_feature(skeleton, bond))]


def _whole_molecule(structure: Structure, skeleton: Skeleton) -> list[Feature]:
    rotors = structure.rotors
    features = [_ROTOR] * rotors if rotors else [_LINEAR] * structure.is_linear
    if len(skeleton.atoms) <= _SMALL:
        atoms = ",".join(sorted(atom.label for atom in skeleton.atoms))
        term = once(f"small{len(skeleton.atoms)} {atoms}")
        features.append(Feature("small molecule", _WHOLE, term))
    return features


def count_terms(structure: Structure, phase: Phase) -> dict[str, float]:
    return named_amounts(joined(find_features(structure, phase)))


def family(term: str) -> str:
    return term.partition(" ")[0]


def classical_share(term: str) -> float:
    """What a term adds to Cp/R at high temperature: 3N - 2, less a half for each free rotor."""
    if term.startswith("element "):
        return 3.0
    return {PER_MOLECULE: -2.0, "molecule linear": 0.5, "rotor any": -0.5}.get(term, 0.0)


def _layer(layer: str, features: list[Feature], structure: Structure) -> Feature:
    counts = {
        term: count
        for term, count in named_amounts(joined(features)).items()
        if family(term) in _COHESIVE
    }
    # Cohesion grows more slowly than size, and the first hydrogen bonds count most.
    counts["molecule size"] = math.sqrt(len(structure.elements))
    pairs = zip(structure.elements, structure.hydrogens, strict=True)
    donors = sum(element in ("N", "O") and hydrogens > 0 for element, hydrogens in pairs)
    counts |= {f"donors {n + 1}": 1 for n in range(min(donors, 3))}
    terms = [measured(f"{layer}/{term}", count) for term, count in counts.items()]
    return Feature(_LAYER_NAMES[layer], "phase", b"".join(terms))
