"""A reaction from its equation."""

from fractions import Fraction
from typing import Any

import equilibrium.reaction
from equilibrium import stoichiometry
from equilibrium.equation import parse_equation
from equilibrium.stoichiometry import Term
from molthermo.options import Options
from molthermo.reactions.catalogue import Catalogue, Inputs


class Reaction(equilibrium.reaction.Reaction):
    """An element-checked reaction, in K, J/mol and J/mol/K at a standard state of 1 bar.

    A word of the equation is looked for first among `species` (inputs, or a mapping from names
    to inputs), then read as a library name or formula, a SMILES or a file. `balance` finds the
    coefficients that are left out. Other keywords are those of `Options`.

    >>> round(Reaction("H2 + 1/2 O2 = H2O").dh(298.15) / 1000)
    -242
    """

    def __init__(
        self, equation: str, species: Inputs = (), *, balance: bool = False, **options: Any
    ) -> None:
        catalogue = Catalogue(species, Options(**options))
        left, right = parse_equation(equation, catalogue.is_name)
        found = catalogue.find_all([word.text for word in left + right])
        catalogue.review(found)

        written = [word.coefficient for word in left + right]
        if balance:
            numbers = stoichiometry.balance(found[: len(left)], found[len(left) :], written)
        else:
            numbers = [number or Fraction(1) for number in written]
        terms = list(map(Term, numbers, found))
        super().__init__(terms[: len(left)], terms[len(left) :])
