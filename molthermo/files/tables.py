"""The one reader for tables (CSV, TSV, xlsx), and CSV output that spreadsheets show as text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import TypeAlias

from molthermo.files.grids import Grid, candidate_grids
from molthermo.files.text import PathLike
from thermocore.errors import InputError
from thermocore.units import convert, convert_number, decimal_mark, parse_number

Column: TypeAlias = str | tuple[str, ...]  # a name, or a name followed by its aliases

_HEADER_ROWS = 100  # how far down the header may stand
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_NO_VALUE = {"", "-", "--", "\u2013", "\u2014", "na", "n/a", "nan", "null", "none"}
_WITH_UNIT = [
    re.compile(r"(.+?)\s*[(\[]([^0-9].*|1/.*)[)\]]"),
    re.compile(r"(.+?)[\s/,_]+(?:in )?((?:k?J|k?cal|K|°C|eV|hartree|deg|rad|cm).*)", re.IGNORECASE),
]
_INVISIBLE = " \t\n\u00a0\u2007\u2009\u200b\u202f\u2060\u3000"


@dataclass
class Table:
    """The rows under a header. Columns go by the first name they were asked for with."""

    path: PathLike
    columns: dict[str, int]
    units: dict[str, str]  # as written in the header
    rows: list["Row"] = field(default_factory=list, repr=False)

    @cached_property
    def decimal(self) -> str | None:
        """The decimal mark that the table's unambiguous numbers use."""
        marks = {decimal_mark(row.text(column)) for row in self.rows for column in self.columns}
        return "," if "," in marks and "." not in marks else None


@dataclass(frozen=True, slots=True)
class Row:
    table: Table = field(repr=False)
    line: int
    cells: list[str]

    @property
    def where(self) -> str:
        return f"{self.table.path}, row {self.line}"

    def text(self, column: Column) -> str:
        """The cell's text; empty if the table lacks the column."""
        index = self.table.columns.get(_names(column)[0], len(self.cells))
        text = self.cells[index] if index < len(self.cells) else ""
        return text[1:] if text[:1] == "'" and text[1:].startswith(_FORMULA_STARTS) else text

    def number(self, column: Column, unit: str | None = None) -> float | None:
        """The cell's value in `unit`, which is also assumed where the table states none."""
        name, text = _names(column)[0], self.text(column)
        if text.casefold() in _NO_VALUE:
            return None
        stated = self.table.units.get(name)
        try:
            if unit and re.search(r"[0-9.]\s*[^\W\d]{2}|[0-9]\s*[JK]", text):
                return convert(text, unit)
            value = parse_number(text, decimal=self.table.decimal)
            return convert_number(value, stated, unit) if stated and unit else value
        except (ValueError, InputError) as error:
            raise InputError(f"{self.where}, column {name}: {str(error).rstrip('.')}.") from None


def read_table(
    path: PathLike, required: Sequence[Column], optional: Sequence[Column] = ()
) -> Table:
    """Read the table whose header has the `required` columns. Other columns are ignored."""
    wanted = {_key(alias): _names(c)[0] for c in (*required, *optional) for alias in _names(c)}
    needed = {_names(column)[0] for column in required}
    found = [
        (*header, grid)
        for grid in candidate_grids(path)
        if (header := _find_header(grid, wanted, needed))
    ]
    if not found:
        names = " and ".join(f"'{_names(column)[0]}'" for column in required)
        raise InputError(f"{path}: no header row with {names} was found. Add one above the data.")
    # The right delimiter finds the most columns; of equals, the first is the usual one.
    line, header_cells, grid = max(found, key=lambda f: len(_match(f[1], wanted)))
    table = Table(path, {}, {})
    for index, name, unit in _match(header_cells, wanted):
        if name in table.columns:
            first = header_cells[table.columns[name]]
            raise InputError(
                f"{path}, row {line}: the columns '{first}' and '{header_cells[index]}' both "
                f"give {name}. Remove or rename one."
            )
        table.columns[name] = index
        if unit:
            table.units[name] = unit
    _read_rows(table, grid, line, header_cells)
    return table


def _read_rows(table: Table, grid: Grid, header_line: int, header: list[str]) -> None:
    width = max(index for index, cell in enumerate(header) if cell) + 1
    for line, raw in enumerate(grid, header_line + 1):
        cells = [cell.strip(_INVISIBLE) for cell in raw]
        if not any(cells) or cells == header or _is_comment(cells):
            continue
        if any(cells[width:]):
            raise InputError(
                f"{table.path}, row {line}: {len(cells)} cells under a header of {width}. "
                "Name every column, and quote any value that holds the separator."
            )
        table.rows.append(Row(table, line, cells))


def _is_comment(cells: list[str]) -> bool:
    first = cells[0]
    return first[:1] == "#" and (first[1:2] in ("", " ", "#") or not any(cells[1:]))


def _find_header(
    grid: Grid, wanted: dict[str, str], needed: set[str]
) -> tuple[int, list[str]] | None:
    try:
        for line, raw in enumerate(islice(grid, _HEADER_ROWS), 1):
            cells = [cell.strip(_INVISIBLE) for cell in raw]
            names = {name for _, name, _ in _match(cells, wanted)}
            if names and needed <= names:
                return line, cells
    except InputError:
        pass  # quotation marks that only fail to pair under this delimiter
    return None


def _match(header: list[str], wanted: dict[str, str]) -> list[tuple[int, str, str | None]]:
    """Position, name and unit of each wanted column."""
    matches: list[tuple[int, str, str | None]] = []
    for index, cell in enumerate(header):
        if len(cell) > 80:
            continue
        splits = [(split[1], split[2]) for p in _WITH_UNIT if (split := p.fullmatch(cell))]
        for label, unit in [*splits, (cell, None)]:
            if _key(label) in wanted:
                matches.append((index, wanted[_key(label)], unit))
                break
    return matches


def _key(label: str) -> str:
    return re.sub(r"[\s_\-#()°*]", "", label.replace("\u0394", "d")).casefold()


def _names(column: Column) -> tuple[str, ...]:
    return (column,) if isinstance(column, str) else column


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """CSV in which no text can run as a spreadsheet formula or break its line."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    for row in (header, *rows):
        writer.writerow(map(_safe, row))
    return buffer.getvalue()


def _safe(value: object) -> object:
    if isinstance(value, float):
        return "" if value != value else repr(float(value))
    if not isinstance(value, str):
        return value
    text = " ".join(value.splitlines()).strip()
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text
