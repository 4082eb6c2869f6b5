"""Small ways round sensed obstacles, where a terrain's cells are far larger than the robot."""

import math

import numpy as np

from spherobot_planners.arrays import CancelCheck, Floats, Point
from spherobot_planners.search.grid.smooth_astar import SmoothAStar
from spherobot_planners.search.planner import Planner, PlannerSettings
from spherobot_planners.search.terrain.planner import GroundPlanner, GroundSettings
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.polyline import distances_along

DETOUR_CELL = 0.1
_REACH = 10.0  # metres round the robot in which a route is checked and mended
_RIM = 3.0
_REJOIN = 1.5  # metres past the last obstacle


class Detours:
    """A fine map of the robot's surroundings: the coarse map's walls, and what has been sensed."""

    def __init__(
        self, grid: OccupancyGrid, settings: PlannerSettings, robot: Point, obstacles: Floats
    ) -> None:
        self._robot, self._radius = robot, settings.robot_radius
        parts = math.ceil(grid.resolution / DETOUR_CELL)
        side = grid.resolution / parts
        count = 2 * math.ceil((_REACH + _RIM + self._radius) / side)
        corner = np.floor(grid.to_cells(robot) * parts).astype(np.intp) - count // 2
        columns, rows = ((first + np.arange(count)) // parts for first in corner)
        height, width = grid.cells.shape
        blocked = grid.cells[np.ix_(rows.clip(0, height - 1), columns.clip(0, width - 1))] > 0
        blocked[(rows < 0) | (rows >= height)] = True
        blocked[:, (columns < 0) | (columns >= width)] = True
        sensed = np.floor(grid.to_cells(obstacles) * parts).astype(np.intp) - corner
        sensed = sensed[((sensed >= 0) & (sensed < count)).all(axis=1)]
        blocked[sensed[:, 1], sensed[:, 0]] = True
        x, y = grid.to_map(corner / parts)
        self._fine = OccupancyGrid(blocked, side, (x, y, grid.origin.yaw))
        self._planner: Planner = SmoothAStar(self._fine, settings)
        if isinstance(settings, GroundSettings) and settings.zones:
            self._planner = GroundPlanner(self._fine, settings, lambda g: SmoothAStar(g, settings))

    def is_clear(self, route: Floats) -> bool:
        near, _ = self._split(route)
        return len(near) < 2 or self._planner.is_clear(near)

    def mended(self, route: Floats, cancel: CancelCheck | None) -> Floats:
        """`route`, led round what blocks it nearby. Raises a PlanningError if it cannot be."""
        if self.is_clear(route):
            return route
        near, beyond = self._split(route)
        roomy = (
            self._fine.clearance_at(near, self._radius + 2 * DETOUR_CELL)
            > self._radius + DETOUR_CELL
        )
        along = distances_along(near)
        rejoin = min(int(along.searchsorted(along[~roomy].max(initial=0) + _REJOIN)), len(near) - 1)
        way = self._planner.plan(near[0], near[rejoin], cancel).points
        return np.vstack([way, near[rejoin + 1 :], beyond])

    def _split(self, route: Floats) -> tuple[Floats, Floats]:
        """Close points along the route until it first leaves the reach, and its points beyond."""
        along = distances_along(route)
        marks = np.union1d(np.arange(0, min(along[-1], 10 * _REACH), DETOUR_CELL), along)
        marks = marks[marks <= 10 * _REACH]
        points = np.column_stack([np.interp(marks, along, axis) for axis in route.T])
        count = int(np.argmax(np.append(np.hypot(*(points - self._robot).T) > _REACH, True)))
        return points[:count], route[along > marks[count - 1]] if count else route
