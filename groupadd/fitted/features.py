"""A feature: one thing that a chemist sees in a structure, and the fitted terms behind it."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

# Most features recur from one molecule to the next, so each is worked out once.
remembered = lru_cache(maxsize=1 << 15)


@dataclass(frozen=True, eq=False, slots=True)
class Feature:
    """A term is named `family detail`. One that is listed twice counts twice."""

    name: str
    heading: str
    terms: tuple[str, ...]
    keys: tuple[str, ...] = ()  # the terms whose numbers of compounds say how well this is known
    amounts: tuple[tuple[str, float], ...] = ()  # terms that are measured rather than counted


def either_way(*parts: str) -> str:
    """One name for a path, from whichever end it is read."""
    forwards, backwards = "".join(parts), "".join(parts[::-1])
    return forwards if forwards < backwards else backwards


def bracketed(names: Iterable[str]) -> str:
    """`(C)(C)(O)`, in alphabetical order."""
    ordered = sorted(names)
    return f"({')('.join(ordered)})" if ordered else ""
