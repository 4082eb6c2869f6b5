"""Ranges along beams that may point up or down, to walls, walkers and the ground."""

import math

import numpy as np

from spherobot_planners.arrays import Floats
from spherobot_planners.world.terrain import Terrain
from spherobot_sim.world import TrueWorld

_SAMPLES = (8, 48)  # of the terrain along a beam


def beam_ranges(
    world: TrueWorld,
    terrain: Terrain | None,
    wall_height: float,
    time: float,
    origin: Floats,
    directions: Floats,
    reach: float,
) -> Floats:
    """`directions` are rows of unit vectors. A range is infinite if nothing is within reach."""
    east, north, up = directions.T
    level = np.maximum(np.hypot(east, north), 1e-9)
    ranges = world.ranges(time, (origin[0], origin[1]), np.arctan2(north, east), reach) / level
    if (hits := np.flatnonzero(np.isfinite(ranges))).size:
        ends = origin + ranges[hits, None] * directions[hits]
        ranges[hits[_heights_above_ground(terrain, ends) > wall_height]] = np.inf
    if terrain is None:
        ground = np.divide(origin[2], -up, out=np.full(len(up), np.inf), where=up < 0)
    else:
        ground = _terrain_ranges(terrain, origin, directions, reach)
    ranges = np.minimum(ranges, ground)
    return np.where(ranges <= reach, ranges, np.inf)


def _heights_above_ground(terrain: Terrain | None, points: Floats) -> Floats:
    return points[:, 2] - terrain.height_at(points[:, :2]) if terrain else points[:, 2]


def _terrain_ranges(terrain: Terrain, origin: Floats, directions: Floats, reach: float) -> Floats:
    """Linear between samples that are half a cell apart, if the cells are not too small."""
    count = int(np.clip(math.ceil(2 * reach / min(terrain.cell_size)), *_SAMPLES))
    along = np.linspace(0.0, reach, count + 1)
    points = origin + along[None, :, None] * directions[:, None, :]
    heights = _heights_above_ground(terrain, points.reshape(-1, 3)).reshape(-1, count + 1)
    ranges = np.full(len(directions), np.inf)
    first = np.argmax(heights < 0, axis=1)
    hits = np.flatnonzero(first)
    above, below = heights[hits, first[hits] - 1], heights[hits, first[hits]]
    ranges[hits] = along[first[hits]] + np.nan_to_num(below / (above - below)) * along[1]
    return ranges
