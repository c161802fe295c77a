"""The Lewis structures of one species, and the one that stands for them all.

The choice rests on the drawing alone and never on an estimate: picking the form with the lowest
enthalpy would reward whichever form a scheme gets most wrong.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from rdkit import Chem

from groupadd.graph import AROMATIC, Bonds, Graph
from groupadd.rings import Bond, Ring, ring_bonds
from thermocore.errors import SpeciesError

MAX_FORMS = 20_000
_LONGEST_CIRCUIT = 18  # atoms round which double bonds are shifted
_PULL = {"S": 0, "C": 1, "N": 2, "O": 3}  # a radical prefers the first, a negative charge the last
_BOND_TYPES = {1: Chem.BondType.SINGLE, 2: Chem.BondType.DOUBLE, 3: Chem.BondType.TRIPLE}


class Form(NamedTuple):
    """A Kekulé structure on a fixed skeleton."""

    orders: tuple[int, ...]  # by bond
    charges: tuple[int, ...]  # by atom
    radical: int | None  # the atom with the unpaired electron


def may_resonate(graph: Graph, rings: tuple[Ring, ...]) -> bool:
    """A quick test that most molecules fail. For at most one unpaired electron."""
    bonds = graph.bonds
    if 1 in graph.unpaired:
        site = graph.unpaired.index(1)
        if graph.elements[site] == "S" and 2 in bonds[site].values():
            return True
        if not graph.aromatic[site] and any(
            order > 1 and c != site for b in bonds[site] for c, order in bonds[b].items()
        ):
            return True
    if any(graph.charges) and _mobile_anions(graph):
        return True
    return bool(rings and _conjugated_ring_bonds(graph, rings))


def _mobile_anions(graph: Graph) -> bool:
    return any(q < 0 and not _in_nitro_group(graph, atom) for atom, q in enumerate(graph.charges))


def _in_nitro_group(graph: Graph, atom: int) -> bool:
    """Its two forms are alike, so trying both would only double the work for each such group."""
    if graph.elements[atom] != "O" or len(graph.bonds[atom]) != 1:
        return False
    (centre,) = graph.bonds[atom]
    around = graph.bonds[centre]
    return (
        graph.elements[centre] == "N"
        and not graph.unpaired[centre]
        and any(order == 2 and graph.elements[other] == "O" for other, order in around.items())
    )


def _conjugated_ring_bonds(graph: Graph, rings: tuple[Ring, ...]) -> list[Bond]:
    """Double bonds of non-aromatic rings that have unsaturated ring atoms on both sides."""
    bonds = graph.bonds
    doubles = {(a, b) for ring in rings for a, b in ring_bonds(ring) if bonds[a][b] == 2}
    if not doubles:
        return []
    unsaturated = {atom for ring in rings for atom in ring if max(bonds[atom].values()) > 1}
    return sorted(
        bond for bond in doubles if all(len(unsaturated.intersection(bonds[a])) > 1 for a in bond)
    )


@dataclass(slots=True)
class Drawing:
    """A form as RDKit spells it, aromatic rings included."""

    smiles: str
    mol: Any


class Resonance:
    """All forms that electron shifts reach from a graph, less those with needless charges."""

    def __init__(self, graph: Graph, rings: tuple[Ring, ...], smiles: str) -> None:
        self.graph, self.smiles = graph, smiles
        self.pairs = [(a, b) for a, others in enumerate(graph.bonds) for b in others if a < b]
        self.links: list[list[tuple[int, int]]] = [[] for _ in graph.bonds]  # (neighbour, bond)
        for index, (a, b) in enumerate(self.pairs):
            self.links[a].append((b, index))
            self.links[b].append((a, index))
        self.ring_atoms = {atom for ring in rings for atom in ring}
        self.shiftable = _conjugated_ring_bonds(graph, rings)
        self.template: Any = None
        self.drawn = self._drawn_form()
        forms = self._explore()
        if len(forms) > 1 and (rings or any(graph.charges) or "S" in graph.elements):
            faults = list(map(self._faults, forms))
            fewest = min(faults)
            forms = [form for form, fault in zip(forms, faults, strict=True) if fault == fewest]
        self.forms = forms

    def radical_sites(self) -> tuple[int, ...]:
        return tuple(sorted({form.radical for form in self.forms if form.radical is not None}))

    def highest_orders(self) -> Bonds:
        """For each bond, the highest order it has in any form."""
        columns = zip(*(form.orders for form in self.forms), strict=True)
        highest = list(map(max, columns))
        return [{other: highest[bond] for other, bond in links} for links in self.links]

    def linear_atoms(self) -> frozenset[int]:
        """Atoms with a triple bond, or two double bonds, in any form."""
        return frozenset(atom for form in self.forms for atom in self._sp_atoms(form))

    def best(self, keeping: tuple[Bond, ...] = ()) -> tuple[Form, str]:
        """The representative and its SMILES, of those with double bonds at `keeping`."""
        kept = [self.pairs.index(bond) for bond in keeping]
        forms = [form for form in self.forms if all(form.orders[bond] == 2 for bond in kept)]
        forms = forms or [self.drawn]
        drawings: dict[Form, Drawing] = {}
        if any(self.graph.aromatic) or self._could_turn_aromatic():
            drawings = self._most_aromatic(forms)
            forms = list(drawings)
        ranks = list(map(self._rank, forms))
        first = min(ranks)
        spelled = [
            (self._spelling(form, drawings), form)
            for form, rank in zip(forms, ranks, strict=True)
            if rank == first
        ]
        smiles, form = min(spelled, key=lambda pair: pair[0])
        return form, smiles

    def as_graph(self, form: Form) -> Graph:
        """A form in the numbering of the original graph."""
        graph = self.graph
        orders: list[float] = list(form.orders)
        aromatic = graph.aromatic
        if self.ring_atoms:
            mol = self._draw(form).mol
            orders = [mol.GetBondBetweenAtoms(*pair).GetBondTypeAsDouble() for pair in self.pairs]
            aromatic = tuple(atom.GetIsAromatic() for atom in mol.GetAtoms())
        unpaired = tuple(int(atom == form.radical) for atom in range(len(aromatic)))
        bonds = [{other: orders[bond] for other, bond in links} for links in self.links]
        return Graph(graph.elements, graph.hydrogens, form.charges, unpaired, aromatic, bonds)

    def _drawn_form(self) -> Form:
        graph = self.graph
        orders = [graph.bonds[a][b] for a, b in self.pairs]
        if AROMATIC in orders:
            bond = self._kekule_mol().GetBondBetweenAtoms
            orders = [bond(*pair).GetBondTypeAsDouble() for pair in self.pairs]
        radical = graph.unpaired.index(1) if 1 in graph.unpaired else None
        return Form(tuple(map(int, orders)), graph.charges, radical)

    def _explore(self) -> list[Form]:
        forms, seen = [self.drawn], {self.drawn}
        for form in forms:
            for other in self._shifts(form):
                if other not in seen:
                    seen.add(other)
                    forms.append(other)
            if len(forms) > MAX_FORMS:
                raise SpeciesError(
                    f"the structure has more than {MAX_FORMS} resonance forms, which is the limit."
                )
        return forms

    def _shifts(self, form: Form) -> Iterator[Form]:
        orders, charges, radical = form
        if radical is not None:
            for shifted, end in self._allylic(orders, radical):
                yield Form(shifted, charges, end)
            if self.graph.elements[radical] == "S":  # R-S.=O is R-S-O.
                for other, bond in self.links[radical]:
                    if orders[bond] == 2:
                        yield Form(_changed(orders, (bond, -1)), charges, other)
        if any(charges):
            yield from self._charge_shifts(form)
        for a, b in self.shiftable:
            for circuit in self._circuits(orders, [a, b], [self.pairs.index((a, b))]):
                steps = ((bond, 1 if n % 2 else -1) for n, bond in enumerate(circuit))
                yield Form(_changed(orders, *steps), charges, radical)

    def _allylic(self, orders: tuple[int, ...], a: int) -> Iterator[tuple[tuple[int, ...], int]]:
        """Each way to turn a-b=c into a=b-c, with the atom c."""
        for b, gaining in self.links[a]:
            for c, losing in self.links[b]:
                if c != a and orders[losing] > 1 and orders[gaining] < 3:
                    yield _changed(orders, (gaining, 1), (losing, -1)), c

    def _charge_shifts(self, form: Form) -> Iterator[Form]:
        orders, charges, radical = form
        for a, charge in enumerate(charges):
            if charge < 0 and not _in_nitro_group(self.graph, a):
                for shifted, c in self._allylic(orders, a):
                    if not self._lacks_octet(form, c):
                        yield Form(shifted, _changed(charges, (a, 1), (c, -1)), radical)
                for b, bond in self.links[a]:
                    neutral = _changed(charges, (a, 1), (b, -1))
                    if charges[b] > 0 and b == radical:
                        yield Form(orders, neutral, a)
                    elif charges[b] > 0 and orders[bond] < 3 and self._takes_bond(form, b):
                        yield Form(_changed(orders, (bond, 1)), neutral, radical)
            elif charge > 0 and self._lacks_octet(form, a):
                for b, bond in self.links[a]:
                    if self.graph.elements[b] in ("N", "O") and not charges[b] and b != radical:
                        moved = _changed(charges, (a, -1), (b, 1))
                        yield Form(_changed(orders, (bond, 1)), moved, radical)

    def _circuits(
        self, orders: tuple[int, ...], atoms: list[int], path: list[int]
    ) -> Iterator[list[int]]:
        """The bonds of each alternating cycle that continues a path ending in a double bond."""
        if orders[path[-1]] != 2 or len(atoms) > _LONGEST_CIRCUIT:
            return
        for b, single in self.links[atoms[-1]]:
            if orders[single] == 1 and b == atoms[0]:
                yield [*path, single]
            elif orders[single] == 1 and b in self.ring_atoms and b not in atoms:
                for c, double in self.links[b]:
                    if c not in atoms:
                        yield from self._circuits(orders, [*atoms, b, c], [*path, single, double])

    def _valence(self, form: Form, atom: int) -> int:
        return self.graph.hydrogens[atom] + sum(form.orders[bond] for _, bond in self.links[atom])

    def _lacks_octet(self, form: Form, atom: int) -> bool:
        full = {"C": 4, "N": 3, "O": 2}.get(self.graph.elements[atom], 0)
        return form.charges[atom] > 0 and self._valence(form, atom) < full

    def _takes_bond(self, form: Form, atom: int) -> bool:
        return self.graph.elements[atom] == "S" or self._lacks_octet(form, atom)

    def _sp_atoms(self, form: Form) -> list[int]:
        orders, elements = form.orders, self.graph.elements
        return [
            atom
            for atom, links in enumerate(self.links)
            if sum([orders[bond] for _, bond in links]) - len(links) > 1 and elements[atom] != "S"
        ]

    def _faults(self, form: Form) -> tuple[int, int, int, bool]:
        """What rules a form out: charges, open octets, straight ring atoms, hypervalent S."""
        site = form.radical
        return (
            sum(map(abs, form.charges)),
            sum(self._lacks_octet(form, atom) for atom, q in enumerate(form.charges) if q > 0),
            len(self.ring_atoms.intersection(self._sp_atoms(form))),
            site is not None and self.graph.elements[site] == "S" and self._valence(form, site) > 1,
        )

    def _rank(self, form: Form) -> tuple[int, ...]:
        """Lower for the form a chemist would draw."""
        elements, site = self.graph.elements, form.radical
        cumulated = sum(form.orders[self.links[a][0][1]] == 2 for a in self._sp_atoms(form))
        return (
            sum(q * _PULL.get(elements[atom], 4) for atom, q in enumerate(form.charges) if q),
            0 if site is None else _PULL.get(elements[site], 4),
            cumulated,
            0 if site is None else -len(self.links[site]),
        )

    def _could_turn_aromatic(self) -> bool:
        return bool(self.ring_atoms)

    def _most_aromatic(self, forms: list[Form]) -> dict[Form, Drawing]:
        """Kekulé structures of one aromatic drawing are drawn only once."""
        drawings: dict[Form, tuple[int, Drawing]] = {}
        known: dict[tuple[Any, ...], list[list[tuple[int, int]]]] = {}
        for form in forms:
            alike = known.setdefault((form.radical, form.charges), [])
            if any(all(form.orders[bond] == order for bond, order in rest) for rest in alike):
                continue
            drawing = self._draw(form)
            between = drawing.mol.GetBondBetweenAtoms
            rest = [
                (bond, order)
                for bond, order in enumerate(form.orders)
                if not between(*self.pairs[bond]).GetIsAromatic()
            ]
            alike.append(rest)
            drawings[form] = len(rest), drawing
        fewest = min(count for count, _ in drawings.values())
        return {form: drawing for form, (count, drawing) in drawings.items() if count == fewest}

    def _spelling(self, form: Form, drawings: dict[Form, Drawing]) -> str:
        if form == self.drawn:
            return self.smiles
        return (drawings.get(form) or self._draw(form)).smiles

    def _kekule_mol(self) -> Any:
        if self.template is None:
            self.template = Chem.MolFromSmiles(self.smiles)
            Chem.Kekulize(self.template, clearAromaticFlags=True)
        return self.template

    def _draw(self, form: Form) -> Drawing:
        mol = Chem.Mol(self._kekule_mol())
        touched = {form.radical, self.drawn.radical}
        for pair, order, before in zip(self.pairs, form.orders, self.drawn.orders, strict=True):
            if order != before:
                bond = mol.GetBondBetweenAtoms(*pair)
                bond.SetBondType(_BOND_TYPES[order])
                bond.SetStereo(Chem.BondStereo.STEREONONE)
                touched.update(pair)
        touched.update(a for a, q in enumerate(form.charges) if q != self.drawn.charges[a])
        for index in touched:
            if index is not None:
                atom = mol.GetAtomWithIdx(index)
                atom.SetNoImplicit(True)
                atom.SetNumExplicitHs(self.graph.hydrogens[index])
                atom.SetFormalCharge(form.charges[index])
                atom.SetNumRadicalElectrons(int(index == form.radical))
        Chem.SanitizeMol(mol)
        return Drawing(Chem.MolToSmiles(mol), mol)


def _changed(values: tuple[int, ...], *steps: tuple[int, int]) -> tuple[int, ...]:
    changed = list(values)
    for index, step in steps:
        changed[index] += step
    return tuple(changed)
