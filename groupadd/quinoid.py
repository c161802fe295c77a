"""Rings that RDKit calls aromatic though a C=C bond leaves them, as in the xylylenes.

Their double bonds cannot shift round the ring, so they are polyenes. Rings that a C=O or C=N bond
leaves, as in the pyridones, do stay aromatic.
"""

from groupadd.graph import AROMATIC, Bonds, Graph
from groupadd.rings import Ring, ring_bonds


def quinoid_atoms(elements: tuple[str, ...], bonds: Bonds) -> set[int]:
    return {
        atom
        for atom, others in enumerate(bonds)
        if AROMATIC in others.values()
        and any(order == 2 and elements[other] == "C" for other, order in others.items())
    }


def is_quinoid(graph: Graph) -> bool:
    return any(graph.aromatic) and bool(quinoid_atoms(graph.elements, graph.bonds))


def localised(atoms: set[int], rings: tuple[Ring, ...], perceived: Bonds, kekule: Bonds) -> Bonds:
    """The perceived bonds, with the rings of these atoms drawn as single and double.

    A fused ring goes the same way if it is left with a double bond that points out of it.
    """
    aromatic = [ring for ring in rings if all(AROMATIC in perceived[a].values() for a in ring)]
    fixed: set[tuple[int, int]] = set()
    while lost := [ring for ring in aromatic if atoms.intersection(ring)]:
        aromatic = [ring for ring in aromatic if ring not in lost]
        fixed.update(bond for ring in lost for bond in ring_bonds(ring))
        fixed.difference_update(bond for ring in aromatic for bond in ring_bonds(ring))
        atoms = {atom for a, b in fixed if kekule[a][b] == 2 for atom in (a, b)}
    bonds = [dict(others) for others in perceived]
    for a, b in fixed:
        bonds[a][b] = bonds[b][a] = kekule[a][b]
    return bonds
