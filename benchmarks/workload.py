"""A seeded list of distinct C/H/O species: 5-12 heavy atoms, a third radicals, a fifth rings."""

import random

from rdkit import Chem

VALENCE = {"C": 4, "O": 2}


def species_list(count: int, seed: int = 1) -> list[str]:
    """SMILES in a random atom order, as users' lists are not canonical."""
    rng = random.Random(seed)
    found: dict[str, str] = {}
    while len(found) < count:
        mol = _molecule(rng, radical=len(found) % 3 == 0, ring=len(found) % 5 == 0)
        if mol is not None:
            # Resonance forms of one radical share an InChI.
            found.setdefault(Chem.MolToInchiKey(mol), Chem.MolToSmiles(mol, canonical=False))
    return list(found.values())


def _molecule(rng: random.Random, *, radical: bool, ring: bool) -> Chem.Mol | None:
    size = rng.randint(5, 12)
    elements = ["C", *rng.choices("CO", (4, 1), k=size - 1)]
    bonds: dict[tuple[int, int], float] = {}
    start = 1
    if ring:
        start = min(rng.choice((3, 4, 5, 5, 6, 6, 6, 7)), size)
        order = 1.5 if start == 6 and rng.random() < 0.4 else 1
        elements[:start] = ["C"] * start if order > 1 else elements[:start]
        bonds = {(atom, (atom + 1) % start): order for atom in range(start)}

    def free(atom: int) -> float:
        return VALENCE[elements[atom]] - sum(o for pair, o in bonds.items() if atom in pair)

    for atom in range(start, size):
        if not (open_atoms := [other for other in range(atom) if free(other) >= 1]):
            return None
        parent = (
            atom - 1 if atom - 1 in open_atoms and rng.random() < 0.5 else rng.choice(open_atoms)
        )
        bonds[parent, atom] = 1
    for index, (a, b) in enumerate(bonds):
        small_ring = ring and index < start < 5
        # Cumulated double bonds are rare in mechanisms, and impossible in rings.
        saturated = all(o == 1 for pair, o in bonds.items() if a in pair or b in pair)
        if rng.random() < 0.15 and saturated and not small_ring and min(free(a), free(b)) >= 1:
            bonds[a, b] = 2

    mol = Chem.RWMol()
    for element in elements:
        mol.AddAtom(Chem.Atom(element))
    kinds = {1: Chem.BondType.SINGLE, 1.5: Chem.BondType.AROMATIC, 2: Chem.BondType.DOUBLE}
    for (a, b), order in bonds.items():
        mol.AddBond(a, b, kinds[order])
    if radical:
        if not (sites := [atom for atom in range(size) if free(atom) >= 1]):
            return None
        mol.GetAtomWithIdx(rng.choice(sites)).SetNumRadicalElectrons(1)
    Chem.SanitizeMol(mol)
    return None if mol.HasSubstructMatch(_OXYGEN_CHAIN) else mol.GetMol()


_OXYGEN_CHAIN = Chem.MolFromSmarts("OOO")
