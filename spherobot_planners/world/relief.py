"""Terrain as a shaded, coloured picture."""

import math

import numpy as np
from numpy.typing import NDArray

from spherobot_planners.arrays import Floats
from spherobot_planners.world.terrain import Terrain

LOW_TO_HIGH = np.array(
    [(140, 184, 150), (190, 211, 160), (238, 230, 184), (222, 190, 150), (246, 240, 234)]
)
STEEP, NO_DATA, OBSTACLE = (128, 84, 84), (227, 232, 239), (43, 54, 72)


def relief(terrain: Terrain, max_slope_deg: float, side: int) -> tuple[Floats, NDArray[np.uint8]]:
    """Heights and RGB colours at even samples, about `side` along the longer edge; lowest first."""
    shape = np.array(terrain.heights.shape[::-1])
    # A whole number of samples to a cell keeps the edges of blocked cells true.
    counts = (
        shape * (side // shape.max()) if shape.max() <= side else shape * side // shape.max() + 1
    )
    x, y = ((np.arange(n) + 0.5) * size / n for n, size in zip(counts, shape, strict=True))
    heights = np.array(
        [terrain.height_at(terrain.to_map(np.column_stack([x, np.full(len(x), at)]))) for at in y]
    )
    cells = np.ix_(y.astype(np.intp), x.astype(np.intp))
    heights[np.isnan(terrain.heights[cells])] = np.nan
    low, high = height_range(terrain)
    stops = np.linspace(low, high, len(LOW_TO_HIGH))
    colours = np.stack([np.interp(heights, stops, part) for part in LOW_TO_HIGH.T], axis=-1)
    steep = terrain.slopes[cells] > max_slope_deg
    colours[steep] = 0.3 * colours[steep] + 0.7 * np.array(STEEP)
    colours *= _light(heights, shape * terrain.cell_size / counts)[..., None]
    colours[np.isnan(heights)] = NO_DATA
    if terrain.obstacles is not None:
        colours[terrain.obstacles[cells]] = OBSTACLE
    return heights, colours.clip(0, 255).astype(np.uint8)


def height_range(terrain: Terrain) -> tuple[float, float]:
    low, high = float(np.nanmin(terrain.heights)), float(np.nanmax(terrain.heights))
    return low, max(high, low + 0.01)


def _light(heights: Floats, spacing: Floats) -> Floats:
    """From the north-west; 1 on level ground."""
    if min(heights.shape) < 2:
        return np.ones_like(heights)
    north, east = np.nan_to_num(np.gradient(heights, spacing[1], spacing[0]))
    facing = (1 + (east - north) / math.sqrt(2)) / np.sqrt(1 + east**2 + north**2)
    return 0.55 + 0.45 * np.maximum(facing, 0.0)
