"""Atom types, each known at several levels of detail so that terms can be shrunk to coarser ones."""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from groupadd.graph import AROMATIC
from groupadd.rings import ring_bonds
from groupadd.structure import HALOGENS, Structure

_BOND_SYMBOLS = {1: "-", 2: "=", 3: "#", AROMATIC: ":"}
IN_RING = "@"  # follows the symbol of a ring bond, as in SMARTS


@dataclass(frozen=True, eq=False, slots=True)
class Atom:
    """One object per type, so that it hashes fast. The examples are for the middle of propene."""

    label: str  # CdH: the kind with its hydrogens
    kind: str  # Cd: after Benson; "." marks a radical, "+" and "'" formal charges
    broad: str  # Cu: the element and whether it is unsaturated; X is any halogen
    element: str  # C
    shape: str  # sp2; or sp3, sp, ar
    hydrogens: int


@dataclass(frozen=True, eq=False, slots=True)
class Ligand:
    """A neighbour and the bond to it. One object per type."""

    bond: str  # with IN_RING if it is in one
    order: str  # without
    atom: Atom

    @property
    def ring(self) -> str:
        """The bond, saying only whether it is in a ring."""
        return "-" if self.bond == self.order else IN_RING


class Skeleton(NamedTuple):
    """The typed heavy atoms of a structure, and for each its neighbours by index."""

    atoms: list[Atom]
    ligands: list[dict[int, Ligand]]


def type_atoms(structure: Structure) -> Skeleton:
    elements, bonds = structure.elements, structure.bonds
    multiple = [
        tuple([(order, elements[other]) for other, order in around.items() if order != 1])
        for around in bonds
    ]
    state = structure.hydrogens, structure.charges, structure.unpaired
    atoms = list(map(_atom, elements, *state, map(len, bonds), multiple))
    ligands = [
        {other: _ligand(order, "", atoms[other]) for other, order in around.items()}
        for around in bonds
    ]
    for ring in structure.rings:
        for a, b in ring_bonds(ring):
            ligands[a][b] = _ligand(bonds[a][b], IN_RING, atoms[b])
            ligands[b][a] = _ligand(bonds[a][b], IN_RING, atoms[a])
    return Skeleton(atoms, ligands)


@cache
def _ligand(order: float, ring: str, atom: Atom) -> Ligand:
    return Ligand(_BOND_SYMBOLS[order] + ring, _BOND_SYMBOLS[order], atom)


@cache
def _atom(
    element: str,
    hydrogens: int,
    charge: int,
    unpaired: int,
    neighbours: int,
    multiple: tuple[tuple[float, str], ...],
) -> Atom:
    suffix, shape = _bonding(element, neighbours + hydrogens, multiple)
    if element == "C" and unpaired and shape == "sp3":
        shape = "sp2"
    kind = element + suffix + "+" * charge + "'" * -charge + "." * unpaired
    broad = "X" if element in HALOGENS else element + "u" * bool(multiple) + "." * unpaired
    label = kind + {0: "", 1: "H"}.get(hydrogens, f"H{hydrogens}")
    return _unique(label, kind, broad, element, shape, hydrogens)


_unique = cache(Atom)


def _bonding(
    element: str, ligands: int, multiple: tuple[tuple[float, str], ...]
) -> tuple[str, str]:
    """What follows the element in the name of its kind, and the atom's shape."""
    aromatic = sum(order == AROMATIC for order, _ in multiple)
    doubles = [partner for order, partner in multiple if order == 2]
    valence = ligands + sum(int(order) - 1 for order, _ in multiple)
    if aromatic:
        if element == "C":
            return "bO" if doubles else "bf" if aromatic == 3 else "b", "ar"
        return "p" if ligands == 3 else "b", "ar"  # as in pyrrole, or in pyridine and furan
    if (element == "S" and valence > 2) or (element in HALOGENS and valence > 1):
        oxygens = {0: "", 1: "O"}.get(doubles.count("O"), f"O{doubles.count('O')}")
        usual = ligands > 2 and doubles and set(doubles) == {"O"}  # sulfoxides and sulfones
        return oxygens if usual else f"{oxygens}v{ligands}", "sp3"
    if len(doubles) > 1:
        return "a", "sp"
    if doubles:
        named = (element, doubles[0]) in {("C", "O"), ("C", "N"), ("C", "S"), ("N", "O")}
        return doubles[0] if named else "d", "sp2"
    if multiple:
        return "tN" if element == "C" and multiple[0][1] == "N" else "t", "sp"
    return "", "sp3"
