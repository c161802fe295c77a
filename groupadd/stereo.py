"""Stereo marks, as orderings of atoms."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple, TypeAlias

from rdkit import Chem

from groupadd.rings import Ring

HYDROGEN = -1  # stands for a hydrogen atom or a lone pair among ligands

# Marked atom -> its four ligands; seen from the first, the others run anticlockwise.
Centres: TypeAlias = dict[int, tuple[int, ...]]


class DoubleBond(NamedTuple):
    """The marked bond a=b in a_ligand-a=b-b_ligand; `cis` says if the ligands are on one side."""

    a_ligand: int
    a: int
    b: int
    b_ligand: int
    cis: bool

    def same_side(self, one: int, other: int) -> bool:
        """Whether two ligands, one from each end of the bond, are cis."""
        named = (self.a_ligand, self.b_ligand)
        return self.cis == ((one in named) == (other in named))


def read_marks(smiles: str) -> tuple[Centres, tuple[DoubleBond, ...]]:
    """The marked centres and double bonds, with atoms numbered as written."""
    if "@" not in smiles and "/" not in smiles and "\\" not in smiles:
        return {}, ()
    mol = Chem.MolFromSmiles(smiles)
    centres: Centres = {}
    tags = (Chem.ChiralType.CHI_TETRAHEDRAL_CCW, Chem.ChiralType.CHI_TETRAHEDRAL_CW)
    for atom in mol.GetAtoms():
        if atom.GetChiralTag() in tags:
            first, second, *rest = (bond.GetOtherAtomIdx(atom.GetIdx()) for bond in atom.GetBonds())
            if atom.GetChiralTag() == tags[1]:
                first, second = second, first
            centres[atom.GetIdx()] = (first, second, *rest, HYDROGEN, HYDROGEN)[:4]
    doubles = []
    for bond in mol.GetBonds():
        if bond.GetStereo() > Chem.BondStereo.STEREOANY:
            before, after = bond.GetStereoAtoms()
            cis = bond.GetStereo() in (Chem.BondStereo.STEREOZ, Chem.BondStereo.STEREOCIS)
            doubles.append(
                DoubleBond(before, bond.GetBeginAtomIdx(), bond.GetEndAtomIdx(), after, cis)
            )
    return centres, tuple(doubles)


def same_handedness(one: Sequence[int], other: Sequence[int]) -> bool:
    """Whether two orderings of the same ligands differ by an even permutation."""
    positions = [other.index(ligand) for ligand in one]
    return sum(a > b for a, b in combinations(positions, 2)) % 2 == 0


def ring_faces(centres: Centres, ring: Ring) -> dict[int, tuple[int, int]]:
    """For each marked atom of a ring, its ligand above the ring and its ligand below."""
    faces = {}
    for index, atom in enumerate(ring):
        if atom in centres:
            along = (ring[index - 1], ring[(index + 1) % len(ring)])
            one, other = (ligand for ligand in centres[atom] if ligand not in along)
            upright = same_handedness((*along, one, other), centres[atom])
            faces[atom] = (one, other) if upright else (other, one)
    return faces
