"""From measurements to the parameters of a scheme, afresh or starting from an earlier scheme."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from groupadd.engine import statistical_entropy
from groupadd.fitted.heat_capacity import KNOTS, cp_basis, knots_to_weights, typical_weights
from groupadd.fitted.measurements import Measurement, assign_folds
from groupadd.fitted.priors import is_fitted, prior_deviations, signature
from groupadd.fitted.quantity_fit import (
    Prior,
    Problem,
    QuantityFit,
    count_matrix,
    fit_quantity,
    rough_fit,
    subset,
)
from groupadd.fitted.scheme_file import (
    COLUMNS,
    COMPOUNDS,
    DEVIATIONS,
    QUANTITIES,
    UNITS,
    WEIGHTS,
    Calibration,
    Parameters,
    updated_lines,
)
from groupadd.fitted.terms import LAYERS, count_terms, family
from groupadd.symmetry import symmetry
from thermocore.model import Array
from thermocore.species import Phase, Quantity

FOLDS = 5


@dataclass(frozen=True)
class HeldOut:
    """How one value was estimated by the fit that had not seen its compound, in SI units."""

    measurement: Measurement
    quantity: Quantity
    error: float  # estimate minus value; for Cp, at 300 K
    half_width: float
    weight: float  # in the final fit: about 1, but far less for an outlier


def fit_scheme(
    measurements: Sequence[Measurement], prior: Parameters | None = None
) -> tuple[Parameters, list[HeldOut]]:
    """Fit dHf, S and Cp in all phases. The same rows in the same order give the same result."""
    X, terms = count_matrix(count_terms(m.structure, m.phase) for m in measurements)
    folds = assign_folds(measurements, FOLDS)
    table = _starting_table(terms, prior)
    log_factors = {q: prior.log_factors[q] if prior else {} for q in QUANTITIES}
    calibrations: dict[Phase, dict[Quantity, Calibration]] = {
        phase: dict(prior.calibrations.get(phase, {})) if prior else {} for phase in LAYERS
    }
    held_out: list[HeldOut] = []
    for column, quantity in enumerate(QUANTITIES):
        rows = np.flatnonzero([_gives(m, quantity) for m in measurements])
        if not rows.size:
            continue
        fitted = np.array([is_fitted(family(term), quantity) for term in terms])
        used = np.flatnonzero(fitted & (abs(X[rows]).sum(0) > 0))
        chosen = [measurements[row] for row in rows.tolist()]
        names = [terms[index] for index in used]
        problem = Problem(quantity, chosen, folds[rows], names, X[rows][:, used], np.empty(0))
        known = {p: found[quantity] for p, found in calibrations.items() if quantity in found}
        variances = np.maximum(table[used, DEVIATIONS][:, column], UNITS[DEVIATIONS][column]) ** 2
        fit, block = _fit(problem, table[used], Prior(variances, known) if known else None)
        block[:, DEVIATIONS][:, column] = np.sqrt(fit.variances)
        block[:, COMPOUNDS][:, column] += _count_compounds(problem)
        table[used] = block
        log_factors[quantity] = log_factors[quantity] if known else fit.log_factors
        for phase, calibration in fit.calibrations.items():
            calibrations[phase][quantity] = calibration
        results = zip(chosen, fit.errors, fit.half_widths, fit.weights, strict=True)
        held_out += [HeldOut(m, quantity, *map(float, rest)) for m, *rest in results]
    unseen = table[:, COMPOUNDS] == 0
    for row in np.flatnonzero(unseen.any(1)):
        deviations = prior_deviations(signature(terms[row]), log_factors)
        table[row, DEVIATIONS] = np.where(unseen[row], deviations, table[row, DEVIATIONS])
    sources = Counter(s for m in measurements for s in dict.fromkeys(m.sources) if s)
    sources.update(prior.sources if prior else {})
    covered = {phase: found for phase, found in calibrations.items() if found}
    seen = np.flatnonzero(~unseen.all(1))
    earlier = prior.lines if prior else []
    lines = updated_lines(earlier, [terms[row] for row in seen], _whole_numbers(table[seen]))
    return Parameters(lines, log_factors, covered, dict(sorted(sources.items()))), held_out


def _gives(measurement: Measurement, quantity: Quantity) -> bool:
    if quantity == "Cp298":
        return bool(measurement.Cp)
    return getattr(measurement, quantity) is not None


def _starting_table(terms: list[str], prior: Parameters | None) -> Array:
    """A row in SI units for each term: the prior's, or else what is known before any data."""
    table = np.zeros((len(terms), len(UNITS)))
    for row, term in zip(table, terms, strict=True):
        if prior and (numbers := prior.numbers(term)):
            row[:] = numbers * UNITS
            continue
        row[WEIGHTS] = typical_weights(term)
        if prior:
            row[DEVIATIONS] = prior_deviations(signature(term), prior.log_factors)
    return table


def _fit(problem: Problem, block: Array, prior: Prior | None) -> tuple[QuantityFit, Array]:
    """Fit what the terms in `block` leave unexplained, and add the result to them."""
    if problem.quantity == "Cp298":
        return _fit_heat_capacity(problem, block, prior)
    column = list(COLUMNS).index(problem.quantity)
    values = np.array([getattr(m, problem.quantity) for m in problem.measurements])
    if problem.quantity == "S298":  # groups can add up only the intrinsic entropy
        structures = [m.structure for m in problem.measurements]
        values = values - [statistical_entropy(symmetry(s), s.multiplicity) for s in structures]
    fit = fit_quantity(replace(problem, Y=(values - problem.X @ block[:, column])[:, None]), prior)
    block[:, column] += fit.changes[:, 0]
    return fit, block


def _fit_heat_capacity(
    problem: Problem, block: Array, prior: Prior | None
) -> tuple[QuantityFit, Array]:
    """Every row becomes a whole curve, so that all temperatures are fitted alike.

    A partial curve is completed with the shape that the prior, or else the whole curves, suggest.
    """
    gas = np.array(["/" not in family(term) for term in problem.terms])[:, None]
    start = guide = block[:, WEIGHTS]
    spans = [min(m.Cp) <= KNOTS[0] and max(m.Cp) >= KNOTS[-1] for m in problem.measurements]
    if prior is None and any(spans) and not all(spans):
        whole = subset(replace(problem, Y=_shortfalls(problem, start)), np.flatnonzero(spans))
        guide = start + rough_fit(whole) @ knots_to_weights()
    Y = _shortfalls(problem, guide) + problem.X @ (guide - start) @ cp_basis(KNOTS).T
    fit = fit_quantity(replace(problem, Y=Y), prior)
    # Liquids and solids are known at room temperature only, so their own terms are constants.
    constants = fit.changes[:, :1] * np.eye(start.shape[1])[0]
    block[:, WEIGHTS] += np.where(gas, fit.changes @ knots_to_weights(), constants)
    return fit, block


def _shortfalls(problem: Problem, weights: Array) -> Array:
    """Each row's Cp less that from `weights`, at the knots. Past its end, the gap fades as 1/T."""
    knots, shortfalls = np.array(KNOTS), []
    for measurement, curve in zip(problem.measurements, problem.X @ weights, strict=True):
        T, cp = np.array(sorted(measurement.Cp.items())).T
        gaps = np.interp(knots, T, cp - cp_basis(T) @ curve)
        shortfalls.append(gaps * np.minimum(max(T[-1], knots[0]) / knots, 1))
    return np.array(shortfalls)


def _count_compounds(problem: Problem) -> Array:
    """How many different species have each term."""
    membership, _ = count_matrix({m.structure.identity: 1} for m in problem.measurements)
    present: sparse.csr_array = membership.T @ abs(problem.X)
    return np.asarray((present > 0).sum(0), dtype=float)


def _whole_numbers(table: Array) -> Array:
    """The table in the units of the file. Rounding must not move the limit of Cp."""
    exact = table / UNITS
    rounded = np.rint(exact)
    limits = np.floor(exact[:, WEIGHTS].sum(1) + 1e-6)
    rounded[:, WEIGHTS[0]] += limits - rounded[:, WEIGHTS].sum(1)
    return np.asarray(rounded)
