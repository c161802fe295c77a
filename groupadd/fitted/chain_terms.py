"""Terms for each atom with its neighbours, and for atoms three and four bonds apart."""

from collections import Counter
from dataclasses import dataclass
from functools import cache
from itertools import combinations, product
from typing import NamedTuple

from groupadd.fitted.atoms import IN_RING, Atom, Ligand, Skeleton
from groupadd.fitted.features import Feature, bracketed, either_way, remembered
from groupadd.stereo import DoubleBond

_INTERACTIONS = "interactions"


@dataclass(frozen=True, eq=False, slots=True)
class _Group:
    atom: Atom
    ligands: tuple[Ligand, ...]
    feature: Feature


class _Branch(NamedTuple):
    """A neighbour with the atoms beyond it, in just enough detail for 1,5 terms."""

    bond: str
    shape: str
    ends: tuple[tuple[str, str], ...]  # (ring mark, type)


@dataclass(frozen=True, eq=False, slots=True)
class _Half:
    """One end of a bond with its other ligands."""

    atom: Atom
    bond: str
    others: tuple[Ligand, ...]
    branch: _Branch
    crowding: str
    broad: str
    kinds: str
    facing: str


def chain_features(skeleton: Skeleton) -> list[Feature]:
    atoms, ligands = skeleton
    groups = [_group(a, *around.values()) for a, around in zip(atoms, ligands, strict=True)]
    features = [group.feature for group in groups]
    # Only a bond with more atoms beyond both ends has 1,4 or 1,5 pairs across it.
    halves = {
        a: {b: _half(groups[a], ligand) for b, ligand in around.items() if len(ligands[b]) > 1}
        for a, around in enumerate(ligands)
        if len(around) > 1
    }
    for a, mine in halves.items():
        features += [_across_bond(half, halves[b][a]) for b, half in mine.items() if a < b]
        if len(mine) > 1:
            branches = [halves[b][a].branch for b in mine]
            features += [_across_atom(atoms[a].shape, *pair) for pair in combinations(branches, 2)]
    return features


@remembered
def _group(atom: Atom, *ligands: Ligand) -> _Group:
    ordered = tuple(sorted(ligands, key=lambda x: (x.bond, x.atom.label)))
    if ordered != ligands:
        return _group(atom, *ordered)
    terms = [f"element {atom.element}", *["element H"] * atom.hydrogens]
    terms += [f"atom {atom.kind}", f"hydride {atom.label}"]
    terms.append(f"valence {atom.element}H{atom.hydrogens}/{len(ligands)}")
    for x in ligands:
        terms += _bond_terms(atom, x)
    for x, y in combinations(ligands, 2):
        terms += _angle_terms(x, atom, y)
    if len(ligands) > 1:
        terms += [
            f"group0 {atom.broad}H{atom.hydrogens}{bracketed(x.atom.broad for x in ligands)}",
            f"group {atom.label}{bracketed(x.atom.kind for x in ligands)}",
            f"group2 {atom.label}{bracketed(x.bond + x.atom.label for x in ligands)}",
        ]
    keys = tuple(term for term in terms if term.startswith(("hydride ", "bond ", "group ")))
    return _Group(atom, ligands, Feature(_group_name(atom, ligands), "groups", tuple(terms), keys))


def _group_name(atom: Atom, ligands: tuple[Ligand, ...]) -> str:
    """As Benson writes it: `C-(C)(O)(H)2`."""
    counts = [*sorted(Counter(x.atom.kind for x in ligands).items()), ("H", atom.hydrogens)]
    around = "".join(f"({kind}){n if n > 1 else ''}" for kind, n in counts if n)
    return f"{atom.kind}-{around}"


@cache
def _bond_terms(a: Atom, ligand: Ligand) -> tuple[str, ...]:
    """Both ends of a bond count these, so each is the value of half a bond."""
    b, order = ligand.atom, ligand.order
    return (
        "bond0 " + either_way(a.broad, order, b.broad),
        "link " + either_way(a.element, order, b.element),
        "bond " + either_way(a.kind, order, b.kind),
        "bond2 " + either_way(a.label, ligand.bond, b.label),
    )


@remembered
def _angle_terms(x: Ligand, centre: Atom, y: Ligand) -> tuple[str, ...]:
    a, p, q, b = x.atom, x.order, y.order, y.atom
    return (
        "angle0 " + either_way(a.broad, p, centre.broad, q, b.broad),
        "angle1 " + either_way(a.element, p, centre.element, q, b.element),
        "angle " + either_way(a.kind, p, centre.kind, q, b.kind),
        "angle2 " + either_way(a.label, p, centre.label, q, b.label),
    )


@remembered
def _half(group: _Group, towards: Ligand) -> _Half:
    others = list(group.ligands)
    others.remove(towards)
    return _shared_half(group.atom, towards.bond, tuple(others))


@remembered
def _shared_half(atom: Atom, bond: str, others: tuple[Ligand, ...]) -> _Half:
    ends = tuple(sorted((x.ring, _distant(x.atom)) for x in others))
    return _Half(
        *(atom, bond, others, _Branch(bond, atom.shape, ends)),
        crowding=f"{atom.shape}/{sum(x.ring != IN_RING for x in others)}/{len(others)}",
        broad=atom.broad + bracketed(x.atom.broad for x in others),
        kinds=atom.kind + bracketed(x.atom.kind for x in others),
        facing=atom.label + bracketed(_by_size(x.atom) for x in others),
    )


def _by_size(atom: Atom) -> str:
    return atom.element if atom.broad == "X" else atom.broad


def _distant(atom: Atom) -> str:
    """What matters of an atom from afar: its size, and whether it gives hydrogen bonds."""
    return atom.element + "H" if atom.hydrogens and atom.element in ("N", "O") else _by_size(atom)


@remembered
def _across_bond(one: _Half, other: _Half) -> Feature:
    """Gauche, ortho, conjugation and dipole effects between the ligands of two bonded atoms."""
    a, bond, b = one.atom, one.bond, other.atom
    terms = [
        "crowding " + either_way(one.crowding, bond, other.crowding),
        "flanks0 " + either_way(one.broad, bond, other.broad),
        "flanks " + either_way(one.kinds, bond, other.kinds),
    ]
    for near, far in (one, other), (other, one):
        terms += [
            f"facing {x.atom.kind}{x.order}{near.atom.kind}{bond}{far.facing}" for x in near.others
        ]
    for x, y in product(one.others, other.others):
        terms += _torsion_terms(x, a, bond, b, y)
    name = "1,4 pairs across " + either_way(a.kind, bond[0], b.kind)
    return Feature(name, _INTERACTIONS, tuple(terms))


@remembered
def _torsion_terms(x: Ligand, a: Atom, bond: str, b: Atom, y: Ligand) -> tuple[str, ...]:
    u, v, order = x.atom, y.atom, bond[0]
    shapes = x.ring, a.shape, bond, b.shape, y.ring
    return (
        "vicinal0 " + either_way(u.element, " ", order, " ", v.element),
        "vicinal1 " + either_way(u.broad, *shapes, v.broad),
        "vicinal " + either_way(u.label, *shapes, v.label),
        "torsion0 " + either_way(u.broad, x.order, a.broad, order, b.broad, y.order, v.broad),
        "torsion " + either_way(u.kind, x.order, a.kind, bond, b.kind, y.order, v.kind),
    )


@remembered
def _across_atom(shape: str, one: _Branch, other: _Branch) -> Feature:
    """Syn-pentane and peri repulsion, and six-membered hydrogen bonds."""
    path = one.shape, one.bond, shape, other.bond, other.shape
    in_ring = [IN_RING if IN_RING in branch.bond else "-" for branch in (one, other)]
    sizes = [f"{branch.shape}/{len(branch.ends)}" for branch in (one, other)]
    terms = ["clash " + either_way(sizes[0], in_ring[0], shape, in_ring[1], sizes[1])]
    for (p, x), (q, y) in product(one.ends, other.ends):
        if "-" in (p, q, *in_ring):
            terms += ["far0 " + either_way(x, " ", y), "far " + either_way(x, p, *path, q, y)]
    return Feature("1,5 pairs", _INTERACTIONS, tuple(terms))


def cis_feature(skeleton: Skeleton, bond: DoubleBond) -> Feature | None:
    """The difference from the unmarked bond: trans if it has two ligands, else the mean."""
    atoms, ligands = skeleton
    pairs = list(product(ligands[bond.a].keys() - {bond.b}, ligands[bond.b].keys() - {bond.a}))
    if IN_RING in ligands[bond.a][bond.b].bond:
        return None
    amounts = []
    for x, y in sorted(pairs):
        amount = bond.same_side(x, y) - (0.5 if len(pairs) > 1 else 0.0)
        bulk = [f"{atoms[end].broad}/{len(ligands[end])}" for end in (x, y)]
        names = (
            "cis0 " + either_way(atoms[bond.a].element, "=", atoms[bond.b].element),
            "cis1 " + either_way(atoms[x].broad, " ", atoms[y].broad),
            "cis2 " + either_way(bulk[0], " ", bulk[1]),
            "cis " + either_way(atoms[x].label, " ", atoms[y].label),
        )
        amounts += [(name, amount) for name in names if amount]
    name = "cis double bond" if len(pairs) == 1 else "E or Z double bond"
    return Feature(name, _INTERACTIONS, (), amounts=tuple(amounts)) if amounts else None
