"""Nudges a pose until the scan lies on the map's walls: point-to-line ICP with robust weights."""

import math
from typing import NamedTuple

import numpy as np

from spherobot_planners.arrays import Floats
from spherobot_planners.perception._matching import nearest_walls
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.pose import Pose, transformed

TIGHT = 0.06
"""Metres from a wall within which a near return counts as on it."""

_LEVER = 5.0  # metres of range at which a return may lie twice as far off
_STIFFNESS = np.diag([0.5, 0.5, 2.0])  # how many returns the first guess is worth


class Match(NamedTuple):
    pose: Pose
    fit: float
    """About how many of the returns lie on walls."""


def match(grid: OccupancyGrid, points: Floats, guess: Pose, gates: list[float]) -> Match:
    """`points` are relative to the pose. Each round heeds the returns within one of `gates`."""
    ranges = np.hypot(*points.T)
    blocked, spread = grid.blocked.view(np.uint8), (1 + ranges / _LEVER) / grid.resolution
    cos, sin = math.cos(grid.origin.yaw), math.sin(grid.origin.yaw)
    pose, fit = guess, 0.0
    for gate in gates:
        origin = grid.to_cells(pose.point)
        arms = transformed(Pose(0.0, 0.0, pose.yaw - grid.origin.yaw), points)
        reach = gate * spread
        walls = nearest_walls(blocked, arms / grid.resolution + origin, origin, reach)
        normal_x, normal_y, errors = walls.T
        weights = (1 - (errors / reach) ** 2) ** 2 * np.abs(normal_x + normal_y)
        fit = float(weights.sum())
        slopes = np.array([normal_x, normal_y, normal_y * arms[:, 0] - normal_x * arms[:, 1]])
        weighted = slopes * (weights / (1 + (ranges / _LEVER) ** 2))
        pull = weighted @ errors * grid.resolution
        dx, dy, turn = np.linalg.solve(weighted @ slopes.T + _STIFFNESS, -pull).tolist()
        pose = Pose(pose.x + cos * dx - sin * dy, pose.y + sin * dx + cos * dy, pose.yaw + turn)
    return Match(pose, fit)
