"""The fit of one quantity, with its cross-validation."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from groupadd.fitted.calibration import Fold, calibrate, plain_error_model
from groupadd.fitted.measurements import Measurement, noise_traits
from groupadd.fitted.priors import signature, starting_variance
from groupadd.fitted.regression import Regression, Variances
from groupadd.fitted.scheme_file import QUANTITIES, Calibration
from groupadd.fitted.terms import LAYERS, family
from thermocore.model import Array
from thermocore.species import Phase, Quantity

# Standard deviations of a row, in J/mol and J/mol/K: before tuning, and at the least.
_NOISE = {"dHf298": (2e3, 300.0), "S298": (2.0, 0.3), "Cp298": (1.0, 0.2)}
_TUNING_ROUNDS, _FINAL_ROUNDS, _FOLD_ROUNDS = 9, 3, 2
_ENOUGH_TO_TUNE = 20  # rows, beside a prior scheme
# A prior scheme's own errors have heavy tails, so new data may move it by more than its deviations.
_PRIOR_LOOSENING = 4.0
_REFIT_LENIENCE = 4.0  # times the starting noise
_SCATTER = 0.2  # of a typical row's noise: the error that is left when every term cancels


@dataclass(frozen=True)
class Problem:
    """The rows that give one quantity, less what is already known of them."""

    quantity: Quantity
    measurements: Sequence[Measurement]
    folds: np.ndarray
    terms: Sequence[str]
    X: sparse.csr_array
    Y: Array


@dataclass(frozen=True)
class Prior:
    """What an earlier scheme says of the terms of a problem."""

    variances: Array
    calibrations: Mapping[Phase, Calibration]


@dataclass(frozen=True)
class QuantityFit:
    changes: Array  # by term, a column for each of Y
    variances: Array  # by term
    log_factors: dict[str, float]
    calibrations: dict[Phase, Calibration]
    errors: Array  # by row: held-out estimate minus value, in the first column; NaN if none
    half_widths: Array  # by row, held out
    weights: Array  # by row


def count_matrix(rows: Iterable[Mapping[str, float]]) -> tuple[sparse.csr_array, list[str]]:
    """A sparse matrix with a column for each name, in sorted order."""
    rows = list(rows)
    names = sorted(set().union(*rows))
    column = {name: index for index, name in enumerate(names)}
    indices = np.array([column[name] for row in rows for name in row], dtype=np.int32)
    values = np.array([value for row in rows for value in row.values()], dtype=float)
    starts = np.cumsum([0, *map(len, rows)], dtype=np.int32)
    matrix = sparse.csr_array((values, indices, starts), shape=(len(rows), len(names)))
    matrix.sort_indices()
    return matrix, names


def rough_fit(problem: Problem) -> Array:
    """The terms from the starting variances, with no tuning."""
    return _regression(problem, None)[0].solved(_FOLD_ROUNDS)[0][: len(problem.terms)]


def fit_quantity(problem: Problem, prior: Prior | None) -> QuantityFit:
    model, trait_names = _regression(problem, prior)
    if prior is None or len(problem.Y) >= _ENOUGH_TO_TUNE:
        model = model.tuned(_TUNING_ROUNDS)
    changes, final, precision = model.solved(_FINAL_ROUNDS if prior is None else _TUNING_ROUNDS)
    errors, folds = _cross_validate(final, problem, prior)
    scatter = _SCATTER * float(np.sqrt(np.median(model.noise.values)))
    before = model.prior.values / (_PRIOR_LOOSENING if prior else 1)
    error_model = plain_error_model(before, model.prior.traits, scatter)
    if prior is None:
        error_model = error_model.fitted(folds, errors)
    deviations = np.sqrt(error_model.row_variances(folds))
    calibrations = dict(prior.calibrations) if prior else {}
    half_widths = np.full(len(errors), np.nan)
    for phase in LAYERS:
        if (rows := np.array([m.phase == phase for m in problem.measurements])).any():
            found = calibrate(errors[rows] / deviations[rows], scatter)
            used = calibrations.setdefault(phase, found)
            variances = deviations[rows] ** 2 - scatter**2 + used.scatter**2
            half_widths[rows] = used.coverage * np.sqrt(variances)
    log_factors = (model.prior.log_factors + error_model.factors.log_factors).round(2).tolist()
    size = len(problem.terms)
    return QuantityFit(
        changes[:size],
        error_model.term_variances(precision)[:size],
        {trait: factor for trait, factor in zip(trait_names, log_factors, strict=True) if factor},
        calibrations,
        errors,
        half_widths,
        final.weights,
    )


def _regression(problem: Problem, prior: Prior | None) -> tuple[Regression, list[str]]:
    quantity, rows = problem.quantity, problem.measurements
    offsets = _harmonic_offsets(problem)
    terms = [*problem.terms, *["harmonic torsions"] * offsets.shape[1]]
    start = np.array([starting_variance(family(term), quantity) for term in terms])
    if prior is None:
        term_traits, names = count_matrix(signature(term).traits() for term in terms)
    else:
        start[: len(problem.terms)] = _PRIOR_LOOSENING * prior.variances
        term_traits, names = count_matrix({"all": 1} for _ in terms)
    stiffness = np.array([0.3 if name.startswith(("family ", "all")) else 4.0 for name in names])
    spread = Variances(start, term_traits, stiffness, np.zeros(len(names)), start * 1e-6)
    X = sparse.hstack([problem.X, offsets], format="csr")
    ones = np.ones(len(rows))
    model = Regression(X, problem.Y, spread, _noise(problem), ones, 0 * ones)
    return model.beside_a_prior(_REFIT_LENIENCE * _NOISE[quantity][0]) if prior else model, names


def _harmonic_offsets(problem: Problem) -> sparse.csr_array:
    """Columns that soak up what the harmonic approximation does to S and Cp; then dropped."""
    applies = problem.quantity != "dHf298"
    rotors = [m.structure.rotors * (applies and m.harmonic) for m in problem.measurements]
    return sparse.csr_array(np.column_stack([rotors, np.sign(rotors)]).astype(float))


def _noise(problem: Problem) -> Variances:
    """A row's variance is what it states plus what its source and kind of molecule suggest."""
    column = QUANTITIES.index(problem.quantity)
    usual, least = _NOISE[problem.quantity]
    rows = problem.measurements
    row_traits, names = count_matrix(
        noise_traits(m, m.sources[column]) | {"harmonic": m.harmonic and column > 0} for m in rows
    )
    stated = np.array([(m.dHf298_uncertainty or 0.0) / 2 * (column == 0) for m in rows])
    weights = np.array([m.weight for m in rows])
    start = np.where(stated > 0, usual / 2, usual) ** 2 / weights
    floor = (least**2 + stated**2) / weights
    stiffness = np.array([0.1 if name == "all" else 4.0 for name in names])
    return Variances(start, row_traits, stiffness, np.zeros(len(names)), floor)


def _cross_validate(
    model: Regression, problem: Problem, prior: Prior | None
) -> tuple[Array, list[Fold]]:
    errors, folds = np.full(len(model.Y), np.nan), []
    essential = np.array([family(term).endswith(("element", "link")) for term in problem.terms])
    for number in np.unique(problem.folds):
        held, kept = (
            np.flatnonzero(problem.folds == number),
            np.flatnonzero(problem.folds != number),
        )
        if kept.size:
            terms, _, precision = model.take(kept).solved(_FOLD_ROUNDS)
        else:
            terms, precision = np.zeros((model.X.shape[1], 1)), np.zeros(model.X.shape[1])
        errors[held] = model.X[held] @ terms[:, 0] - model.Y[held, 0]
        if prior is None:  # an estimate would be refused, so its error says nothing
            unseen = essential & (precision[: len(essential)] == 0)
            errors[held[abs(problem.X[held]) @ unseen > 0]] = np.nan
        folds.append(Fold(held, model.X[held].power(2), precision))
    return errors, folds


def subset(problem: Problem, rows: np.ndarray) -> Problem:
    measurements = [problem.measurements[row] for row in rows]
    return replace(
        problem,
        measurements=measurements,
        folds=problem.folds[rows],
        X=problem.X[rows],
        Y=problem.Y[rows],
    )
