"""The table of movers: t, id, x, y and optionally radius."""

import re
from unicodedata import normalize

import numpy as np

from spherobot_planners.arrays import Floats, Indices
from spherobot_planners.errors import InputError
from spherobot_planners.files.limits import MAX_MOVER_ROWS, MAX_TABLE_BYTES
from spherobot_planners.files.numerals import parse_number
from spherobot_planners.files.table_layout import Column
from spherobot_planners.files.tables import LENGTH_UNITS, TIME_UNITS, Table, parse_table
from spherobot_planners.files.text import FilePath, read_text, shown, warn
from spherobot_sim.movers import DEFAULT_RADIUS, Movers

_MAX_RADIUS = 50.0
_FLOAT_ID = re.compile(r"[0-9]{1,15}[.,](0+|[0-9]+e\+0[0-9])")
_COLUMNS = (
    Column("t", required=True, aliases=("time",), units=TIME_UNITS),
    Column("id", required=True, is_text=True, aliases=("name", "person")),
    Column("x", required=True, units=LENGTH_UNITS),
    Column("y", required=True, units=LENGTH_UNITS),
    Column("radius", aliases=("r",), units=LENGTH_UNITS),
)


def load_movers(path: FilePath) -> Movers:
    text = read_text(path, MAX_TABLE_BYTES)
    table = parse_table(text, path, _COLUMNS, _guess_header, MAX_MOVER_ROWS)
    names, ids = _numbered(table)
    t, x, y, radius = (table.numbers[name] for name in ("t", "x", "y", "radius"))
    for row in np.flatnonzero((radius <= 0) | (radius > _MAX_RADIUS))[:1]:
        raise InputError(
            f"{table.place(int(row))}: radius must be above 0 and at most {_MAX_RADIUS:g} m, "
            f"not {radius[row]:g}"
        )
    order = np.lexsort((t, ids))
    radius = _filled_radii(radius[order], ids[order])
    rows = np.column_stack((ids[order], t[order], x[order], y[order], radius)).astype(float)
    _refuse_two_places(rows, order, table)
    movers = Movers(rows[:, 1], ids[order], rows[:, 2], rows[:, 3], radius)
    movers.names = [names[int(number)] for number in movers.names]
    return movers


def _numbered(table: Table) -> tuple[list[str], Indices]:
    """The distinct ids, and each row's position among them."""
    written = table.texts["id"]
    # A script that saves an array of floats writes id 7 as 7.0 or 7.000000e+00.
    meant = {
        text: f"{parse_number(text):.15g}" if _FLOAT_ID.fullmatch(text) else normalize("NFC", text)
        for text in set(written)
    }
    names = sorted(set(meant.values()), key=lambda name: (len(name), name))
    if len({name.casefold() for name in names}) < len(names):
        warn(f"{table.path}: ids that differ only in letter case are taken as different movers")
    number_of = {name: number for number, name in enumerate(names)}
    return names, np.array([number_of[meant[text]] for text in written], dtype=np.intp)


def _filled_radii(radii: Floats, ids: Indices) -> Floats:
    """An empty radius repeats the mover's last one. Rows are sorted by mover, then time."""
    is_source = ~np.isnan(radii) | (np.diff(ids, prepend=-1) != 0)
    sources = np.maximum.accumulate(np.where(is_source, np.arange(len(radii)), 0))
    return np.nan_to_num(radii[sources], nan=DEFAULT_RADIUS)


def _refuse_two_places(rows: Floats, order: Indices, table: Table) -> None:
    changed = np.diff(rows, axis=0) != 0
    for index in np.flatnonzero(~changed[:, :2].any(axis=1) & changed.any(axis=1))[:1]:
        first, second = order[index : index + 2]
        raise InputError(
            f"{table.place(second)}: mover {shown(table.texts['id'][second])} already has "
            f"a different row for t = {rows[index, 1]:g}, on line {table.lines[first]}"
        )


def _guess_header(rows: list[list[str]]) -> list[str]:
    width = max(map(len, rows))
    if width not in (4, 5):
        raise InputError(f"rows have {width} values where 4 or 5 are expected")
    return [column.name for column in _COLUMNS[:width]]
