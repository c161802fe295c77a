"""The interval of a reaction, in which the errors of shared terms cancel."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from thermocore.model import Array
from thermocore.uncertainty import Uncertainty


@dataclass(frozen=True, slots=True)
class Loadings:
    """Independent errors that add up to an estimate's: 95 % half-widths of dHf, S and Cp.

    A quantity that the estimate lacks has NaN for its `scatter`.
    """

    terms: Mapping[str, Array]
    scatter: Array  # what no term explains
    species: str  # two copies of one species share even that


@dataclass(slots=True)
class TermErrors:
    """`thermocore.uncertainty.SharedErrors` for a fitted scheme, worked out only when needed."""

    origin: int
    find: Callable[..., Loadings]
    arguments: tuple[Any, ...]

    def combine(self, parts: Sequence[tuple[float, "TermErrors"]]) -> Uncertainty:
        totals: dict[str, Array] = {}
        for coefficient, errors in parts:
            loadings = errors.find(*errors.arguments)
            for name, widths in (*loadings.terms.items(), (loadings.species, loadings.scatter)):
                totals[name] = totals.get(name, 0.0) + coefficient * widths
        widths = np.sqrt(np.square(list(totals.values())).sum(0)).tolist()
        return Uncertainty(*(None if math.isnan(width) else width for width in widths))

    def __reduce__(self) -> tuple[Any, ...]:
        """Travel between processes as the loadings, not as the whole scheme that finds them."""
        loadings = self.find(*self.arguments)
        arguments = loadings.terms, loadings.scatter, loadings.species
        return TermErrors, (self.origin, Loadings, arguments)
