"""Ridge regression with many more terms than rows, solved by conjugate gradients."""

import numpy as np
from scipy import linalg, sparse

from thermocore.model import Array

_EXACT_TERMS = 1200  # the preconditioner treats this many of the best-determined terms exactly
_MAX_ITERATIONS = 2000


class Ridge:
    """The most probable `terms` in y = X terms + noise, when both are independent Gaussians.

    It solves the dual system (X prior X' + noise) a = y, whose size is the number of rows.
    """

    def __init__(self, X: sparse.csr_array, prior: Array, noise: Array) -> None:
        self._X, self._prior, self._noise = X, prior[:, None], noise[:, None]
        self._squares = squares = X.power(2)
        strength = prior * (squares.T @ (1 / noise))
        self._exact = exact = np.sort(np.argsort(-strength, kind="stable")[:_EXACT_TERMS])
        rest = prior.copy()
        rest[exact] = 0
        self._diagonal = (noise + squares @ rest)[:, None]
        self._strong = X[:, exact].multiply(np.sqrt(prior[exact])).tocsr()
        core = (self._strong.T @ self._strong.multiply(1 / self._diagonal).tocsr()).toarray()
        self._factor = linalg.cho_factor(core + np.eye(len(exact)), check_finite=False)

    def solve(self, Y: Array, tolerance: float) -> Array:
        """The terms for each column of Y; `tolerance` is in units of a row's scatter."""
        dual, residual = np.zeros_like(Y), Y.copy()
        direction = self._precondition(residual)
        size = (residual * direction).sum(0)
        for _ in range(_MAX_ITERATIONS):
            if size.max() <= tolerance**2 * len(Y):
                break
            image = self._X @ (self._prior * (self._X.T @ direction)) + self._noise * direction
            step = _ratio(size, (direction * image).sum(0))
            dual += step * direction
            residual -= step * image
            better = self._precondition(residual)
            size, previous = (residual * better).sum(0), size
            direction = better + _ratio(size, previous) * direction
        terms = np.asarray(self._prior * (self._X.T @ dual))
        # A residual that is small beside a broad prior may still be many kJ/mol: absorb it.
        terms[self._exact] += np.sqrt(self._prior[self._exact]) * self._strong_terms(residual)
        return terms

    def precision(self) -> Array:
        """What the rows say of each term, as 1 / variance.

        Rows that share a term tend to share their errors, so n of them count as its fourth root.
        """
        rows = np.maximum(np.bincount(self._X.indices, minlength=self._X.shape[1]), 1)
        return np.asarray(self._squares.T @ (1 / self._diagonal[:, 0]) / rows**0.75)

    def _strong_terms(self, residual: Array) -> Array:
        pull = self._strong.T @ (residual / self._diagonal)
        return np.asarray(linalg.cho_solve(self._factor, pull, check_finite=False))

    def _precondition(self, residual: Array) -> Array:
        """Woodbury's inverse of the strong terms' covariance plus a diagonal for the rest."""
        return np.asarray((residual - self._strong @ self._strong_terms(residual)) / self._diagonal)


def _ratio(top: Array, bottom: Array) -> Array:
    """top / bottom, and zero for a column that has already converged exactly."""
    return np.asarray(np.divide(top, bottom, out=np.zeros_like(top), where=bottom > 0))
