"""How much a file may hold. Past these, reading stops at once with a message."""

from spherobot_planners.errors import InputError

MEBIBYTE = 2**20

MAX_CELLS = 100_000_000
MAX_GOALS = 10_000
MAX_ORDERED_GOALS = 2_000
"""Ordering, and choosing for a battery, need the cost between every pair."""
MAX_MOVER_ROWS = 2_000_000
MAX_COORDINATE = 1e9
"""Metres from the origin; far above any projected coordinate on Earth."""

MAX_GRID_BYTES = 1024 * MEBIBYTE
MAX_TABLE_BYTES = 256 * MEBIBYTE
MAX_DOCUMENT_BYTES = 32 * MEBIBYTE

MAX_COLUMNS = 1000
MAX_NESTING = 32
MAX_DOCUMENT_VALUES = 1_000_000
"""An alias counts as everything that it stands for."""


def check_cells(width: int, height: int, where: object) -> None:
    """Refuse a grid by its declared size, before any memory is taken for it."""
    if width < 1 or height < 1:
        raise InputError(f"{where}: a grid of {width} x {height} cells is empty")
    if width * height > MAX_CELLS:
        raise InputError(
            f"{where}: {width} x {height} cells is over the limit of {MAX_CELLS:,}; "
            "crop it or use a coarser resolution"
        )
