"""What an elevation file holds, before any of it is turned into metres."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from spherobot_planners.arrays import Point


@dataclass
class Raster:
    """Values with the top row first, and as much of their scale as the file states."""

    values: NDArray[Any]
    cell_size: Point | None = None
    origin: tuple[float, ...] | None = None
    crs: str | None = None
    """The reference system that the file itself states."""
    in_metres: bool = False
    """Whether the file says that `cell_size` and `origin` are metres."""
    nodata: float | None = None
    height_scale: float | None = None
    height_offset: float = 0.0
    height_unit: str = ""
    white: int | None = None
    """The greatest grey, for a picture."""
