"""Working out how a table is laid out: its delimiter, its header and where its rows begin."""

import csv
import difflib
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, pairwise

from spherobot_planners.errors import InputError
from spherobot_planners.files.limits import MAX_COLUMNS
from spherobot_planners.files.numerals import looks_numeric
from spherobot_planners.files.text import FilePath, shown, warn

SPACES = " "
DELIMITERS = ("\t", ";", "|", ",", SPACES)
"""In order of trust: a comma may be a decimal mark, and a space part of a name."""
_SAMPLE_LINES = 200
_COMMENT = re.compile(r"\s*#(?!N/A|[A-Z/0]+[!?]|#+[,;\t])")  # not a spreadsheet's #REF! or ###
_HEADING = re.compile(r"(.*?)[\s_]*(?:[(\[](.*)[)\]])?")

Row = tuple[int, list[str]]
"""A line number and its cells."""


@dataclass(frozen=True)
class Column:
    name: str
    required: bool = False
    is_text: bool = False
    aliases: tuple[str, ...] = ()
    units: Mapping[str, float] = field(default_factory=dict)
    """Units that a heading may state, each with its size in SI units."""
    pattern: str = ""
    """Further headings, in lower case with _ between words; used if no name or alias is there."""
    parse: Callable[[str], float | None] | None = None
    """For numbers with a notation of their own."""
    is_rare: bool = False
    """Whether a heading that only resembles its name is likelier to mean something else."""

    def unit_in(self, heading: str) -> str | None:
        """The unit that `heading` states ("" for none), or None if it heads another column."""
        match = _HEADING.fullmatch(heading.lstrip("#% ").lower()[:100].strip())
        if match:
            word, unit = re.sub(r"[\s./-]+", "_", match[1]).lstrip("_"), (match[2] or "").strip()
            stem, _, last = word.rpartition("_")
            if self._is_called(word):
                return unit
            if last in self.units and self._is_called(stem):
                return last
        return None

    def _is_called(self, word: str) -> bool:
        return word in (self.name, *self.aliases) or bool(word and re.fullmatch(self.pattern, word))


@dataclass(frozen=True)
class Layout:
    delimiter: str
    first_line: int
    """The number of the line at which rows begin."""
    header: list[str] | None


def split_rows(
    lines: Sequence[str], first_line: int, delimiter: str, path: FilePath
) -> Iterator[Row]:
    """The rows that are not empty, comments included, without empty cells at their ends."""
    quoted_until = 0
    for number, line in enumerate(islice(lines, first_line - 1, None), first_line):
        if not line or number <= quoted_until:
            continue
        if '"' not in line or is_comment(line):
            cells = _split_plain(line, delimiter)
        else:
            cells, quoted_until = _split_quoted(lines, number, delimiter, path)
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if len(cells) > MAX_COLUMNS:
            raise InputError(f"{path}, line {number}: over the limit of {MAX_COLUMNS} columns")
        if cells:
            yield number, cells


def _split_quoted(
    lines: Sequence[str], number: int, delimiter: str, path: FilePath
) -> tuple[list[str], int]:
    """The cells of the row that begins on line `number`, and the line on which it ends."""
    # A stray quotation mark would swallow rows, so a cell that spans lines must be well formed.
    for strict in (False, True):
        rest = (f"{lines[index]}\n" for index in range(number - 1, len(lines)))
        reader = csv.reader(rest, delimiter=delimiter, skipinitialspace=True, strict=strict)
        try:
            cells = next(reader)
        except csv.Error:
            break
        if strict or not any("\n" in cell for cell in cells):
            return cells, number + reader.line_num - 1
    raise InputError(f"{path}, line {number}: a quotation mark is never closed")


def _split_plain(line: str, delimiter: str) -> list[str]:
    if delimiter == SPACES:
        return line.partition(" # ")[0].split(None, MAX_COLUMNS)
    return line.rstrip(delimiter).split(delimiter, MAX_COLUMNS)


def is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None


def holds_point(cells: Sequence[str]) -> bool:
    """Two numbers side by side are what tells a row from a title."""
    return any(looks_numeric(a) and looks_numeric(b) for a, b in pairwise(cells))


def find_layout(lines: Sequence[str], columns: Sequence[Column], path: FilePath) -> Layout:
    return find_header(lines, columns, path) or _headerless_layout(lines, columns, path)


def find_header(lines: Sequence[str], columns: Sequence[Column], path: FilePath) -> Layout | None:
    samples = {delimiter: _sample(lines, delimiter, path) for delimiter in DELIMITERS}
    required = [column for column in columns if column.required]
    headers = []
    for delimiter, rows in samples.items():
        for index, (number, cells) in enumerate(rows):
            if delimiter == SPACES:
                cells = re.findall(r"[^\s#%]+(?: +[(\[]\S*[)\]])?", " ".join(cells))
            if not all(any(c.unit_in(cell) is not None for cell in cells) for c in required):
                continue
            below = [row for n, row in rows[index + 1 :] if not is_comment(lines[n - 1])]
            numeric = [row for row in below if sum(map(looks_numeric, row)) >= 2]
            known = sum(any(c.unit_in(cell) is not None for c in columns) for cell in cells)
            # A sentence in a title or a comment may mention the columns too.
            is_prose = delimiter == SPACES or is_comment(lines[number - 1])
            if is_prose and known < len(cells) and all(len(row) != len(cells) for row in numeric):
                continue
            if numeric or not is_prose or known == len(cells):
                rank = (len(numeric), not is_comment(lines[number - 1]), known, -number)
                headers.append((rank, Layout(delimiter, number + 1, cells), rows[:index]))
    if not headers:
        return None
    _, layout, above = max(headers, key=lambda header: header[0])
    for number, cells in above:
        if len(cells) >= 2 and all(map(looks_numeric, cells)):
            raise InputError(f"{path}, line {number}: a row stands above the header")
    return layout


def _sample(lines: Sequence[str], delimiter: str, path: FilePath) -> list[Row]:
    rows: list[Row] = []
    try:
        for row in islice(split_rows(lines, 1, delimiter, path), _SAMPLE_LINES):
            rows.append(row)
    except InputError:
        if not rows and delimiter != SPACES:
            raise
    return rows


def _headerless_layout(lines: Sequence[str], columns: Sequence[Column], path: FilePath) -> Layout:
    samples = {
        delimiter: [
            row for row in _sample(lines, delimiter, path) if not is_comment(lines[row[0] - 1])
        ]
        for delimiter in DELIMITERS
    }
    delimiter = max(
        DELIMITERS,
        key=lambda d: (
            sum(holds_point(cells) for _, cells in samples[d]),
            d != SPACES and any(len(cells) > 1 for _, cells in samples[d]),
        ),
    )
    rows = samples[delimiter]
    first = next((index for index, row in enumerate(rows) if holds_point(row[1])), None)
    if first is None:
        names = ", ".join(column.name for column in columns if column.required)
        place = f"{path}, line {rows[0][0]}" if rows else path
        raise InputError(f"{place}: found neither a header with {names} nor a row of numbers")
    width = len(rows[first][1])
    for number, cells in rows[:first]:
        # What is passed over must be a title: neither a mistyped row nor a header we don't know.
        is_as_wide = len(cells) == width or (len(cells) > 1 and delimiter != SPACES)
        if looks_numeric(cells[0]) or (is_as_wide and any(map(looks_numeric, cells))):
            return Layout(delimiter, number, None)
        names_a_column = any(c.unit_in(cell) is not None for c in columns for cell in cells)
        if delimiter == SPACES:
            is_header = is_as_wide and (names_a_column or cells[0].islower())
        else:
            is_header = len(cells) >= width or (is_as_wide and names_a_column)
        if is_header:
            match_columns(cells, columns, f"{path}, line {number}")
    return Layout(delimiter, rows[first - 1][0] + 1 if first else 1, None)


def best_headings(column: Column, header: Sequence[str]) -> list[tuple[int, str]]:
    """Position and unit of the headings that name a column most plainly; one, if it is text."""
    for strict in (replace(column, aliases=(), pattern=""), replace(column, pattern=""), column):
        named = [(i, u) for i, cell in enumerate(header) if (u := strict.unit_in(cell)) is not None]
        if named:
            return named[:1] if column.is_text else named
    return []


def match_columns(
    header: Sequence[str], columns: Sequence[Column], place: str
) -> dict[str, tuple[int, str]]:
    """The position and stated unit of each column that the header names."""
    found = {}
    for column in columns:
        named = best_headings(column, header)
        if len(named) > 1:
            first, second = (shown(header[index]) for index, _ in named[:2])
            raise InputError(f"{place}: {first} and {second} both head the column {column.name}")
        if named:
            found[column.name] = index, unit = named[0]
            if unit and not column.is_text and unit not in column.units:
                raise InputError(
                    f"{place}: unknown unit in {shown(header[index])}; "
                    f"known: {', '.join(column.units)}"
                )
    taken = {index for index, _ in found.values()}
    others = [cell for index, cell in enumerate(header) if cell and index not in taken]
    for column in columns:
        if column.name not in found and not column.is_rare:
            _check_absent(column, others, header, place)
    return found


def _check_absent(column: Column, others: Sequence[str], header: Sequence[str], place: str) -> None:
    for cell in others:
        word = cell.lower()[:60]
        is_alike = difflib.SequenceMatcher(None, word, column.name).ratio() >= 0.75
        if is_alike or sorted(word) == sorted(column.name):
            message = f"{place}: unknown column {shown(cell)}; did you mean {column.name!r}?"
            if column.required or not column.is_text:
                raise InputError(message)
            warn(message)
    if column.required:
        raise InputError(
            f"{place}: the header {shown(', '.join(header))} has no column {column.name!r}"
        )
