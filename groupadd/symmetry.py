"""The total symmetry number and the optical isomers, from the graph alone.

Give each of n centres and rigid bonds its two arrangements. Of those 2^n labelled molecules, a
stereoisomer with symmetry number s accounts for |Aut| / s, where Aut holds the automorphisms of
the graph with its hydrogens. Hence, summed over the isomers,

    optical isomers / symmetry number = 2^n / |Aut|.

Single bonds outside rings rotate freely. Rings count as planar, since their puckers interconvert.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from groupadd.automorphisms import Automorphisms, atom_classes, tree_automorphisms
from groupadd.rings import Ring, ring_bonds, ring_systems
from groupadd.stereo import HYDROGEN
from groupadd.structure import Structure

_LARGEST_RIGID_RING = 8  # larger bridged rings have room to turn a bridgehead inside out


class Symmetry(NamedTuple):
    """S includes R ln(optical_isomers / number)."""

    number: int  # external times internal
    optical_isomers: int


def symmetry(structure: Structure) -> Symmetry:
    """Unmarked centres are a mixture of all isomers; an unmarked double bond is one isomer.

    A lone marked centre names one enantiomer. Several marks give a relative configuration, such as
    trans, which SMILES cannot write without picking a hand, so both hands count.
    """
    classes = atom_classes(structure)
    automorphisms = math.prod(map(math.factorial, structure.hydrogens))
    search = None
    if len(set(classes)) < len(classes):
        if structure.rings or structure.centres or structure.double_bonds:
            search = Automorphisms(structure, classes, structure.centres)
        automorphisms *= search.count() if search else tree_automorphisms(structure, classes)
    n, stereogenic = _free_arrangements(structure, classes)
    common = math.gcd(2**n, automorphisms)
    isomers, number = 2**n // common, automorphisms // common
    # The ratio is fixed; state it so that each kind of stereocentre shows its two hands.
    scale = max(2 ** len(stereogenic) // isomers, 1)
    racemic = len(structure.centres) > 1 and not (search and search.exists({}, mirrored=True))
    return Symmetry(number * scale, isomers * scale * (2 if racemic else 1))


def chair_symmetry(structure: Structure) -> Symmetry:
    """As `symmetry`, but with each lone saturated six-ring held in one chair: cyclohexane has 6."""
    number, isomers = symmetry(structure)
    for ring, *fused in ring_systems(structure.rings):
        saturated = all(max(structure.bonds[atom].values()) == 1 for atom in ring)
        if len(ring) == 6 and saturated and not fused and _chairs_are_alike(structure, ring):
            number //= 2 - number % 2
    return Symmetry(number, isomers)


def _chairs_are_alike(structure: Structure, ring: Ring) -> bool:
    """Whether a rotation of the planar ring turns one chair into the other."""
    bonds = structure.bonds
    unmarked = {
        atom: (*bonds[atom], HYDROGEN)[:4]
        for atom in ring
        if len(bonds[atom]) > 2 and structure.hydrogens[atom] < 2
    }
    search = Automorphisms(structure, atom_classes(structure), unmarked | structure.centres)
    turns = [ring[step:] + ring[:step] for step in (1, 3)]
    flips = [ring[step::-1] + ring[:step:-1] for step in (0, 2, 4)]
    return any(search.exists(dict(zip(ring, image, strict=True))) for image in turns + flips)


def _free_arrangements(structure: Structure, classes: Sequence[int]) -> tuple[int, set[int]]:
    """How many two-way choices the marks leave open, and the classes of the chiral ones."""
    bonds, hydrogens = structure.bonds, structure.hydrogens

    def unlike_ligands(atom: int, besides: int = HYDROGEN) -> bool:
        if hydrogens[atom] > 1:
            return False
        ligands = [classes[other] for other in bonds[atom] if other != besides]
        return len(set(ligands)) == len(ligands)

    centres, rigid = _shapes(structure)
    n = 0
    stereogenic: set[int] = set()
    for cage, curved in _cages(structure):
        corners = centres & cage
        centres -= cage
        if (corners or curved) and cage.isdisjoint(structure.centres):
            n += 1
            unique = [a for a in corners if classes.count(classes[a]) == 1 and unlike_ligands(a)]
            stereogenic.update(classes[atom] for atom in unique[:1])
    centres.difference_update(structure.centres)
    n += len(centres)
    for ring in structure.rings:
        n += _alternates(structure, ring)
    for atom in centres:
        if hydrogens[atom] < 2 and unlike_ligands(atom):
            stereogenic.add(classes[atom])
    for chain in rigid:
        if any({bond.a, bond.b} == set(chain[:2]) for bond in structure.double_bonds):
            continue
        if not (unlike_ligands(chain[0], chain[1]) and unlike_ligands(chain[-1], chain[-2])):
            n += 1
        elif len(chain) % 2:  # an allene's axis; a double bond would be cis or trans
            n += 1
            stereogenic.add(classes[chain[len(chain) // 2]])
    return n, stereogenic


def _alternates(structure: Structure, ring: Ring) -> bool:
    """A lone ring of 4n atoms, as in cyclobutadiene, keeps its double bonds in one of two sets."""
    return (
        len(ring) % 4 == 0
        and all(structure.highest_orders[a][b] == 2 for a, b in ring_bonds(ring))
        and [ring] in ring_systems(structure.rings)
        and set(ring).isdisjoint(structure.radical_sites)
        and set(ring).isdisjoint(bond.a for bond in structure.double_bonds)
    )


def _shapes(structure: Structure) -> tuple[set[int], list[list[int]]]:
    """The tetrahedral and pyramidal atoms, and the chains of atoms that cannot twist."""
    orders, elements = structure.highest_orders, structure.elements
    centres, flat = set(), {}
    for atom, hydrogens in enumerate(structure.hydrogens):
        others = orders[atom]
        ligands = len(others) + hydrogens
        if ligands == 4 or (ligands == 3 and elements[atom] == "S"):
            centres.add(atom)
        elif ligands == 2 and sum(others.values()) == len(others):
            continue  # an ether or hydroxyl oxygen, or the like
        elif ligands > 1 and atom not in structure.linear_atoms:
            partners = [other for other, order in others.items() if order > 1]
            if ligands == 3 and not partners and elements[atom] == "N":
                partners = _acyl_neighbours(structure, atom)
            if partners:
                flat[atom] = partners
            elif ligands == 3 and _is_pyramidal(structure, atom):
                centres.add(atom)
    return centres, list(_rigid_chains(structure, flat)) if flat else []


def _acyl_neighbours(structure: Structure, nitrogen: int) -> list[int]:
    """An amide nitrogen is planar, and does not turn against its C=O or C=S."""
    bonds, elements = structure.bonds, structure.elements
    return [
        carbon
        for carbon in bonds[nitrogen]
        if elements[carbon] == "C"
        and any(order == 2 and elements[x] in ("O", "S") for x, order in bonds[carbon].items())
    ]


def _is_pyramidal(structure: Structure, atom: int) -> bool:
    """For an atom with three single bonds. Carbon radicals are flat unless fluorine bends them."""
    if structure.elements[atom] != "C" or structure.charges[atom] < 0:
        return True
    return [structure.elements[other] for other in structure.bonds[atom]].count("F") > 1


def _rigid_chains(structure: Structure, flat: dict[int, list[int]]) -> Iterator[list[int]]:
    """Each run of multiple bonds outside rings whose two ends carry ligands off its axis."""
    orders = structure.highest_orders
    in_rings = {bond for ring in structure.rings for bond in ring_bonds(ring)}
    for start, partners in flat.items():
        for partner in partners:
            if (start, partner) in in_rings or (partner, start) in in_rings:
                continue
            chain = [start, partner]
            while chain[-1] in structure.linear_atoms:
                onward = [a for a, o in orders[chain[-1]].items() if a != chain[-2] and o > 1]
                if not onward:
                    break
                chain += onward
            end = chain[-1]
            # Found from both ends, except an amide bond, which only its nitrogen knows.
            if end in flat and (start < end or chain[-2] not in flat[end]):
                yield chain


def _cages(structure: Structure) -> list[tuple[set[int], bool]]:
    """Sets of atoms that can only invert together, and whether each is a curved sheet."""
    rings = structure.rings
    if len(rings) < 2:
        return []
    cages: list[set[int]] = []
    curved = _curved_atoms(rings)
    for atoms in (*_bridgeheads(structure), *curved):
        touching = [cage for cage in cages if not cage.isdisjoint(atoms)]
        cages = [cage for cage in cages if cage not in touching] + [atoms.union(*touching)]
    return [(cage, any(atoms <= cage for atoms in curved)) for cage in cages]


def _bridgeheads(structure: Structure) -> Iterator[set[int]]:
    """The junction atoms of two rings that are bridged, or too small to be fused trans."""
    for small, large in combinations(structure.rings, 2):
        shared = set(small).intersection(large)
        bridged = len(shared) > 2 and len(large) <= _LARGEST_RIGID_RING
        cis_only = len(shared) == 2 and (len(small) <= 4 or len(large) == 5)
        if bridged or cis_only:
            yield {a for a in shared if len(shared.intersection(structure.bonds[a])) < 2}


def _curved_atoms(rings: Sequence[Ring]) -> list[set[int]]:
    """The inner atoms of bowls and fullerenes: sheets in which rings surround a small ring."""
    sheets = []
    for system in ring_systems(rings) if len(rings) > 3 else ():
        members = [atom for ring in system for atom in ring]
        inner = {atom for atom in set(members) if members.count(atom) > 2}
        if any(len(ring) < 6 and inner.issuperset(ring) for ring in system):
            sheets.append(inner)
    return sheets
