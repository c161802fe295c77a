"""The cells of a delimited text file or a workbook, before any header is looked for."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any, TypeAlias

from molthermo.files.text import MAX_BYTES, PathLike, decode, read_bytes
from thermocore.errors import InputError

Grid: TypeAlias = Iterator[list[str]]

MAX_ROWS = 1_100_000
_END = "\ufeff"  # decoding removes this character, so it can mark the end
_WORD = re.compile(r"\S+(?:\s+[(\[][^0-9\s]\S*(?: [^\s)\]]+)*?[)\]](?!\S))?")  # `T (K)` is one


def candidate_grids(path: PathLike) -> list[Grid]:
    """Each way to split the file into cells: one per sheet, or one per delimiter."""
    data = read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        return [iter(sheet) for sheet in _sheets(data, path)]
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: an old or protected Excel file. Save it as .xlsx or CSV.")
    text = decode(data, path)
    if text.count("\n") > MAX_ROWS:
        raise InputError(f"{path}: longer than the limit of {MAX_ROWS} rows. Split the file.")
    return [*(_delimited(text, mark, path) for mark in ",;\t|"), _spaced(text)]


def _lines(text: str) -> Iterator[str]:
    return (line[0] for line in re.finditer(r"[^\n]*\n", f"{text}\n"))


def _spaced(text: str) -> Grid:
    return (_WORD.findall(line) for line in _lines(text))


def _delimited(text: str, delimiter: str, path: PathLike) -> Grid:
    number = 0
    try:
        rows = csv.reader(_lines(f"{text}\n{_END}"), delimiter=delimiter, skipinitialspace=True)
        for cells in rows:
            if cells == [_END]:
                return
            if cells and _END in cells[-1]:
                break
            number += 1
            yield cells
    except csv.Error:
        pass  # a cell that runs on for over 128 kB
    raise InputError(f"{path}, row {number + 1}: a quotation mark is never closed.")


def _sheets(data: bytes, path: PathLike) -> list[list[list[str]]]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise InputError(f"{path}: unpacks to over the limit of {MAX_BYTES >> 20} MB.")
        typed = _workbook(data, results=False)
        if not any(cell.startswith("=") for sheet in typed for row in sheet for cell in row):
            return typed
        results = _workbook(data, results=True)
    except InputError:
        raise
    except Exception:  # zipfile, the XML parser and openpyxl each have errors of their own
        raise InputError(f"{path}: not a readable .xlsx workbook.") from None
    # A formula with no stored result stays text, rather than reading as an empty cell.
    return [
        [
            [result or text for text, result in zip(*rows, strict=True)]
            for rows in zip(*sheets, strict=True)
        ]
        for sheets in zip(typed, results, strict=True)
    ]


def _workbook(data: bytes, *, results: bool) -> list[list[list[str]]]:
    import openpyxl

    with warnings.catch_warnings(action="ignore"):  # about styles and extensions
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=results)
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        for sheet in sheets:
            sheet.reset_dimensions()  # some programs record too few rows
        return [[list(map(_text, row)) for row in sheet.values] for sheet in sheets]


def _text(value: Any) -> str:
    return "" if value is None else str(value)
