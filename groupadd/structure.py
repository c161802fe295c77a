"""The typed structure that every scheme reads: the same however the species was written."""

import re
from dataclasses import dataclass, replace
from typing import Any

from groupadd.graph import Bonds, Graph, read_graph
from groupadd.parsing import canonical_smiles
from groupadd.resonance import Resonance, may_resonate
from groupadd.rings import Ring, find_rings, ring_bonds
from groupadd.stereo import Centres, DoubleBond, read_marks

HALOGENS = frozenset({"F", "Cl", "Br", "I"})
_COVERED = HALOGENS | {"C", "H", "N", "O", "S"}
_ODD_NOTATION = re.compile(r"\[\d|[.<>~$]")
_ELSEWHERE = "Use a species file or a quantum-chemistry output."
HYDRATE = "it is a hydrate, which only --scheme salmon-dalmazzone covers. Give one molecule."


@dataclass(eq=False, slots=True)
class Structure(Graph):
    """A species, drawn in its representative resonance form. Treat it as read-only.

    Atoms are numbered as in `Chem.MolFromSmiles(identity)`. If `refusal` is set, only `smiles`,
    `identity`, `composition` and `multiplicity` have a meaning.
    """

    smiles: str  # canonical, of the form that was typed
    identity: str  # canonical SMILES of one form, the same for all; stereo marks are kept
    refusal: str | None  # why group additivity cannot treat it
    rings: tuple[Ring, ...]  # smallest first
    radical_sites: tuple[int, ...]  # where the unpaired electron is in any form
    highest_orders: Bonds  # of each bond in any form; above 1, it does not rotate
    linear_atoms: frozenset[int]  # those with a triple bond or two double bonds in any form
    centres: Centres  # marked stereocentres
    double_bonds: tuple[DoubleBond, ...]  # marked cis or trans, in this or another form
    waters: int = 0  # of hydration; counted in `composition`, but not among the atoms

    @property
    def composition(self) -> dict[str, int]:
        counts: dict[str, int] = {}
        for element in self.elements:
            counts[element] = counts.get(element, 0) + 1
        if self.waters:
            counts["O"] = counts.get("O", 0) + self.waters
        if hydrogens := sum(self.hydrogens) + 2 * self.waters:
            counts["H"] = counts.get("H", 0) + hydrogens
        return counts

    @property
    def atom_count(self) -> int:
        """Hydrogens included."""
        return len(self.elements) + sum(self.hydrogens)

    @property
    def multiplicity(self) -> int:
        return 1 + sum(self.unpaired)

    @property
    def is_linear(self) -> bool:
        return not self.rings and all(
            len(others) + self.hydrogens[atom] < 2 + (atom in self.linear_atoms)
            for atom, others in enumerate(self.bonds)
        )

    @property
    def rotors(self) -> int:
        """Internal rotations: single bonds outside rings, with an atom off the axis at each end."""
        orders, linear = self.highest_orders, self.linear_atoms
        in_rings = {bond for ring in self.rings for bond in ring_bonds(ring)}
        count = 0
        for start, others in enumerate(orders):
            if start in linear or len(others) + self.hydrogens[start] < 2:
                continue
            for first, order in others.items():
                before, end, lowest = start, first, order
                while end in linear and len(orders[end]) == 2 and end != start:
                    before, end = end, sum(orders[end]) - before
                    lowest = min(lowest, orders[before][end])
                if start < end and lowest == 1 and end not in linear:
                    bond = (start, first) if start < first else (first, start)
                    count += len(orders[end]) + self.hydrogens[end] > 1 and bond not in in_rings
        return count


def parse(structure: Any) -> Structure:
    """Type a SMILES, an InChI or an RDKit Mol. Raises `SpeciesError` if it is not a structure."""
    if isinstance(structure, Structure):
        return structure
    smiles = canonical_smiles(structure)
    if "." in smiles:
        fragments = smiles.split(".")
        if len(dry := [fragment for fragment in fragments if fragment != "O"]) == 1:
            return _hydrate(_typed(canonical_smiles(dry[0]), smiles), len(fragments) - 1)
    return _typed(smiles, smiles)


def identity(structure: Any) -> str:
    """One SMILES per species, for any atom order, Kekulé spelling or resonance form.

    >>> identity("C=C[O]") == identity("[CH2]C=O")
    True
    """
    return parse(structure).identity


def _hydrate(dry: Structure, waters: int) -> Structure:
    identity = dry.identity + ".O" * waters
    return replace(dry, identity=identity, refusal=dry.refusal or HYDRATE, waters=waters)


def _typed(spelling: str, typed: str, *, settled: bool = False) -> Structure:
    graph = read_graph(spelling)
    refusal = _refusal(graph, spelling)
    rings = () if refusal else find_rings(graph.bonds)
    centres, double_bonds = ({}, ()) if refusal else read_marks(spelling)
    if not refusal and may_resonate(graph, rings):
        resonance = Resonance(graph, rings, spelling)
        marked = tuple((min(bond.a, bond.b), max(bond.a, bond.b)) for bond in double_bonds)
        if not settled and (best := resonance.best(keeping=marked)[1]) != spelling:
            return _typed(best, typed, settled=True)
        if marked:  # the marks decide the spelling, but must not decide the groups
            graph = resonance.as_graph(resonance.best()[0])
        sites, highest = resonance.radical_sites(), resonance.highest_orders()
        linear = resonance.linear_atoms()
    else:
        sites = (graph.unpaired.index(1),) if 1 in graph.unpaired else ()
        highest, linear = graph.bonds, _linear_atoms(graph, spelling)
    return Structure(
        *(graph.elements, graph.hydrogens, graph.charges, graph.unpaired, graph.aromatic),
        *(graph.bonds, typed, spelling, refusal, rings, sites, highest, linear),
        *(centres, double_bonds),
    )


def _linear_atoms(graph: Graph, smiles: str) -> frozenset[int]:
    if "#" not in smiles and smiles.count("=") < 2:
        return frozenset()
    return frozenset(
        atom
        for atom, others in enumerate(graph.bonds)
        if sum(others.values()) - len(others) >= 2 and graph.elements[atom] != "S"
    )


def _refusal(graph: Graph, smiles: str) -> str | None:
    if odd := _ODD_NOTATION.search(smiles):
        if "." in smiles:
            return "it has several fragments, as a salt or a mixture does. Give one molecule."
        if odd[0].startswith("["):
            return f"group additivity does not tell isotopes apart. {_ELSEWHERE}"
        return f"group additivity has no dative, quadruple or unspecified bonds. {_ELSEWHERE}"
    if charge := sum(graph.charges):
        return f"it is an ion (charge {charge:+d}), and groups cover neutral species. {_ELSEWHERE}"
    if not _COVERED.issuperset(graph.elements):
        others = ", ".join(sorted(set(graph.elements) - _COVERED))
        return f"groups cover C, H, N, O, S, F, Cl, Br and I, but not {others}. {_ELSEWHERE}"
    if "H" in graph.elements or (len(graph.elements) == 1 and not graph.hydrogens[0]):
        return f"a free atom or H2 has no groups. {_ELSEWHERE}"
    if (unpaired := sum(graph.unpaired)) > 1:
        kind = "a carbene or nitrene" if max(graph.unpaired) > 1 else "a biradical"
        return (
            f"it is {kind} ({unpaired} non-bonding electrons), and groups cover closed shells "
            f"and monoradicals. {_ELSEWHERE}"
        )
    return None
