"""Terms for each atom with its neighbours, and for atoms three and four bonds apart."""

from dataclasses import dataclass
from functools import cache
from itertools import combinations, product

from groupadd.fitted.atoms import IN_RING, Atom, Ligand, Skeleton
from groupadd.fitted.features import (
    Feature,
    Terms,
    bracketed,
    counted,
    either_way,
    measured,
    once,
    remembered,
)
from groupadd.stereo import DoubleBond

# Counted once per molecule, but shared out as Benson's tables do: an atom takes 1 less half its
# number of neighbours, and each ring takes 1.
PER_MOLECULE = "molecule any"

_INTERACTIONS = "interactions"
# A group's name leaves out the partner that its centre implies.
_IMPLIED = {"Cd=Cd", "CO=Od", "CS=Sd", "NO=Od", "Ct#Ct", "CtN#Nt", "Cb:Cb", "Cb:Cbf"}


@dataclass(eq=False, slots=True)
class _Branch:
    """A neighbour with the atoms beyond it, in just enough detail for 1,5 terms."""

    bond: str
    shape: str
    ends: tuple[tuple[str, str], ...]  # (ring mark, type)


@dataclass(eq=False, slots=True)
class _Half:
    """One end of a bond with its other ligands, and its names at several levels of detail."""

    atom: Atom
    bond: str
    others: tuple[Ligand, ...]
    branch: _Branch
    crowding: str
    broad: str
    facing: str
    halide: bool
    lopsided: bool  # saturated, and no symmetric top: turning it gives unlike conformers


@dataclass(eq=False, slots=True)
class _Group:
    feature: Feature
    halves: dict[Ligand, _Half]  # as seen from each ligand


def chain_features(skeleton: Skeleton) -> list[Feature]:
    """The group of each atom, in order; then the interactions."""
    atoms, ligands = skeleton
    groups = [_group(a, *around.values()) for a, around in zip(atoms, ligands, strict=True)]
    features = [group.feature for group in groups]
    for a, around in enumerate(ligands):
        if len(around) < 2:
            continue
        branches = []
        for b, ligand in around.items():
            if halves := groups[b].halves:  # only then are there atoms beyond b
                theirs = halves[ligands[b][a]]
                branches.append(theirs.branch)
                if a < b:
                    features.append(_across_bond(groups[a].halves[ligand], theirs))
        if len(branches) > 1:
            for one, other in combinations(branches, 2):
                features.append(_across_atom(atoms[a].shape, one, other))
    return features


@remembered
def _group(atom: Atom, *ligands: Ligand) -> _Group:
    return _ordered_group(atom, *sorted(ligands, key=lambda x: (x.atom.label, x.bond)))


@remembered
def _ordered_group(atom: Atom, *ligands: Ligand) -> _Group:
    keys = [f"element {atom.element}", f"atom {atom.kind}", f"hydride {atom.label}"]
    for x in ligands:
        keys += _bond_names(atom, x)
    terms = once("element H") * atom.hydrogens + measured(PER_MOLECULE, 1 - len(ligands) / 2)
    terms += once(f"valence {atom.element}H{atom.hydrogens}/{len(ligands)}")
    halves = {}
    if len(ligands) > 1:
        keys.append(f"group {atom.label}{bracketed([x.atom.kind for x in ligands])}")
        terms += b"".join([_angle_terms(x, atom, y) for x, y in combinations(ligands, 2)])
        terms += counted(
            f"group0 {atom.broad}H{atom.hydrogens}{bracketed([x.atom.broad for x in ligands])}",
            f"group2 {atom.label}{bracketed([x.bond + x.atom.label for x in ligands])}",
        )
        for n, x in enumerate(ligands):
            halves[x] = _half(atom, x.bond, ligands[:n] + ligands[n + 1 :])
    terms += counted(*keys)
    keys = [key for key in keys if not key.startswith(("bond0", "bond2"))]
    return _Group(Feature(_group_name(atom, ligands), "groups", terms, tuple(keys)), halves)


def _group_name(atom: Atom, ligands: tuple[Ligand, ...]) -> str:
    """As Benson writes it: `C-(C)(O)(H)2`, `CO-(C)2`, `Cb-(H)`."""
    kinds = sorted(
        x.atom.kind for x in ligands if atom.kind + x.order + x.atom.kind not in _IMPLIED
    )
    kinds += ["H"] * atom.hydrogens
    counts = {kind: kinds.count(kind) for kind in kinds}
    around = "".join([f"({kind}){n if n > 1 else ''}" for kind, n in counts.items()])
    return f"{atom.kind}-{around}" if around else atom.kind


@cache
def _bond_names(a: Atom, ligand: Ligand) -> tuple[str, ...]:
    """Both ends of a bond count these, so each is the value of half a bond."""
    b, order = ligand.atom, ligand.order
    return (
        "bond0 " + either_way(a.broad, order, b.broad),
        "link " + either_way(a.element, order, b.element),
        "bond " + either_way(a.kind, order, b.kind),
        "bond2 " + either_way(a.label, ligand.bond, b.label),
    )


@remembered
def _angle_terms(x: Ligand, centre: Atom, y: Ligand) -> Terms:
    a, p, q, b = x.atom, x.order, y.order, y.atom
    return counted(
        "angle0 " + either_way(a.broad, p, centre.broad, q, b.broad),
        "angle1 " + either_way(a.element, p, centre.element, q, b.element),
        "angle " + either_way(a.kind, p, centre.kind, q, b.kind),
        "angle2 " + either_way(a.label, p, centre.label, q, b.label),
    )


@remembered
def _half(atom: Atom, bond: str, others: tuple[Ligand, ...]) -> _Half:
    ends = tuple(sorted([(x.ring, _distant(x.atom)) for x in others]))
    return _Half(
        *(atom, bond, others, _branch(bond, atom.shape, ends)),
        crowding=f"{atom.shape}/{sum([x.ring != IN_RING for x in others])}/{len(others)}",
        broad=atom.broad + bracketed([x.atom.broad for x in others]),
        facing=bond + atom.label + bracketed([_by_size(x.atom) for x in others]),
        halide=any(x.atom.broad == "X" for x in others),
        lopsided=atom.shape == "sp3" and not (len(others) == 3 and len(set(others)) == 1),
    )


_branch = remembered(_Branch)


def _by_size(atom: Atom) -> str:
    return atom.element if atom.broad == "X" else atom.broad


def _distant(atom: Atom) -> str:
    """What matters of an atom from afar: its size, and whether it gives hydrogen bonds."""
    return atom.element + "H" if atom.hydrogens and atom.element in ("N", "O") else _by_size(atom)


@remembered
def _across_bond(one: _Half, other: _Half) -> Feature:
    """Gauche, ortho, conjugation and dipole effects between the ligands of two bonded atoms."""
    a, bond, b = one.atom, one.bond, other.atom
    terms = [_flank_terms(bond, one.crowding, one.broad, other.crowding, other.broad)]
    for x in one.others:
        terms.append(once(f"facing {x.atom.kind}{x.order}{a.kind}{other.facing}"))
        for y in other.others:
            terms.append(_torsion_terms(x, a, bond, b, y))
    for y in other.others:
        terms.append(once(f"facing {y.atom.kind}{y.order}{b.kind}{one.facing}"))
    if bond == "-" and (one.halide or other.halide) and one.lopsided and other.lopsided:
        terms.append(once("conformers halide"))
    return Feature(_bond_name(a, bond, b), _INTERACTIONS, b"".join(terms))


@cache
def _bond_name(a: Atom, bond: str, b: Atom) -> str:
    return "1,4 pairs across " + either_way(a.kind, bond[0], b.kind)


@remembered
def _flank_terms(bond: str, a_crowding: str, a_broad: str, b_crowding: str, b_broad: str) -> Terms:
    return counted(
        "crowding " + either_way(a_crowding, bond, b_crowding),
        "flanks " + either_way(a_broad, bond, b_broad),
    )


@remembered
def _torsion_terms(x: Ligand, a: Atom, bond: str, b: Atom, y: Ligand) -> Terms:
    u, v, order = x.atom, y.atom, bond[0]
    shapes = x.ring, a.shape, bond, b.shape, y.ring
    return counted(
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
    return Feature("1,5 pairs", _INTERACTIONS, counted(*terms))


def cis_feature(skeleton: Skeleton, bond: DoubleBond) -> Feature | None:
    """The difference from the unmarked bond: trans if it has two ligands, else the mean."""
    atoms, ligands = skeleton
    pairs = list(product(ligands[bond.a].keys() - {bond.b}, ligands[bond.b].keys() - {bond.a}))
    if IN_RING in ligands[bond.a][bond.b].bond:
        return None
    terms = b""
    for x, y in sorted(pairs):
        amount = bond.same_side(x, y) - (0.5 if len(pairs) > 1 else 0.0)
        bulk = [f"{atoms[end].broad}/{len(ligands[end])}" for end in (x, y)]
        names = (
            "cis0 " + either_way(atoms[bond.a].element, "=", atoms[bond.b].element),
            "cis1 " + either_way(atoms[x].broad, " ", atoms[y].broad),
            "cis2 " + either_way(bulk[0], " ", bulk[1]),
            "cis " + either_way(atoms[x].label, " ", atoms[y].label),
        )
        terms += b"".join([measured(name, amount) for name in names])
    name = "cis double bond" if len(pairs) == 1 else "E or Z double bond"
    return Feature(name, _INTERACTIONS, terms) if terms else None
