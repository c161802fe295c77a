"""From held-out errors to 95 % intervals.

A term's variance is factors / (1 / prior + precision / dilution), and terms count as independent.
The dilution and the factors, one for each trait of a term, maximise the likelihood of the held-out
errors. A coverage factor for each phase then puts 95 % of those errors inside the interval.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize, sparse

from groupadd.fitted.regression import Variances
from groupadd.fitted.scheme_file import Calibration
from thermocore.model import Array

_FREEDOM = 3.0  # held-out errors have heavy tails
_USUAL_COVERAGE = 3.2  # Student's t for that freedom
_ENOUGH = 20  # errors, for a 95th percentile
_STIFFNESS, _ROUNDS = 6.0, 12


@dataclass(frozen=True)
class Fold:
    """The rows that one fit did not see, and the precision of its terms."""

    rows: np.ndarray
    squared_counts: sparse.csr_array
    precision: Array


@dataclass(frozen=True)
class ErrorModel:
    prior: Array
    factors: Variances
    scatter: float
    dilution: float = 1.0

    def term_variances(self, precision: Array) -> Array:
        return self.factors.values / (1 / self.prior + precision / self.dilution)

    def row_variances(self, folds: Sequence[Fold]) -> Array:
        variances = np.empty(sum(len(fold.rows) for fold in folds))
        for fold in folds:
            variances[fold.rows] = fold.squared_counts @ self.term_variances(fold.precision)
        return variances + self.scatter**2

    def fitted(self, folds: Sequence[Fold], errors: Array) -> "ErrorModel":
        known = np.isfinite(errors)
        if known.sum() < _ENOUGH:
            return self
        squares = np.where(known, errors, 0) ** 2

        def cost(logs: Array) -> float:
            model = replace(self, dilution=np.exp(logs[0]))
            variances = np.exp(logs[1]) * model.row_variances(folds)
            each = np.log(variances) + (_FREEDOM + 1) * np.log1p(squares / _FREEDOM / variances)
            return float(each[known].sum() + logs @ logs)

        options = {"xatol": 0.05, "fatol": 0.5, "initial_simplex": [[0, 0], [-2, 0], [0, 1]]}
        best = np.exp(optimize.minimize(cost, [0, 0], method="Nelder-Mead", options=options).x)
        model = replace(self, dilution=float(best[0]))
        for _ in range(_ROUNDS):
            model = model._with_better_factors(folds, squares / best[1], known)
        return model

    def _with_better_factors(
        self, folds: Sequence[Fold], squares: Array, known: np.ndarray
    ) -> "ErrorModel":
        """Each term answers for its share of the variance of each row."""
        variances = self.row_variances(folds)
        surprise = (_FREEDOM + 1) * squares / (_FREEDOM * variances + squares)
        by_row = np.column_stack([surprise, known]) / variances[:, None]
        shares = np.zeros((len(self.prior), 2))
        for fold in folds:
            terms = self.term_variances(fold.precision)[:, None]
            shares += terms * (fold.squared_counts.T @ by_row[fold.rows])
        return replace(self, factors=self.factors.updated(shares[:, 0], shares[:, 1]))


def plain_error_model(prior: Array, traits: sparse.csr_array, scatter: float) -> ErrorModel:
    """With every factor at one."""
    ones, by_trait = np.ones(len(prior)), np.ones(traits.shape[1])
    factors = Variances(ones, traits, _STIFFNESS * by_trait, 0 * by_trait, 0 * ones)
    return ErrorModel(prior, factors, scatter)


def calibrate(ratios: Array, scatter: float) -> Calibration:
    """From one phase's errors over their deviations. If few, the interval holds the worst."""
    ratios = np.abs(ratios[np.isfinite(ratios)])
    if len(ratios) < _ENOUGH:
        coverage = ratios.max(initial=_USUAL_COVERAGE)
    else:
        coverage = max(np.quantile(ratios, 0.95, method="higher"), 0.1)
    return Calibration(float(f"{coverage:.3g}"), float(f"{scatter:.3g}"))
