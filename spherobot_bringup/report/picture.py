"""A grid as a coloured image placed in the map frame, for plots and the report alike."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageColor

from spherobot_planners.arrays import Floats
from spherobot_planners.world.grid import OccupancyGrid

FLOOR, WALL, UNSEEN = "#ffffff", "#2b3648", "#e3e8ef"
UNMAPPED, GONE = "#f5a83c", "#a9d8ee"
PATH, GOAL, MISSED, MODE = "#2563eb", "#0b8457", "#d92d3a", "#9d174d"
_CLEAR = "#00000000"


@dataclass(frozen=True)
class Picture:
    image: Image.Image
    matrix: Floats
    """The 2 x 3 affine transform from (column, row) of the image to the map frame."""

    @property
    def corners(self) -> Floats:
        width, height = self.image.size
        pixels = np.array([[0, 0, 1], [width, 0, 1], [width, height, 1], [0, height, 1]])
        return pixels @ self.matrix.T


def map_picture(grid: OccupancyGrid, most_pixels: int = 1400) -> Picture:
    """The part of `grid` that is known, at most `most_pixels` along a side."""
    rows, columns = (_span(grid.cells.max(axis=axis) >= 0) for axis in (1, 0))
    cells = grid.cells[rows, columns]
    step = math.ceil(max(cells.shape) / most_pixels)
    # A pixel shows the most occupied of its cells, so that no wall is lost.
    bands = np.array([cells[row : row + step].max(axis=0) for row in range(0, len(cells), step)])
    most = np.maximum.reduceat(bands, np.arange(0, cells.shape[1], step), axis=1)
    shades = np.where(most >= 0, most >= grid.settings.occupied_threshold, np.uint8(2))
    return _placed(grid, shades, rows, columns, (FLOOR, WALL, UNSEEN))


def surplus_picture(grid: OccupancyGrid, other: OccupancyGrid, colour: str) -> Picture | None:
    """The obstacles of `grid` where `other` is open; the two may differ in size and origin."""
    rows, columns = np.nonzero(grid.cells >= grid.settings.occupied_threshold)
    centres = grid.to_map(np.column_stack([columns, rows]) + 0.5)
    cells = np.floor(other.to_cells(centres)).astype(np.intp)
    lacking = np.asarray(((cells >= 0) & (cells < other.cells.shape[::-1])).all(axis=1))
    lacking[lacking] = ~other.blocked[cells[lacking, 1], cells[lacking, 0]]
    if not lacking.any():
        return None
    surplus = np.zeros(grid.cells.shape, dtype=bool)
    surplus[rows[lacking], columns[lacking]] = True
    spans = _span(surplus.any(axis=1)), _span(surplus.any(axis=0))
    return _placed(grid, surplus[spans].astype(np.uint8), *spans, (_CLEAR, colour))


def view_bounds(*point_sets: Floats) -> Floats:
    """[[left, bottom], [right, top]] around all the points, with a rim."""
    points = np.vstack(point_sets)
    low, high = points.min(axis=0), points.max(axis=0)
    rim = 0.03 * (high - low).max()
    return np.array([low - rim, high + rim])


def _placed(
    grid: OccupancyGrid,
    shades: NDArray[np.uint8],
    rows: slice,
    columns: slice,
    colours: tuple[str, ...],
) -> Picture:
    """`shades` spread over those rows and columns of `grid`."""
    image = Image.fromarray(np.ascontiguousarray(shades))
    step = np.divide((columns.stop - columns.start, rows.stop - rows.start), image.size)
    palette = np.array([ImageColor.getcolor(colour, "RGBA") for colour in colours], np.uint8)
    image.putpalette(palette.tobytes(), "RGBA")
    corner, right, up = grid.to_map(step * [[0, 0], [1, 0], [0, 1]] + (columns.start, rows.start))
    return Picture(image, np.column_stack([right - corner, up - corner, corner]))


def _span(used: NDArray[np.bool_] | np.bool_) -> slice:
    indices = np.flatnonzero(used)
    return slice(indices[0], indices[-1] + 1) if len(indices) else slice(0, used.size)
