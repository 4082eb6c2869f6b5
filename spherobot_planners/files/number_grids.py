"""Millions of numbers in a text file: a CSV grid, or the body of a file with a keyed header."""

import csv
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from spherobot_planners.arrays import Floats
from spherobot_planners.errors import InputError
from spherobot_planners.files.document_value import DocumentValue
from spherobot_planners.files.limits import MAX_CELLS, check_cells
from spherobot_planners.files.numerals import DecimalMarks, counts_up, looks_numeric
from spherobot_planners.files.table_layout import SPACES, is_comment
from spherobot_planners.files.text import FilePath, warn

_MISSING = ("", "nan", "-nan", "na", "n/a", "#n/a", "null")
_KEYED_LINE = re.compile(r"\"?([A-Za-z]\w*)\"?[\s;,:=]+\"?([^\s;\"]*[^\s;,\"])\"?[\s;,]*")
_MAX_LINES_ABOVE = 100

Line = tuple[int, str]


def parse_keyed_header(text: str, path: FilePath) -> tuple[DocumentValue, int]:
    """The `key value` lines above the numbers, as a mapping, and the line where numbers begin."""
    entries: dict[str, DocumentValue] = {}
    for number, line in islice(_filled_lines(text, 1), _MAX_LINES_ABOVE):
        if _begins_with_value(line):
            return DocumentValue(entries, Path(path)), number
        pair = _KEYED_LINE.fullmatch(line.strip()[:200])
        if pair and (entries or looks_numeric(pair[2])):
            node = DocumentValue(pair[2], Path(path), number, pair[1])
            if entries.setdefault(pair[1].lower(), node) is not node:
                raise node.error("is given twice")
        elif entries:
            raise InputError(f"{path}, line {number}: expected `key value` or a row of numbers")
    raise InputError(f"{path}: found no rows of numbers")


def parse_numbers(text: str, path: FilePath, first_line: int = 1) -> Floats:
    """Every number from `first_line` on, however they are wrapped. `nan` and `NA` give NaN."""
    lines = list(_filled_lines(text, first_line))
    delimiter = _delimiter(lines, path)
    rows = _read_rows(lines, SPACES if delimiter == "\t" else delimiter, path)
    return np.concatenate([values for values, _ in rows])


def parse_grid(text: str, path: FilePath) -> Floats:
    """Rows of equal length, top row first. An empty cell, `nan` or `NA` gives NaN.

    Titles and column headings are passed over. So are row numbers below an empty corner cell,
    as pandas and R write them.
    """
    lines = list(_filled_lines(text, 1))
    delimiter = _delimiter(lines, path)
    heading = _drop_lines_above(lines, delimiter, path)
    check_cells(len(_cells(lines[0][1].rstrip(delimiter), delimiter)), len(lines), path)
    rows = _read_rows(lines, delimiter, path)
    width = max(len(values) for values, _ in rows)
    grid = np.full((len(rows), width), np.nan)
    for index, (values, written) in enumerate(rows):
        if written < width:
            widest = next(
                n for (n, _), row in zip(lines, rows, strict=True) if len(row[0]) == width
            )
            raise InputError(
                f"{path}, line {lines[index][0]}: {written} values, but line {widest} has {width}"
            )
        grid[index, : len(values)] = values
    if heading and not heading[0] and counts_up(grid[:, 0]):
        return grid[:, 1:]
    if len(grid) > 2 and np.isnan(grid[0, 0]) and counts_up(grid[0, 1:]) and counts_up(grid[1:, 0]):
        return grid[1:, 1:]
    if len(grid) > 1 and width > 2 and counts_up(grid[0]) and np.ptp(grid[1] - grid[0]) > 0:
        warn(f"{path}, line {lines[0][0]}: read as values; if it numbers the columns, remove it")
    return grid


def _filled_lines(text: str, first_line: int) -> Iterator[Line]:
    for number, match in enumerate(re.finditer(r"(?m)^.*", text), 1):
        line = match[0]
        if number >= first_line and line.strip(' \t,;"') and not _is_remark(line):
            yield number, line


def _is_remark(line: str) -> bool:
    return line.startswith("sep=") or is_comment(line)


def _is_value(cell: str) -> bool:
    return looks_numeric(cell) or cell.lower() in _MISSING


def _begins_with_value(line: str) -> bool:
    return _is_value(re.split(r"[\s;,]", line[:100].lstrip(' \t;,"'))[0].strip('"'))


def _delimiter(lines: list[Line], path: FilePath) -> str:
    rows = [row for row in lines[: 2 * _MAX_LINES_ABOVE] if _begins_with_value(row[1])]
    if not rows:
        raise InputError(f"{path}: found no rows of numbers")
    number, line = rows[len(rows) // 2]
    line = line.strip()[:10_000]
    for delimiter in (";", "\t"):
        if delimiter in line:
            return delimiter
    if "," not in line or re.search(r"\d +[^\s,]", line):
        return SPACES
    if re.search(r"\d,\d+, ", line) and "." not in line:
        raise InputError(f"{path}, line {number}: commas both part the values and mark decimals")
    return ","


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == SPACES:
        return line.replace('"', "").split()
    if '"' not in line:
        return line.split(delimiter)
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [line]


def _drop_lines_above(lines: list[Line], delimiter: str, path: FilePath) -> list[str]:
    """Remove titles and headings from `lines`, and return the cells of the last of them."""
    width = len(_cells(lines[-1][1].rstrip(delimiter), delimiter))
    heading: list[str] = []
    for index, (_, line) in enumerate(lines[:_MAX_LINES_ABOVE]):
        cells = [cell.strip() for cell in _cells(line, delimiter)]
        filled = [cell for cell in cells if cell]
        values = sum(map(_is_value, filled))
        # A row with a slip in it is kept, so that it is reported and not lost.
        if values == len(filled) or (values and len(filled) >= width and 2 * values >= width):
            del lines[:index]
            return heading
        heading = cells
    raise InputError(f"{path}: found no rows of numbers")


def _read_rows(lines: list[Line], delimiter: str, path: FilePath) -> list[tuple[Floats, int]]:
    """Each line's values up to its last filled cell, and how many cells were written."""
    commas_are_marks = delimiter != "," or any('"' in line for _, line in lines)
    with_marks = lines if commas_are_marks and any("," in line for _, line in lines) else []
    marks = DecimalMarks(
        "\n".join("\n".join(_cells(line, delimiter)) for _, line in with_marks), delimiter
    )
    rows, total = [], 0
    for number, line in lines:
        cells = _cells(line, delimiter)
        written = len(cells)
        if total + written > MAX_CELLS:
            raise InputError(f"{path}, line {number}: over the limit of {MAX_CELLS:,} cells")
        while cells and not cells[-1].strip():
            cells.pop()
        values = marks.read_all(cells)
        if values is None:
            values = _read_with_gaps(cells, marks, f"{path}, line {number}")
        rows.append((values, written))
        total += written
    return rows


def _read_with_gaps(cells: list[str], marks: DecimalMarks, place: str) -> Floats:
    cells = ["" if cell.lower() in _MISSING else cell for cell in map(str.strip, cells)]
    return marks.read_each(cells, lambda index: f"{place}: value {index + 1}")
