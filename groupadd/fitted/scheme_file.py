"""The numbers of a fitted scheme, and the JSON file that holds them."""

import json
import os
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from groupadd.fitted.heat_capacity import THETAS
from groupadd.fitted.terms import LAYERS, RULES_VERSION, family
from thermocore.errors import InputError
from thermocore.model import Array
from thermocore.species import Phase, Quantity

FORMAT, FORMAT_VERSION = "molthermo-scheme", 1
MAX_BYTES = 100_000_000
QUANTITIES: tuple[Quantity, ...] = ("dHf298", "S298", "Cp298")

# The columns of `Parameters.table`, with the SI value of one unit. Every entry is a whole number,
# so sums are exact: an estimate cannot depend on the order of its terms or on its batch.
COLUMNS = {
    "dHf298": 1.0,
    "S298": 1e-3,
    **{f"Cp_weight_{n}": 1e-3 for n in range(len(THETAS) + 1)},
    "dHf298_deviation": 10.0,
    "S298_deviation": 1e-2,
    "Cp298_deviation": 1e-2,
    **{f"{quantity}_compounds": 1.0 for quantity in QUANTITIES},
}
UNITS = np.array(list(COLUMNS.values()))
VALUES, DEVIATIONS, COMPOUNDS = slice(0, -6), slice(-6, -3), slice(-3, None)
WEIGHTS = slice(2, -6)


@dataclass(frozen=True)
class Calibration:
    """The 95 % half-width is `coverage` times the root of (variance of the terms + scatter^2)."""

    coverage: float
    scatter: float  # SI


@dataclass(frozen=True, eq=False)
class Parameters:
    terms: list[str]  # sorted
    table: Array  # a row per term
    log_factors: Mapping[Quantity, Mapping[str, float]]  # for the variance of unseen terms
    calibrations: Mapping[Phase, Mapping[Quantity, Calibration]]  # only what was fitted
    sources: Mapping[str, int]  # rows by source
    checksum: int = 0  # of the file


def to_json(parameters: Parameters) -> str:
    """One line per family of terms, with a list per column. Columns of zeros are left out."""
    head = {
        "format": FORMAT,
        "version": FORMAT_VERSION,
        "rules": RULES_VERSION,
        "sources": parameters.sources,
        "units": COLUMNS,
        "calibrations": {
            phase: {quantity: vars(value) for quantity, value in by_quantity.items()}
            for phase, by_quantity in parameters.calibrations.items()
        },
        "log_factors": parameters.log_factors,
    }
    families, start = {}, 0
    for name, members in groupby(parameters.terms, family):
        details = [term[len(name) + 1 :] for term in members]
        block = parameters.table[start : (start := start + len(details))].astype(np.int64)
        columns = {c: values.tolist() for c, values in zip(COLUMNS, block.T, strict=True)}
        families[name] = {"terms": details} | {c: v for c, v in columns.items() if any(v)}
    return f'{{\n{_lines(head)},\n"families":{{\n{_lines(families)}\n}}\n}}\n'


def _lines(mapping: Mapping[str, Any]) -> str:
    return ",\n".join(
        f'"{key}":{json.dumps(value, separators=(",", ":"), allow_nan=False)}'
        for key, value in mapping.items()
    )


def read_parameters(path: str | os.PathLike[str]) -> Parameters:
    remedy = "Make one with `molthermo fit groups`."
    try:
        with open(path, "rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}.") from None
    if len(raw) > MAX_BYTES:
        raise InputError(f"{path}: larger than the limit for a scheme file, {MAX_BYTES} bytes.")
    try:
        data = json.loads(raw)
    except (ValueError, RecursionError):
        raise InputError(f"{path}: not a scheme file, or one cut short. {remedy}") from None
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise InputError(f"{path}: not a scheme file. {remedy}")
    for key, known in ("version", FORMAT_VERSION), ("rules", RULES_VERSION):
        if data.get(key) != known:
            raise InputError(
                f"{path}: the scheme file has {key} {data.get(key)!r:.20}, and this molthermo "
                f"reads {known}. Upgrade molthermo, or fit the scheme again."
            )
    try:
        return _parameters(data, zlib.crc32(raw))
    except (AttributeError, KeyError, OverflowError, TypeError, ValueError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(f"{path}: the scheme file is damaged: {cause}. {remedy}") from None


def _parameters(data: dict[str, Any], checksum: int) -> Parameters:
    if data["units"] != COLUMNS:
        raise ValueError("its units have been changed")
    families = data["families"]
    table = np.zeros((sum(len(columns["terms"]) for columns in families.values()), len(COLUMNS)))
    place = {column: index for index, column in enumerate(COLUMNS)}
    terms: list[str] = []
    for name, columns in families.items():
        start = len(terms)
        terms += map(f"{name} ".__add__, columns.pop("terms"))
        for column, values in columns.items():
            if column not in place or len(values) != len(terms) - start:
                raise ValueError(f"column {column!r:.40} does not match the terms of {name!r:.40}")
            table[start : len(terms), place[column]] = values
    if not (np.abs(table).max(initial=0) < 1e12):
        raise ValueError("a value is missing or out of range")
    log_factors = {
        quantity: {trait: _number(x, 50) for trait, x in data["log_factors"][quantity].items()}
        for quantity in QUANTITIES
    }
    calibrations = {
        phase: {
            quantity: Calibration(_number(entry["coverage"], 1e6), _number(entry["scatter"], 1e9))
            for quantity in QUANTITIES
            if (entry := data["calibrations"][phase].get(quantity))
        }
        for phase in LAYERS
        if phase in data["calibrations"]
    }
    if not calibrations:
        raise ValueError("it covers no phase")
    sources = {str(source): int(rows) for source, rows in data["sources"].items()}
    return Parameters(terms, table, log_factors, calibrations, sources, checksum)


def _number(value: float, limit: float) -> float:
    if not abs(value) < limit:
        raise ValueError("a value is out of range")
    return float(value)
