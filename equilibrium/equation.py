"""Reading a chemical equation into words and coefficients."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from thermocore.errors import InputError

MAX_TERMS = 100
MAX_LENGTH = 20_000
RADICAL_DOTS = "•·∙⋅\N{COMBINING DOT ABOVE}"

# SMILES use `=` and `+` too, so these separate only with spaces round them.
_ARROW = re.compile(r"(?<!\S)(?:<?={1,2}>|<?-{1,2}>|=|[→⟶↔⟷⇌⇋⇄⇆⇒⇔])(?!\S)")
_PLUS = re.compile(r"(?<!\S)\+(?!\S)")
_FALLOFF_PARTNER = re.compile(r"\(\s*\+\s*([^\s+]+?)\s*\)$")
_NUMBER = r"[0-9]{1,9}/[0-9]{1,9}|[0-9]{0,9}\.[0-9]{1,17}|[0-9]{1,9}"
# With no space a letter or bracket must follow, so that `2-butanol` stays a name.
_COEFFICIENT = re.compile(
    rf"({_NUMBER})(?:\s*[*\u00d7]\s*|\s+|(?=[A-Za-z\[({RADICAL_DOTS}]))(\S.*)", re.DOTALL
)
_TYPESET = str.maketrans("₀₁₂₃₄₅₆₇₈₉\N{SCRIPT SMALL L}", "0123456789l")
_MIXED_NUMBER = re.compile(r"([0-9]{0,6}) ?([¼-¾⅐-⅞]|(?<= )[0-9]{1,3}/[1-9][0-9]{0,2}(?![0-9]))")


@dataclass(frozen=True)
class Word:
    """One term as written. `coefficient` is None if it was left out."""

    text: str
    coefficient: Fraction | None = None


def parse_equation(
    equation: str, is_name: Callable[[str], bool] = lambda text: False
) -> tuple[list[Word], list[Word]]:
    """The reactants and products of an equation, without its third body.

    A term that `is_name` accepts is never split, so a species called `2B` is not two of `B`.
    """
    if len(equation) > MAX_LENGTH or len(_PLUS.findall(equation)) + 2 > MAX_TERMS:
        raise InputError(f"an equation may have {MAX_TERMS} terms and {MAX_LENGTH} characters.")
    equation = equation.strip()
    try:
        sides = _ARROW.split(equation)
        if len(sides) != 2:
            raise ValueError("it needs one `=` (or `<=>`, `=>`, `->`) with a space on each side")
        (reactants, left), (products, right) = (_side(side, is_name) for side in sides)
        if left != right:
            raise ValueError("a third body must stand on both sides")
    except ValueError as error:
        raise InputError(
            f"{equation!r} is not an equation: {error}. Write it like 2 H2 + O2 = 2 H2O."
        ) from None
    return reactants, products


def _side(side: str, is_name: Callable[[str], bool]) -> tuple[list[Word], list[str]]:
    """The species of one side, and its third bodies, which have no part in the equilibrium."""
    side, third_bodies = side.strip(), []
    if partner := _FALLOFF_PARTNER.search(side):
        side, third_bodies = side[: partner.start()], [partner[1].upper()]
    words = []
    for term in map(str.strip, _PLUS.split(side)):
        if term in ("M", "m") and not is_name(term):
            third_bodies.append("M")
        else:
            words.append(_word(term, is_name))
    if not words:
        raise ValueError("a side has no species")
    return words, third_bodies


def _word(term: str, is_name: Callable[[str], bool]) -> Word:
    if not term:
        raise ValueError("a species is missing beside a `+` or `=`")
    if is_name(term):
        return Word(term)
    term = term.translate(_TYPESET)
    if mixed := _MIXED_NUMBER.match(term):  # 1½ or 1 1/2
        part = unicodedata.normalize("NFKC", mixed[2]).replace("\N{FRACTION SLASH}", "/")
        term = f"{int(mixed[1] or 0) + Fraction(part)} {term[mixed.end() :]}"
    match = _COEFFICIENT.fullmatch(term)
    if not match:
        return Word(term)
    if any(float(part) == 0 for part in match[1].split("/")):
        raise ValueError(f"the coefficient of {match[2]!r} must be a number above zero")
    return Word(match[2], Fraction(match[1]))
