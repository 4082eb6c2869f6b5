"""A terrain as a shaded picture placed in the map frame."""

import numpy as np
from PIL import Image

from spherobot_bringup.report.picture import Picture
from spherobot_planners.arrays import Floats
from spherobot_planners.world.relief import height_range, relief
from spherobot_planners.world.terrain import Terrain

_SAMPLES = 1000
_CONTOURS = 12
_LEAST_RIM_CELLS = 20


def surroundings(terrain: Terrain, points: Floats) -> Terrain:
    """The terrain; or, where that would leave the (N, 2) points a speck, the part round them."""
    low, high = points.min(axis=0), points.max(axis=0)
    rim = max((high - low).max() / 2, _LEAST_RIM_CELLS * max(terrain.cell_size))
    is_speck = 10 * rim < np.ptp(terrain.corners, axis=0).max()
    return terrain.part(low - rim, high + rim) if is_speck else terrain


def relief_picture(terrain: Terrain, max_slope_deg: float) -> Picture:
    heights, colours = relief(terrain, max_slope_deg, _SAMPLES)
    bands = np.floor(heights / contour_interval(terrain) + 1e-6)
    on_line = np.abs(np.diff(bands, axis=0, append=bands[-1:])) > 0
    on_line |= np.abs(np.diff(bands, axis=1, append=bands[:, -1:])) > 0
    colours[on_line] = colours[on_line] * 0.8
    step = np.divide(terrain.heights.shape, heights.shape)[::-1]
    corner, right, up = terrain.to_map(np.array([[0, 0], [1, 0], [0, 1]]) * step)
    return Picture(Image.fromarray(colours), np.column_stack([right - corner, up - corner, corner]))


def contour_interval(terrain: Terrain) -> float:
    """1, 2 or 5 times a power of ten, in metres."""
    low, high = height_range(terrain)
    rough = max(high - low, 0.1) / _CONTOURS
    power = 10 ** np.floor(np.log10(rough))
    return float(power * min((1, 2, 5, 10), key=lambda step: abs(np.log(step * power / rough))))
