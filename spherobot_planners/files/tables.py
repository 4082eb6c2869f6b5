"""Tables of named columns, as a spreadsheet or a person writes them."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice, zip_longest

import numpy as np

from spherobot_planners.arrays import Floats
from spherobot_planners.errors import InputError
from spherobot_planners.files.numerals import DecimalMarks, looks_numeric, parse_number
from spherobot_planners.files.table_layout import (
    SPACES,
    Column,
    Layout,
    Row,
    find_layout,
    holds_point,
    is_comment,
    match_columns,
    split_rows,
)
from spherobot_planners.files.text import FilePath, shown, warn
from spherobot_planners.files.writing import FORMULA_STARTS

LENGTH_UNITS = {"m": 1.0, "meters": 1.0, "metres": 1.0, "cm": 0.01, "mm": 0.001}
TIME_UNITS = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 0.001}
DEGREE_UNITS = dict.fromkeys(("deg", "degrees", "\N{DEGREE SIGN}"), 1.0)
ANGLE_UNITS = dict.fromkeys(("rad", "radians"), 1.0) | dict.fromkeys(DEGREE_UNITS, math.pi / 180)

_LARGEST = 1e13  # leaves room for a clock time in milliseconds

HeaderGuess = Callable[[list[list[str]]], Sequence[str]]
"""Names the columns of rows that have no header, or raises `InputError` with the reason."""


@dataclass(frozen=True)
class Table:
    path: FilePath
    lines: list[int]
    """The line on which each row begins."""
    numbers: dict[str, Floats]
    """In SI units; NaN where an optional column is empty or absent."""
    texts: dict[str, list[str]]
    units: dict[str, str]
    """What the header states, for the columns that are present."""
    headings: dict[str, str]
    unused: list[str]
    """The other headings, of columns that hold more than zeros."""

    def place(self, row: int) -> str:
        return f"{self.path}, line {self.lines[row]}"


def parse_table(
    text: str, path: FilePath, columns: Sequence[Column], guess_header: HeaderGuess, max_rows: int
) -> Table:
    lines = text.split("\n")
    layout = find_layout(lines, columns, path)
    if len(lines) > max_rows:  # counting is far quicker than reading
        _check_rows(_count_rows(lines, layout, columns, path), max_rows, path)
    rows, comments = _read_rows(lines, layout, path)
    if layout.header:
        header, place = layout.header, f"{path}, line {layout.first_line - 1}"
        if rows and _is_row_of_units(rows[0][1], header, columns):
            stated = (unit.strip("()[]-") for unit in rows.pop(0)[1])
            header = [f"{h} ({u})" if u else h for h, u in zip_longest(header, stated)]
    else:
        place = f"{path}, line {rows[0][0]}"
        header = _guessed_header(guess_header, rows, columns, place)
    positions = match_columns(header, columns, place)
    text_positions = {positions[c.name][0] for c in columns if c.is_text and c.name in positions}
    if 0 in text_positions:
        rows = sorted(rows + _named_with_hash(comments, path))
    _check_rows(len(rows), max_rows, path)
    _even_out(rows, len(header), layout, len(header) - 1 in text_positions, path)

    units = {name: unit for name, (_, unit) in positions.items()}
    headings = {name: header[index] for name, (index, _) in positions.items()}
    unused = [
        heading
        for index, heading in enumerate(header)
        if heading and all(index != taken for taken, _ in positions.values())
        if any(row[index] and parse_number(row[index]) != 0 for _, row in rows)
    ]
    table = Table(path, [number for number, _ in rows], {}, {}, units, headings, unused)
    cells = {name: [row[index] for _, row in rows] for name, (index, _) in positions.items()}
    numeric = (cells[c.name] for c in columns if not c.is_text and c.name in cells)
    marks = DecimalMarks("\n".join("\n".join(column) for column in numeric), layout.delimiter)
    for column in columns:
        given = cells.get(column.name, [""] * len(rows))
        if column.required and "" in given:
            raise InputError(f"{table.place(given.index(''))}: {column.name} is missing")
        if column.is_text:
            table.texts[column.name] = [_unguarded(cell) for cell in given]
        elif column.parse:
            table.numbers[column.name] = _parsed(given, column.name, column.parse, table)
        else:
            scale = column.units.get(table.units.get(column.name, ""), 1.0)
            table.numbers[column.name] = _numbers(given, column.name, marks, table) * scale
    return table


def _count_rows(lines: list[str], layout: Layout, columns: Sequence[Column], path: FilePath) -> int:
    """Without comments, a row of units, repeats of the header, or further lines of a cell."""
    header = lines[layout.first_line - 2] if layout.header else None
    count, in_quotes = 0, False
    for line in islice(lines, layout.first_line - 1, None):
        if not in_quotes and line.lstrip(' \t,;|"')[:1] not in ("", "#") and line != header:
            count += 1
        if '"' in line and line.count('"') % 2:
            in_quotes = not in_quotes
    _, first = next(split_rows(lines, layout.first_line, layout.delimiter, path), (0, []))
    return count - bool(layout.header and _is_row_of_units(first, layout.header, columns))


def _check_rows(count: int, limit: int, path: FilePath) -> None:
    if count > limit:
        raise InputError(f"{path}: over the limit of {limit:,} rows")


def _is_row_of_units(cells: list[str], header: list[str], columns: Sequence[Column]) -> bool:
    units = {"", *(unit for column in columns for unit in column.units)}
    return len(cells) <= len(header) and all(cell.strip("()[]-").lower() in units for cell in cells)


def _read_rows(lines: list[str], layout: Layout, path: FilePath) -> tuple[list[Row], list[Row]]:
    rows: list[Row] = []
    comments: list[Row] = []
    for row in split_rows(lines, layout.first_line, layout.delimiter, path):
        number, cells = row
        if cells[0].startswith("#") and is_comment(lines[number - 1]):
            comments.append(row)
        elif cells != layout.header:  # it repeats where files were joined
            rows.append(row)
    return rows, comments


def _guessed_header(
    guess: HeaderGuess, rows: list[Row], columns: Sequence[Column], place: str
) -> list[str]:
    try:
        return list(guess([cells for _, cells in rows]))
    except InputError as error:
        names = ", ".join(column.name for column in columns)
        raise InputError(
            f"{place}: {error}; add a header that names the columns ({names})"
        ) from None


def _named_with_hash(comments: list[Row], path: FilePath) -> list[Row]:
    """Where names come first, `#2` is a name; any other row that begins with # is left out."""
    kept = []
    for number, cells in comments:
        if holds_point(cells[1:]):
            if re.match(r"#\d", cells[0]):
                kept.append((number, cells))
            else:
                warn(
                    f"{path}, line {number}: left out as a comment; quote a name that begins with #"
                )
    return kept


def _even_out(
    rows: list[Row], width: int, layout: Layout, ends_in_text: bool, path: FilePath
) -> None:
    for number, cells in rows:
        if len(cells) < width:
            cells += [""] * (width - len(cells))
        elif len(cells) > width:
            if layout.delimiter == SPACES and ends_in_text:
                cells[width - 1 :] = [" ".join(cells[width - 1 :])]
                continue
            hint = {
                ",": "; write decimal points, and quote text that holds a comma",
                SPACES: "; quote text that holds a space",
            }.get(layout.delimiter, "")
            raise InputError(
                f"{path}, line {number}: {len(cells)} values for {width} columns{hint}"
            )


def _unguarded(cell: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from taking text for a formula."""
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(FORMULA_STARTS) else cell


def _numbers(cells: list[str], name: str, marks: DecimalMarks, table: Table) -> Floats:
    values = marks.read_each(cells, lambda row: f"{table.place(row)}: {name}")
    if len(too_large := np.flatnonzero(np.abs(values) > _LARGEST)):
        row = int(too_large[0])
        raise InputError(f"{table.place(row)}: {name} is too large: {shown(cells[row])}")
    return values


def _parsed(
    cells: list[str], name: str, parse: Callable[[str], float | None], table: Table
) -> Floats:
    values = [parse(cell) if cell else math.nan for cell in cells]
    if None in values:
        row = values.index(None)
        raise InputError(f"{table.place(row)}: {shown(cells[row])} is not a {name}")
    return np.array(values)


def numeric_share(rows: Sequence[Sequence[str]]) -> list[float]:
    """For each column, the share of its filled cells that are numbers; NaN if none is filled."""
    shares = []
    for index in range(max(map(len, rows))):
        filled = [row[index] for row in rows if index < len(row) and row[index]]
        shares.append(sum(map(looks_numeric, filled)) / len(filled) if filled else math.nan)
    return shares
