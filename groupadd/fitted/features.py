"""A feature: one thing that a chemist sees in a structure, and the fitted terms behind it.

A term is named `family detail`. A molecule has some 250 of them, so they are held packed: eight
bytes each for a number that stands for the name, and an amount. Lists of terms then join as
bytes do, and a whole batch is counted with one sort. The numbers hold only within this process.
"""

import struct
import threading
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from thermocore.model import Array

Terms: TypeAlias = bytes
Indices: TypeAlias = NDArray[np.int64]

# Most features recur from one molecule to the next, so each is worked out once.
remembered = lru_cache(maxsize=1 << 16)

MAX_BATCH = 1 << 11
_AMOUNT_BITS, _NUMBER_BITS = 27, 25
_ZERO = 1 << (_AMOUNT_BITS - 1)
_STEPS = 64  # amounts are multiples of 1/64, so that sums of terms are exact in any order
_CODE = struct.Struct("=q")

NAMES: list[str] = []  # of the terms met so far, by number


class _Register(dict[str, Terms]):
    _lock = threading.Lock()

    def __missing__(self, name: str) -> Terms:
        with self._lock:
            if name not in self:
                NAMES.append(name)
                self[name] = _CODE.pack((len(NAMES) - 1 << _AMOUNT_BITS) + _ZERO + _STEPS)
        return self[name]


once = _Register().__getitem__  # one count of the term with this name


def counted(*names: str) -> Terms:
    return b"".join(map(once, names))


def measured(name: str, amount: float) -> Terms:
    steps = round(amount * _STEPS)
    return _CODE.pack(_CODE.unpack(once(name))[0] + steps - _STEPS) if steps else b""


@dataclass(eq=False, slots=True)
class Feature:
    """Shared between molecules: treat it as read-only."""

    name: str
    heading: str
    terms: Terms
    keys: tuple[str, ...] = ()  # the terms whose numbers of compounds say how well this is known


class Tally(NamedTuple):
    """A sparse matrix of amounts: entry n is in row `rows[n]` and belongs to term `numbers[n]`."""

    rows: Indices  # ascending
    numbers: Indices
    amounts: Array


def tally(batch: Sequence[Terms]) -> Tally:
    """Add up the amounts of each term, for each of up to MAX_BATCH lists."""
    rows = np.repeat(np.arange(len(batch)), [len(terms) // _CODE.size for terms in batch])
    codes = np.frombuffer(b"".join(batch), np.int64) + (rows << _AMOUNT_BITS + _NUMBER_BITS)
    codes.sort()
    places = codes >> _AMOUNT_BITS
    ends = np.flatnonzero(np.diff(places, append=-1))
    running = np.cumsum((codes & 2 * _ZERO - 1) - _ZERO)[ends]
    places = places[ends]
    amounts = np.diff(running, prepend=0) / _STEPS
    return Tally(places >> _NUMBER_BITS, places & (1 << _NUMBER_BITS) - 1, amounts)


def joined(features: Iterable[Feature]) -> Terms:
    return b"".join([feature.terms for feature in features])


def named_amounts(terms: Terms) -> dict[str, float]:
    """By name, in alphabetical order."""
    _, numbers, amounts = tally([terms])
    pairs = zip(map(NAMES.__getitem__, numbers.tolist()), amounts.tolist(), strict=True)
    return {name: amount for name, amount in sorted(pairs) if amount}


def either_way(*parts: str) -> str:
    """One name for a path, from whichever end it is read."""
    forwards, backwards = "".join(parts), "".join(parts[::-1])
    return forwards if forwards < backwards else backwards


def bracketed(names: Iterable[str]) -> str:
    """`(C)(C)(O)`, in alphabetical order."""
    ordered = sorted(names)
    return f"({')('.join(ordered)})" if ordered else ""
