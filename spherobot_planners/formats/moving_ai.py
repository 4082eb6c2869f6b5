"""The `.map` format of the Moving AI benchmarks."""

import re

import numpy as np
from numpy.typing import NDArray

from spherobot_planners.errors import InputError
from spherobot_planners.files.limits import check_cells
from spherobot_planners.files.text import FilePath
from spherobot_planners.world.grid import FREE, OCCUPIED

_HEADER_END = re.compile(r"^[ \t]*map[ \t]*\n", re.IGNORECASE | re.MULTILINE)
_INVALID = -2
_OCCUPANCY = np.full(256, _INVALID, dtype=np.int8)
_OCCUPANCY[list(b".GS")] = FREE  # ground and swamp
_OCCUPANCY[list(b"@OTW")] = OCCUPIED  # out of bounds, trees and water


def is_moving_ai(text: str) -> bool:
    return re.search(r"(?im)^[ \t]*type[ \t]+octile\b", text[:1000]) is not None


def parse_moving_ai(text: str, path: FilePath) -> NDArray[np.int8]:
    """Occupancy, with the lowest row first."""
    end = _HEADER_END.search(text, 0, 2000)
    if not end:
        raise InputError(f"{path}: the header must end with a line that says `map`")
    header = text[: end.end()]
    width, height = (_size(header, key, path) for key in ("width", "height"))
    check_cells(width, height, path)
    lines = enumerate(text[end.end() :].split("\n"), header.count("\n") + 1)
    rows = [(number, row) for number, line in lines if (row := line.strip())]
    for number, row in rows:
        if len(row) != width:
            raise InputError(f"{path}, line {number}: {len(row)} cells, but the width is {width}")
    if len(rows) != height:
        raise InputError(f"{path}: {len(rows)} rows, but the height is {height}")
    letters = "".join(row for _, row in rows).encode("ascii", "replace")
    cells = _OCCUPANCY[np.frombuffer(letters, dtype=np.uint8)].reshape(height, width)
    if cells.min() == _INVALID:
        index, column = divmod(int(cells.argmin()), width)
        number, row = rows[index]
        raise InputError(f"{path}, line {number}: {row[column]!r} is not one of . G S @ O T W")
    return cells[::-1]


def _size(header: str, key: str, path: FilePath) -> int:
    given = re.findall(rf"(?im)^[ \t]*{key}[ \t]+([0-9]{{1,12}})[ \t]*$", header)
    if len(given) != 1:
        raise InputError(f"{path}: the header must give `{key}` once, as a whole number")
    return int(given[0])
