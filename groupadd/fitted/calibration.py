"""From held-out errors to 95 % intervals.

A term's variance is 1 / (1 / prior + precision / dilution). The dilution, a scale and the scatter
that no term explains maximise the likelihood of the held-out errors. A coverage factor for each
phase then puts 95 % of those errors inside the interval.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import optimize, sparse

from groupadd.fitted.scheme_file import Calibration
from thermocore.model import Array

_FREEDOM = 4.0  # held-out errors have heavy tails
_USUAL_COVERAGE = 2.8  # Student's t for that freedom
_ENOUGH = 20  # errors, for a 95th percentile


@dataclass(frozen=True)
class Fold:
    """The rows that one fit did not see, and the precision of its terms."""

    rows: np.ndarray
    squared_counts: sparse.csr_array
    precision: Array


def term_variances(prior: Array, precision: Array, dilution: float) -> Array:
    return 1 / (1 / prior + precision / dilution)


def held_out_variances(folds: Sequence[Fold], size: int, prior: Array, dilution: float) -> Array:
    variances = np.full(size, np.nan)
    for fold in folds:
        variances[fold.rows] = fold.squared_counts @ term_variances(prior, fold.precision, dilution)
    return variances


def fit_dilution(
    folds: Sequence[Fold], errors: Array, noise: Array, prior: Array
) -> tuple[float, float]:
    """The dilution, and the scatter as it stands beside the terms' deviations."""
    known = np.isfinite(errors)
    typical = float(np.sqrt(np.median(noise)))
    if known.sum() < _ENOUGH:
        return 1.0, typical

    def cost(logs: Array) -> float:
        dilution, scale, scatter = np.exp(logs)
        terms = held_out_variances(folds, len(errors), prior, dilution)
        variances = (scale * (terms + (scatter * typical) ** 2) + noise)[known]
        tails = np.log1p(errors[known] ** 2 / (_FREEDOM * variances))
        return float(np.sum(np.log(variances) + (_FREEDOM + 1) * tails) + logs @ logs)

    options = {
        "xatol": 0.02,
        "fatol": 0.05,
        "initial_simplex": np.vstack([np.zeros(3), -np.eye(3)]),
    }
    best = optimize.minimize(cost, np.zeros(3), method="Nelder-Mead", options=options).x
    return math.exp(best[0]), math.exp(best[2]) * typical


def calibrate(errors: Array, variances: Array, scatter: float) -> Calibration:
    """For one phase. With few errors, the interval is wide enough for the worst of them."""
    ratios = np.abs(errors) / np.sqrt(variances + scatter**2)
    ratios = ratios[np.isfinite(ratios)]
    if len(ratios) < _ENOUGH:
        coverage = ratios.max(initial=_USUAL_COVERAGE)
    else:
        coverage = max(np.quantile(ratios, 0.95, method="higher"), 0.1)
    return Calibration(float(f"{coverage:.3g}"), float(f"{scatter:.3g}"))
