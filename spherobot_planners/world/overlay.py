"""Laying an occupancy map over a terrain."""

import math

import numpy as np

from spherobot_planners.arrays import Floats, Indices
from spherobot_planners.errors import InputError
from spherobot_planners.files.text import warn
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.pose import compose
from spherobot_planners.world.terrain import Terrain

MOST_CELLS = 9_000_000
_INSET_CORNERS = ((-0.499, -0.499), (-0.499, 0.499), (0.499, -0.499), (0.499, 0.499))


def lay_over(terrain: Terrain, grid: OccupancyGrid) -> Terrain:
    """The terrain sampled on the map's cells, so that no doorway is lost, with its obstacles.

    Map cells coarser than the terrain's are divided. Beyond the map the terrain alone decides.
    The result is in the terrain's frame. Where both are georeferenced, that places the map.
    """
    if terrain.georeference and grid.georeference:
        origin = compose(terrain.georeference.pose_of(grid.georeference), grid.origin)
        grid = OccupancyGrid(grid.blocked, grid.resolution, origin)
    parts = math.ceil(grid.resolution / min(terrain.cell_size) - 1e-6)
    side = grid.resolution / parts
    low, high = _extent(terrain, grid, parts)
    corner = grid.to_map(low / parts)
    columns, rows = (np.arange(a, b) for a, b in zip(low, high, strict=True))
    heights, slopes = np.empty((2, len(rows), len(columns)))
    for index, row in enumerate(rows):
        centres = np.column_stack([columns + 0.5, np.full(len(columns), row + 0.5)])
        heights[index] = terrain.height_at(grid.to_map(centres / parts))
        corners = (grid.to_map((centres + inset) / parts) for inset in _INSET_CORNERS)
        slopes[index] = np.max([_slopes_at(terrain, points) for points in corners], axis=0)
    heights[np.isnan(slopes)] = np.nan

    laid = Terrain(
        heights, side, (*corner, grid.origin.yaw), terrain.georeference or grid.georeference
    )
    laid.slopes = slopes  # those of the file's own cells, so that the same ground is too steep
    height, width = grid.blocked.shape
    laid.obstacles = np.pad(grid.blocked, 1)[
        np.ix_(np.clip(rows // parts, -1, height) + 1, np.clip(columns // parts, -1, width) + 1)
    ]
    return laid


def _extent(terrain: Terrain, grid: OccupancyGrid, parts: int) -> tuple[Indices, Indices]:
    """The corners of the result, in divided map cells: the terrain, as far as the limit allows."""
    corners = grid.to_cells(terrain.corners) * parts
    low = np.floor(corners.min(axis=0) + 1e-4).astype(np.intp)
    high = np.ceil(corners.max(axis=0) - 1e-4).astype(np.intp)
    size = np.array(grid.blocked.shape[::-1]) * parts
    if (high <= 0).any() or (low >= size).any():
        places = "({:.10g}, {:.10g})"
        raise InputError(
            f"the map, with its corner at {places.format(*grid.origin)}, lies off the terrain, "
            f"whose corner is at {places.format(*terrain.origin)}; give both the same coordinates"
        )
    border = whole = int(max(-low.min(), (high - size).max(), 0))
    while border and np.prod(high - low, dtype=np.float64) > MOST_CELLS:
        border = int(border * 0.95)
        low, high = np.maximum(low, -border), np.minimum(high, size + border)
    if border < whole:
        warn(
            f"at the map's resolution only the terrain within "
            f"{border * grid.resolution / parts:.0f} m of it is used; a coarser map reaches farther"
        )
    return low, high


def _slopes_at(terrain: Terrain, points: Floats) -> Floats:
    cells = np.floor(terrain.to_cells(points)).astype(np.intp)
    inside = np.clip(cells, 0, np.array(terrain.heights.shape[::-1]) - 1)
    slopes = terrain.slopes[inside[:, 1], inside[:, 0]]
    return np.where((cells == inside).all(axis=1), slopes, np.nan)
