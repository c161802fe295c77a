"""Enthalpies of formation of C/H and C/H/O solids, after Salmon and Dalmazzone (2006).

The paper states few of its rules; they are inferred from its calculated values.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from copy import copy
from functools import cache, partial
from itertools import combinations

from groupadd.graph import AROMATIC
from groupadd.rings import Bond, Ring, ring_bonds, ring_systems
from groupadd.schemes.corrections import ring_term_name
from groupadd.schemes.groups import Typed, standard_name
from groupadd.schemes.room_temperature import Findings, RoomTemperatureScheme, RoomTerm
from groupadd.schemes.salmon_interactions import interactions
from groupadd.schemes.table import read_rows
from groupadd.structure import identity, parse

_SOURCE = "groups of Salmon and Dalmazzone (2006)"
_ENOUGH_COMPOUNDS = 3
_PARACYCLOPHANE = "identical substitution in para position of 2 aromatics"
_LARGEST_TABULATED_RING = 18


@cache
def load_scheme() -> RoomTemperatureScheme:
    terms: dict[str, RoomTerm] = {}
    weak: set[str] = set()
    for row in read_rows("salmon-dalmazzone.csv"):
        key = _key(row)
        terms[key] = RoomTerm.read(row)
        if int(row["compounds"]) < _ENOUGH_COMPOUNDS:
            weak.add(key)
    rules = partial(_rules, weak)
    return RoomTemperatureScheme(
        "salmon-dalmazzone", _SOURCE, {"solid": terms}, rules, hydrates=True
    )


def _key(row: Mapping[str, str]) -> str:
    if row["kind"] == "group":
        return standard_name(row["name"])
    if row["kind"] == "ring":
        typed = Typed(parse(row["smiles"]))
        rings = list(typed.structure.rings)
        return ring_term_name(typed, rings) if len(rings) > 1 else _single_ring(typed, rings[0])[0]
    return identity(row["smiles"]) if row["smiles"] else row["name"]


def _rules(weak: set[str], typed: Typed, terms: Mapping[str, RoomTerm]) -> Findings:
    structure = typed.structure
    keys = Counter(typed.groups().values())
    keys["O-(H)2"] += structure.waters
    if structure.identity in terms:  # the paper gives four compounds a correction of their own
        keys[structure.identity] += 1
    warnings = []
    for rings in ring_systems(structure.rings):
        for key, exempt in _ring_terms(typed, rings, terms):
            if key in terms or not exempt:
                keys[key] += 1
            else:
                warnings.append(f"As in the paper, {key} takes no term, so its strain is left out.")
    counts = {**keys, **interactions(typed)}
    if names := sorted(terms[key].name for key in weak if counts.get(key)):
        warnings.append(f"Fitted to fewer than three compounds: {'; '.join(names)}.")
    return counts, list(dict.fromkeys(warnings))


def _ring_terms(
    typed: Typed, system: list[Ring], terms: Mapping[str, RoomTerm]
) -> Iterator[tuple[str, bool]]:
    """The terms of one ring system, and for each whether the paper does without it."""
    rings = [ring for ring in system if ring not in typed.benzene_rings]
    if not rings:
        return
    if len(system) > 1 and (whole := ring_term_name(typed, system)) in terms:
        yield whole, False
        return
    if _is_paracyclophane(typed, rings):
        yield _PARACYCLOPHANE, False
        return
    for unit in ring_systems(rings, shared=3):
        if len(unit) > 1 and (skeleton := _outline(typed, unit)) in terms:
            yield skeleton, False
        else:
            yield from (_single_ring(typed, ring) for ring in _smallest_cycles(unit))


def _single_ring(typed: Typed, ring: Ring) -> tuple[str, bool]:
    name = _outline(typed, [ring])
    types = [typed.types[atom] for atom in ring]
    if set(types) <= {"Cb", "Cbf"} and types.count("Cbf") > 1:  # fluoranthene, with one, is flat
        return f"{name} in a curved aromatic sheet", False
    if carbonyls := types.count("CO"):
        # The carbonyl groups absorb a ring's term, but cannot hide the strain of a small one.
        return f"{name} with {carbonyls} C=O", len(ring) > 4
    return name, len(ring) > _LARGEST_TABULATED_RING


def _is_paracyclophane(typed: Typed, rings: list[Ring]) -> bool:
    """Whether each ring runs through two benzene rings from one position to the opposite one."""
    return all(
        sum(len(set(ring).intersection(benzene)) == 4 for benzene in typed.benzene_rings) == 2
        for ring in rings
    )


def _outline(typed: Typed, rings: list[Ring]) -> str:
    """The name of these rings alone. A bond that one shares with benzene counts as double."""
    outline = copy(typed)
    outline.bonds = [dict(others) for others in typed.bonds]
    doubled: set[int] = set()
    for a, b in (bond for ring in rings for bond in ring_bonds(ring)):
        if outline.bonds[a][b] == AROMATIC:
            order = 2 if doubled.isdisjoint((a, b)) else 1
            outline.bonds[a][b] = outline.bonds[b][a] = order
            doubled.update((a, b) if order == 2 else ())
    return ring_term_name(outline, rings)


def _smallest_cycles(unit: list[Ring]) -> list[Ring]:
    """A lone ring, or for a bridged unit of n independent rings its n + 1 smallest cycles."""
    cycles = {frozenset(ring_bonds(ring)) for ring in unit}
    independent = len(frozenset().union(*cycles)) - len(set().union(*unit)) + 1
    for one, other in combinations(unit, 2):
        bonds = frozenset(ring_bonds(one)), frozenset(ring_bonds(other))
        if len(set(one) & set(other)) == len(bonds[0] & bonds[1]) + 1 > 1:  # one shared path
            cycles.add(bonds[0] ^ bonds[1])
    smallest = sorted(cycles, key=lambda cycle: (len(cycle), sorted(cycle)))[: independent + 1]
    return [_walk_round(cycle) for cycle in smallest]


def _walk_round(cycle: frozenset[Bond]) -> Ring:
    ring = list(min(cycle))
    while len(ring) < len(cycle):
        ring.append(next(sum(b) - ring[-1] for b in cycle if ring[-1] in b and ring[-2] not in b))
    return tuple(ring)
