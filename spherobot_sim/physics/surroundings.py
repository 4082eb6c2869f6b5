"""The ground and the walls right beside the robot, which is all that the physics needs."""

import math

import numpy as np

from spherobot_planners.arrays import Floats, Point
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.terrain import Terrain

_CROSS = np.array([[0, 0], [1, 0], [-1, 0], [0, 1], [0, -1]])


def tangent_plane(terrain: Terrain, point: Point, span: float) -> tuple[float, Floats] | None:
    """The height and the upward normal, averaged over `span`. None where there is no data."""
    height, east, west, north, south = terrain.height_at(np.add(point, span / 2 * _CROSS)).tolist()
    if math.isnan(height + east + west + north + south):
        return None
    normal = np.array([west - east, south - north, span])
    return height, normal / math.hypot(*normal)


def nearest_cells(grid: OccupancyGrid, point: Point, reach: float, most: int) -> Floats:
    """The centres of the nearest blocked cells within about `reach`."""
    here, cells = grid.to_cells(point), reach / grid.resolution
    left, low = np.maximum(here - cells, 0).astype(int)
    right, high = np.maximum(here + cells + 1, 0).astype(int)
    found = np.argwhere(grid.blocked[low:high, left:right])[:, ::-1] + (left + 0.5, low + 0.5)
    gaps = np.maximum(np.abs(found - here) - 0.5, 0.0)
    return grid.to_map(found[np.argsort(np.hypot(*gaps.T), kind="stable")[:most]])
