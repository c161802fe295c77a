"""Results on standard output; warnings and errors on standard error."""

import json
import math
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import typer

from molthermo.cli.shared import Units
from thermocore.constants import CALORIE

if TYPE_CHECKING:
    from molthermo.inputs.request import Failure


def unit_scale(units: Units) -> tuple[float, str, str]:
    """The divisor for values in kJ/mol or J/mol/K, and the two units that result."""
    return (CALORIE, "kcal/mol", "cal/mol/K") if units is Units.kcal else (1.0, "kJ/mol", "J/mol/K")


def one_line(text: object) -> str:
    """Users' text with no line break or terminal control in it."""
    return "".join(c if c.isprintable() else " " for c in str(text))


def warn(message: object) -> None:
    print(f"warning: {one_line(message)}", file=sys.stderr)


def note(message: object) -> None:
    print(one_line(message), file=sys.stderr)


def error(message: object) -> None:
    for line in str(message).split("\n"):
        print(f"error: {one_line(line)}", file=sys.stderr)


def exit_with(failures: Sequence["Failure"]) -> None:
    """List the failures, if there are any, and end with their exit code."""
    for failure in failures:
        error(failure)
    if failures:
        raise typer.Exit(2 if any(failure.unreadable for failure in failures) else 1)


def cell(value: float | None, spec: str = ".2f") -> str:
    """A number for a table; a dash where it is unknown."""
    if value is None or math.isnan(value):
        return "-"
    text = format(value, spec)
    return text.removeprefix("-") if float(text) == 0 else text


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], *, left: int = 0) -> None:
    """Aligned columns, the first `left` of them flush left. A heading may have a second line."""
    headings = [heading.partition("\n") for heading in header]
    lines = [[top for top, _, _ in headings]]
    if any(below for _, _, below in headings):
        lines.append([below for _, _, below in headings])
    lines += [[one_line(text) for text in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        cells = (
            text.ljust(width) if i < left else text.rjust(width)
            for i, (text, width) in enumerate(zip(line, widths, strict=True))
        )
        print("  ".join(cells).rstrip())


def print_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from molthermo.files.tables import csv_text

    sys.stdout.write(csv_text(header, rows))


def print_json(data: Any) -> None:
    """Strict JSON: arrays become lists, and what is not finite becomes null."""
    print(json.dumps(_plain(data), indent=2, allow_nan=False))


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
