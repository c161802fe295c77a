"""Estimates from a fitted scheme: values, intervals, warnings and refusals."""

import math
import os
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from itertools import compress, repeat
from pathlib import Path

import numpy as np

from groupadd.engine import Estimate, LazyContributions, statistical_entropy, statistical_terms
from groupadd.fitted import heat_capacity
from groupadd.fitted.features import Feature, remembered
from groupadd.fitted.heat_capacity import ROOM_BASIS, T_MAX, T_MIN, THETAS
from groupadd.fitted.priors import prior_variances
from groupadd.fitted.scheme_file import (
    COMPOUNDS,
    DEVIATIONS,
    QUANTITIES,
    UNITS,
    VALUES,
    Parameters,
    read_parameters,
)
from groupadd.fitted.shared_errors import Loadings, TermErrors
from groupadd.fitted.terms import LAYERS, Counts, count_terms, find_features
from groupadd.structure import Structure
from groupadd.symmetry import Symmetry, symmetry
from thermocore.einstein import EinsteinSum
from thermocore.errors import SpeciesError
from thermocore.model import Array, RoomTemperatureValues, ThermoModel
from thermocore.species import Contribution, Phase, Quantity
from thermocore.uncertainty import Uncertainty

SHIPPED = Path(__file__).with_name("molthermo.json")

_THIN = 3  # compounds; a feature that rests on fewer is named, if it also adds _NOTABLE
_NOTABLE = 8e3  # J/mol, to the half-width
# An estimate whose half-width exceeds both of these is no estimate.
_HOPELESS, _HOPELESS_PER_ATOM = 120e3, 4e3  # J/mol
_HEADINGS = ("groups", "interactions", "rings", "resonance", "whole molecule", "phase")
_ELSEWHERE = "Use a species file, a quantum-chemistry output, or `fit groups` on your own data."
_VALUE_UNITS, _VARIANCE_UNITS = UNITS[VALUES], UNITS[DEVIATIONS] ** 2


def load_scheme(path: str | os.PathLike[str] | None = None) -> "FittedScheme":
    """The scheme in a file, or the shipped one. A file is read again only if it has changed."""
    if path is None:
        return _load(SHIPPED, None)
    try:
        status = os.stat(path)
    except OSError:
        return FittedScheme(read_parameters(path), Path(path).name)  # which says what is wrong
    return _load(Path(path), (status.st_ino, status.st_mtime_ns, status.st_size))


@lru_cache(maxsize=4)
def _load(path: Path, stamp: tuple[int, ...] | None) -> "FittedScheme":
    return FittedScheme(read_parameters(path), path.name if stamp else None)


class FittedScheme:
    """A `groupadd.engine.Scheme`. Without a file name, it is the shipped one."""

    def __init__(self, parameters: Parameters, file_name: str | None) -> None:
        self.parameters = parameters
        self.name = file_name or "molthermo"
        self.source = f"fitted group scheme {file_name}" if file_name else "molthermo group scheme"
        self.phases = tuple(parameters.calibrations)
        # Row 0 stands for every unseen term.
        self._rows = dict(zip(parameters.terms, range(1, len(parameters.terms) + 1), strict=True))
        self._table = np.vstack([np.zeros(len(UNITS)), parameters.table])
        self._values = np.ascontiguousarray(self._table[:, VALUES])
        self._variances = self._table[:, DEVIATIONS] ** 2
        self._unseen_variances = remembered(self._find_unseen_variances)
        self._doubt = remembered(self._find_doubt)
        self._gaps = remembered(self._find_gaps)

    def estimate(
        self, structures: Sequence[Structure], phase: Phase
    ) -> list[Estimate | SpeciesError]:
        results: list[Estimate | SpeciesError] = []
        for structure in structures:
            try:
                results.append(self._estimate(structure, phase))
            except SpeciesError as error:
                results.append(error.with_traceback(None))
        return results

    def _estimate(self, structure: Structure, phase: Phase) -> Estimate:
        features = find_features(structure, phase)
        missing = self._missing(features[: len(structure.elements)], phase)
        values, variances = self._sums(count_terms(features))
        widths = self._half_widths(variances, phase, missing)
        doubts = tuple(dict.fromkeys(filter(None, map(self._doubt, features))))
        if (widths[0] or 0) > max(_HOPELESS, _HOPELESS_PER_ATOM * len(structure.elements)):
            raise self._too_far(features)
        shape = symmetry(structure)
        enthalpy, entropy = values[:2].tolist()
        entropy += statistical_entropy(shape, structure.multiplicity)
        weights = values[2:]
        model: ThermoModel
        if phase == "gas" and "Cp298" not in missing:
            if not heat_capacity.is_physical(weights):
                weights = heat_capacity.nearest_physical(weights)
            model = EinsteinSum(THETAS, weights, enthalpy, entropy, T_MIN, T_MAX)
        else:
            room = zip(QUANTITIES, (enthalpy, entropy, _room_cp(weights)), strict=True)
            model = RoomTemperatureValues(*(math.nan if q in missing else x for q, x in room))
        shared = TermErrors(self.parameters.checksum, self._loadings, (structure, phase, missing))
        explained = LazyContributions(self._explain, structure, phase, shape, weights, missing)
        uncertainty = Uncertainty(widths[0], widths[1], widths[2], shared)
        return Estimate(model, explained, shape, uncertainty, missing, doubts)

    def _sums(self, counts: Counts) -> tuple[Array, list[float]]:
        """dHf, S and the weights of Cp; and the variances of dHf, S and Cp298."""
        rows = np.fromiter(map(self._rows.get, counts, repeat(0)), np.intp, len(counts))
        amounts = np.fromiter(counts.values(), float, len(counts))
        values = amounts @ self._values.take(rows, axis=0)
        amounts *= amounts
        variances = amounts @ self._variances.take(rows, axis=0)
        if not rows.all():
            unseen = rows == 0
            terms = compress(counts, unseen.tolist())
            variances += amounts[unseen] @ np.array(list(map(self._unseen_variances, terms)))
        return values * _VALUE_UNITS, (variances * _VARIANCE_UNITS).tolist()

    def _find_unseen_variances(self, term: str) -> Array:
        variances = prior_variances(term, self.parameters.log_factors)
        return np.asarray(np.rint(variances / _VARIANCE_UNITS))

    def _half_widths(
        self, variances: list[float], phase: Phase, missing: dict[Quantity, str]
    ) -> list[float | None]:
        known = self.parameters.calibrations[phase]
        return [
            None if q in missing else known[q].coverage * math.sqrt(v + known[q].scatter ** 2)
            for q, v in zip(QUANTITIES, variances, strict=True)
        ]

    def _compounds(self, term: str) -> list[float]:
        """How many compounds gave the term its dHf, its S and its Cp."""
        compounds: list[float] = self._table[self._rows.get(term, 0), COMPOUNDS].tolist()
        return compounds

    def _missing(self, groups: list[Feature], phase: Phase) -> dict[Quantity, str]:
        """The quantities for which there is nothing to go by. If that is all, a refusal."""
        missing = dict(gap for group in groups for gap in self._gaps(group, phase))
        if len(missing) == len(QUANTITIES):
            raise SpeciesError(f"{missing['dHf298']} {_ELSEWHERE}")
        return missing

    def _find_gaps(self, group: Feature, phase: Phase) -> tuple[tuple[Quantity, str], ...]:
        """Coarser terms can stand in for a group, but not for an atom type or a kind of bond."""
        words = {"element": "the element {}", "atom": "the atom type {}", "link": "a bond {}"}
        needs = []
        for term in dict.fromkeys(group.terms):
            family, _, detail = term.partition(" ")
            if family in words:
                needs.append((term, words[family].format(detail)))
            for layer in LAYERS[phase]:
                if family == "element" or (family == "atom" and layer == "condensed"):
                    needs.append((f"{layer}/{term}", words[family].format(detail)))
        gaps = []
        for column, quantity in enumerate(QUANTITIES):
            unknown = [what for term, what in needs if not self._informs(term, column)]
            if quantity not in self.parameters.calibrations[phase]:
                gaps.append((quantity, f"scheme '{self.name}' has no {phase} data for {quantity}."))
            elif unknown:
                cause = f"has no {phase} data on {unknown[0]}, in group {group.name}"
                gaps.append((quantity, f"scheme '{self.name}' {cause}."))
        return tuple(gaps)

    def _informs(self, term: str, column: int) -> bool:
        """An unknown gas-phase bond or atom type can cost 100 kJ/mol, but little in S or Cp."""
        compounds = self._compounds(term)
        lenient = column > 0 and term.startswith(("atom ", "link "))
        return any(compounds) if lenient else compounds[column] > 0

    def _enthalpy_variance(self, feature: Feature) -> float:
        return self._sums(count_terms([feature]))[1][0]

    def _find_doubt(self, feature: Feature) -> str | None:
        """A warning, if the feature is unseen, or both rare and uncertain."""
        compounds = min((int(max(self._compounds(key))) for key in feature.keys), default=_THIN)
        name = f"group {feature.name}" if feature.heading == "groups" else feature.name
        if not compounds:
            return f"no data for {name}: its value comes from similar, coarser terms."
        if compounds < _THIN and 4 * self._enthalpy_variance(feature) > _NOTABLE**2:
            return f"{name} rests on only {compounds} compound{'s' * (compounds > 1)}."
        return None

    def _too_far(self, features: list[Feature]) -> SpeciesError:
        variances: dict[str, float] = {}
        for feature, count in Counter(features).items():
            share = count**2 * self._enthalpy_variance(feature)
            variances[feature.name] = variances.get(feature.name, 0.0) + share
        worst = sorted(variances, key=variances.__getitem__, reverse=True)[:2]
        return SpeciesError(
            f"it is too unlike the compounds behind scheme '{self.name}', above all in: "
            f"{'; '.join(worst)}. {_ELSEWHERE}"
        )

    def _explain(
        self,
        structure: Structure,
        phase: Phase,
        shape: Symmetry,
        weights: Array,
        missing: dict[Quantity, str],
    ) -> list[Contribution]:
        """One line for all the features of one name, with every term behind them summed."""
        named: dict[tuple[str, str], list[Feature]] = {}
        features = find_features(structure, phase)
        for feature in sorted(features, key=lambda f: (_HEADINGS.index(f.heading), f.name)):
            named.setdefault((feature.heading, feature.name), []).append(feature)
        lines = [
            (*key, len(alike), self._sums(count_terms(alike))[0]) for key, alike in named.items()
        ]
        correction = weights - self._sums(count_terms(features))[0][2:]
        if correction.any():
            lines.append(("whole molecule", "Cp kept rising", 1, np.r_[0.0, 0.0, correction]))
        shares = [
            (name, count, float(values[0]), float(values[1]), _room_cp(values[2:]), heading)
            for heading, name, count, values in lines
        ]
        shares += [
            (term.name, 1, 0.0, term.S298 or 0.0, 0.0, term.kind)
            for term in statistical_terms(shape, structure.multiplicity)
        ]
        has_h, has_s, has_cp = (quantity not in missing for quantity in QUANTITIES)
        return [
            Contribution(
                name,
                count,
                h if has_h else None,
                s if has_s else None,
                cp if has_cp else None,
                kind,
            )
            for name, count, h, s, cp, kind in shares
        ]

    def _loadings(
        self, structure: Structure, phase: Phase, missing: dict[Quantity, str]
    ) -> Loadings:
        known = self.parameters.calibrations[phase]
        coverage, scatter = np.array(
            [
                (0.0, math.nan) if q in missing else (known[q].coverage, known[q].scatter)
                for q in QUANTITIES
            ]
        ).T
        terms = {}
        for term, count in count_terms(find_features(structure, phase)).items():
            row = self._rows.get(term)
            variances = self._variances[row] if row else self._unseen_variances(term)
            terms[term] = count * coverage * np.sqrt(variances * _VARIANCE_UNITS)
        return Loadings(terms, coverage * scatter, f"{phase}:{structure.identity}")


def _room_cp(weights: Array) -> float:
    return math.fsum(ROOM_BASIS * weights)
