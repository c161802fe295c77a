"""What groups cannot see: rings, and neighbours that crowd each other."""

from collections.abc import Iterator
from itertools import product

from rdkit import Chem

from groupadd.lewis import BOND_TYPES
from groupadd.rings import Bond, Ring, ring_bonds, ring_systems
from groupadd.schemes.groups import Typed

# In the best staggered conformer, by the numbers of substituents at the two ends of a bond.
GAUCHE_PAIRS = {(1, 2): 1, (1, 3): 2, (2, 2): 2, (2, 3): 4, (3, 3): 6}


def gauche_count(typed: Typed) -> int:
    """Gauche pairs of saturated carbons across the C-C bonds outside rings."""
    bonds, types = typed.bonds, typed.types
    alkyl = [sum(types[other] in ("C", "C.") for other in others) - 1 for others in bonds]
    in_rings = {bond for ring in typed.structure.rings for bond in ring_bonds(ring)}
    return sum(
        GAUCHE_PAIRS.get((min(alkyl[a], alkyl[b]), max(alkyl[a], alkyl[b])), 0)
        for a, others in enumerate(bonds)
        for b in others
        if a < b and types[a] == types[b] == "C" and (a, b) not in in_rings
    )


def cis_pairs(typed: Typed) -> Iterator[Bond]:
    """Substituents on one side of a C=C bond. Where the SMILES leaves it open, they are trans."""
    structure, bonds = typed.structure, typed.bonds
    marks = {frozenset((mark.a, mark.b)): mark for mark in structure.double_bonds}
    for a, others in enumerate(bonds):
        for b, order in others.items():
            if a < b and order == 2 and typed.types[a] == typed.types[b] == "Cd":
                # A ring's own term covers the ring atoms beside its double bond.
                own = {a, b}.union(*(ring for ring in structure.rings if a in ring and b in ring))
                left, right = ([x for x in bonds[end] if x not in own] for end in (a, b))
                if mark := marks.get(frozenset((a, b))):
                    yield from (pair for pair in product(left, right) if mark.same_side(*pair))
                elif len(left) + len(right) > 2 or (len(own) > 2 and not structure.aromatic[a]):
                    yield from zip(left, right, strict=False)


def ortho_pairs(typed: Typed) -> Iterator[Bond]:
    """Substituents on neighbouring atoms of a benzene ring."""
    substituent = {
        atom: other
        for ring in typed.benzene_rings
        for atom in ring
        for other in typed.bonds[atom]
        if other not in ring and typed.types[atom] == "Cb"
    }
    for ring in typed.benzene_rings:
        for a, b in ring_bonds(ring):
            if a in substituent and b in substituent:
                yield substituent[a], substituent[b]


def strained_systems(typed: Typed) -> list[list[Ring]]:
    """The ring systems that need a term: all but benzene rings and their fused sheets."""
    systems = ring_systems(typed.structure.rings, shared=1)  # spiro rings strain each other too
    return [rings for rings in systems if any(ring not in typed.benzene_rings for ring in rings)]


def ring_term_name(typed: Typed, rings: list[Ring]) -> str:
    """Names a ring system by its canonical SMILES without substituents: `the ring C1CC1`."""
    mol = Chem.RWMol()
    atoms = sorted({atom for ring in rings for atom in ring})
    index = {atom: mol.AddAtom(Chem.Atom(typed.structure.elements[atom])) for atom in atoms}
    for a, b in sorted({bond for ring in rings for bond in ring_bonds(ring)}):
        mol.AddBond(index[a], index[b], BOND_TYPES[typed.bonds[a][b]])
    mol.UpdatePropertyCache(strict=False)
    return f"the ring {'system ' if len(rings) > 1 else ''}{Chem.MolToSmiles(mol)}"


def has_trigonal_atom(typed: Typed, ring: Ring) -> bool:
    """A radical centre, or a double bond that points out of the ring."""
    return any(
        typed.structure.unpaired[atom]
        or any(order > 1 and other not in ring for other, order in typed.bonds[atom].items())
        for atom in ring
    )
