"""The one resonance form that stands for a species.

The choice rests on the drawing alone and never on an estimate: picking the form with the lowest
enthalpy would reward whichever form a scheme gets most wrong.
"""

from collections.abc import Sequence

from groupadd.graph import AROMATIC
from groupadd.lewis import Form, Skeleton
from groupadd.resonance import Resonance
from groupadd.stereo import DoubleBond

_PULL = {"S": 0, "C": 1, "N": 2, "O": 3}  # a radical prefers the first, a negative charge the last
_HALOGEN_PULL = 4


def representative_spelling(resonance: Resonance, marks: Sequence[DoubleBond]) -> str:
    """The SMILES of the best form that can carry all the cis and trans marks."""
    skeleton = resonance.skeleton
    marked = [skeleton.pairs.index((min(m.a, m.b), max(m.a, m.b))) for m in marks]
    forms = [form for form in resonance.forms if all(form.orders[bond] == 2 for bond in marked)]
    return min(map(skeleton.spelling, _best(resonance, forms or [skeleton.drawn])))


def representative_form(resonance: Resonance) -> Form:
    """The best form of all, chosen as if there were no marks."""
    forms = _best(resonance, resonance.forms)
    return min(forms, key=lambda form: resonance.skeleton.spelling(form, stereo=False))


def _best(resonance: Resonance, forms: list[Form]) -> list[Form]:
    skeleton = resonance.skeleton
    if len(forms) > 1 and resonance.ring_atoms:
        forms = _most_aromatic(skeleton, forms)
    ranks = [_rank(skeleton, form) for form in forms]
    first = min(ranks)
    return [form for form, rank in zip(forms, ranks, strict=True) if rank == first]


def _most_aromatic(skeleton: Skeleton, forms: list[Form]) -> list[Form]:
    """Of forms that differ only inside aromatic rings, one is kept."""
    outside: dict[Form, list[int]] = {}  # the bonds that are not aromatic
    by_site: dict[tuple[int | None, tuple[int, ...]], list[Form]] = {}
    for form in forms:
        known = by_site.setdefault((form.radical, form.charges), [])
        if not any(all(form.orders[b] == old.orders[b] for b in outside[old]) for old in known):
            known.append(form)
            orders = skeleton.perceived_orders(form)
            outside[form] = [bond for bond, order in enumerate(orders) if order != AROMATIC]
    fewest = min(map(len, outside.values()))
    return [form for form, bonds in outside.items() if len(bonds) == fewest]


def _rank(skeleton: Skeleton, form: Form) -> tuple[int, ...]:
    """Lower for the form a chemist would draw: vinoxy on carbon, propargyl with its triple bond."""

    def pull(atom: int) -> int:
        return _PULL.get(skeleton.graph.elements[atom], _HALOGEN_PULL)

    site = form.radical
    return (
        sum(charge * pull(atom) for atom, charge in enumerate(form.charges) if charge),
        0 if site is None else pull(site),
        sum(len(skeleton.links[atom]) for atom, charge in enumerate(form.charges) if charge < 0),
        sum(form.orders[skeleton.links[a][0][1]] == 2 for a in skeleton.linear_atoms(form)),
        0 if site is None else -len(skeleton.links[site]),
    )
