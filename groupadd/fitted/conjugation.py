"""Terms for delocalised electrons, which no group of neighbours can see.

Hückel theory says how much a pi system gains over its separate bonds. The fit decides what that
gain is worth, so only the trend of the parameters below matters.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from groupadd.fitted.atoms import Atom, Ligand, Skeleton
from groupadd.fitted.features import Feature, measured, once, remembered
from groupadd.structure import Structure

_HEADING = "resonance"


class _Orbital(NamedTuple):
    electrons: int
    depth: float  # h in alpha + h beta
    overlap: float  # k in k beta, for a bond to carbon


_ONE_ELECTRON = {"C": (0.0, 1.0), "N": (0.5, 1.0), "O": (1.0, 1.05), "S": (0.45, 0.8)}
_LONE_PAIR = {"N": (1.4, 0.9), "O": (2.1, 0.65), "S": (1.1, 0.7)}
# What an ordinary bond between two orbitals gains, in beta, by the electrons they bring.
_USUAL_GAIN = {("-", 2): 0.52, (":", 2): 1.27, ("-", 3): 0.3, (":", 3): 0.8}
_WIDE_GAP = 1.2  # beta; a smaller HOMO-LUMO gap marks antiaromatic and quinoid systems


def conjugation_features(structure: Structure, skeleton: Skeleton) -> list[Feature]:
    atoms, ligands = skeleton
    features = []
    if len(structure.radical_sites) > 1:
        drawn = structure.unpaired.index(1)
        others = [atoms[a] for a in structure.radical_sites if a != drawn]
        around = tuple(ligands[drawn].values())
        features.append(_delocalised_radical(atoms[drawn], around, *others))
    unvisited = {a for a, atom in enumerate(atoms) if atom.shape != "sp3"}
    while unvisited:
        system = [min(unvisited)]
        bonds = []
        for place, a in enumerate(system):
            for b, ligand in ligands[a].items():
                if b in unvisited or (a in unvisited and _orbital(ligand.atom)):
                    if b not in system:
                        system.append(b)
                    if (there := system.index(b)) > place:
                        bonds.append((place, there, ligand.order))
        unvisited.difference_update(system)
        if len(system) > 2:
            features.append(_pi_system(tuple([_orbital(atoms[a]) for a in system]), tuple(bonds)))
    return features


@remembered
def _delocalised_radical(drawn: Atom, ligands: tuple[Ligand, ...], *others: Atom) -> Feature:
    share = 1 / math.sqrt(len(others))
    terms = measured("spread0 any", 2 * math.log(1 + len(others)))
    for atom in others:
        terms += measured(f"spread1 {drawn.broad} {atom.broad}", share)
        terms += measured(f"spread {drawn.label} {atom.label}", share)
        # A donor beside the radical pushes it towards an acceptor: the captodative effect.
        for push in [x.atom.broad for x in ligands] + ["H"] * drawn.hydrogens:
            terms += measured(f"spread-ligand {push} {atom.broad}", share)
    terms += once(f"spread-set {drawn.kind} " + ",".join(sorted(atom.kind for atom in others)))
    return Feature(f"radical spread over {len(others) + 1} atoms", _HEADING, terms)


@cache
def _orbital(atom: Atom) -> _Orbital | None:
    """The p orbital that an atom can bring to a pi system."""
    if atom.kind in ("Np", "Ob", "Sb", "N", "O", "S", "N'", "O'", "S'"):
        return _Orbital(2, *_LONE_PAIR[atom.element])
    if atom.element in _ONE_ELECTRON and (atom.shape != "sp3" or atom.kind in ("N.", "O.", "S.")):
        return _Orbital(1, *_ONE_ELECTRON[atom.element])
    return None


@remembered
def _pi_system(orbitals: tuple[_Orbital, ...], bonds: tuple[tuple[int, int, str], ...]) -> Feature:
    matrix = np.diag([orbital.depth for orbital in orbitals])
    localised = sum(orbital.electrons * orbital.depth for orbital in orbitals)
    for a, b, order in bonds:
        one, other = orbitals[a], orbitals[b]
        matrix[a, b] = matrix[b, a] = k = one.overlap * other.overlap
        if order in "=#":
            localised += math.hypot(one.depth - other.depth, 2 * k)
        else:
            localised += k * _USUAL_GAIN.get((order, one.electrons + other.electrons), 0.0)
    levels = np.linalg.eigvalsh(matrix)[::-1].tolist()
    pairs, odd = divmod(sum(orbital.electrons for orbital in orbitals), 2)
    gain = 4 * (2 * sum(levels[:pairs]) + sum(levels[pairs : pairs + odd]) - localised)
    kind = "hetero" if any(orbital.depth for orbital in orbitals) else "carbon"
    kind += " cyclic" if len(bonds) >= len(orbitals) else " open"
    terms = measured("pi0 any", gain) + measured(f"pi {kind} {'odd' if odd else 'even'}", gain)
    if not odd and pairs < len(levels) and (gap := levels[pairs - 1] - levels[pairs]) < _WIDE_GAP:
        terms += measured(f"pi-gap {kind}", 3 * (_WIDE_GAP - gap))
    return Feature(f"pi system of {len(orbitals)} atoms", _HEADING, terms)
