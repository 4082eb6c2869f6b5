"""A planner together with the obstacles that the robot has sensed."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from spherobot_planners.arrays import CancelCheck, Floats, Indices, Point
from spherobot_planners.errors import Obstructed, PlanningError
from spherobot_planners.mission.detours import DETOUR_CELL, Detours
from spherobot_planners.mission.ports import Ordering, Route
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.search.path import Path
from spherobot_planners.search.planner import Planner
from spherobot_planners.search.terrain.planner import GroundPlanner, GroundSettings, grid_of
from spherobot_planners.tour.budget import Allowance, BudgetRequest, fit_to_battery
from spherobot_planners.tour.planning import order_tour
from spherobot_planners.wording import position_text
from spherobot_planners.world.polyline import last_point
from spherobot_planners.world.terrain import Terrain

_NO_CELLS: Indices = np.empty(0, dtype=np.intp)


class Router:
    """The router marks the planner's map, so that map must not be shared.

    `obstacles` may be replaced from any thread; the rest is for one thread at a time.
    """

    def __init__(self, planner: Planner, robot: RobotProfile) -> None:
        self.planner, self._robot = planner, robot
        self._grid = grid_of(planner)
        # Marking a whole cell of a coarse terrain for each stone is only the last resort.
        self._is_coarse = (
            isinstance(planner.world, Terrain) and self._grid.resolution > 2 * DETOUR_CELL
        )
        self.obstacles: Floats = np.empty((0, 2))
        """Map-frame points of sensed static obstacles."""
        self._marked = _NO_CELLS

    def order(
        self,
        start: Point,
        goals: Sequence[Point],
        closed: bool,
        keep_last: bool,
        seed: int,
        cancel: CancelCheck | None = None,
    ) -> Ordering:
        # On the map alone: what blocks a goal now may be gone when its turn comes.
        self._mark(_NO_CELLS)
        order, missed = order_tour(
            self.planner, start, goals, closed=closed, keep_last=keep_last, seed=seed, cancel=cancel
        )
        return Ordering(list(order), dict(missed))

    def fit(
        self,
        request: BudgetRequest,
        available: float,
        drain: float,
        cancel: CancelCheck | None = None,
    ) -> Allowance:
        """On the map alone, like `order`."""
        self._mark(_NO_CELLS)
        planner = self.planner
        if not isinstance(planner, GroundPlanner):
            settings = GroundSettings(robot=self._robot)
            planner = GroundPlanner(self._grid, settings, lambda _: self.planner)
        return fit_to_battery(planner, request, available, cancel, drain)

    def route(
        self,
        start: Point,
        targets: Sequence[Point],
        cancel: CancelCheck | None = None,
        mode: str | None = None,
    ) -> Route:
        detours = self._detours(start)
        if detours:
            self._mark(_NO_CELLS)
            with suppress(PlanningError):
                return self._through(start, targets, cancel, mode, detours)
        self._mark(self._sensed_cells(start))
        try:
            return self._through(start, targets, cancel, mode, detours)
        except PlanningError:
            if not len(self._marked) and not detours:
                raise
        self._mark(_NO_CELLS)
        self._through(start, targets, cancel, mode)
        goal = position_text(targets[-1])
        raise Obstructed(f"blocked by something that is not on the map: no way to {goal}")

    def is_clear(self, points: Floats) -> bool:
        robot = points[0, 0], points[0, 1]
        detours = self._detours(robot)
        self._mark(_NO_CELLS if detours else self._sensed_cells(robot))
        return self.planner.is_clear(points) and (detours is None or detours.is_clear(points))

    def _detours(self, robot: Point) -> Detours | None:
        obstacles = self.obstacles
        if self._is_coarse and len(obstacles):
            return Detours(self._grid, self.planner.settings, robot, obstacles)
        return None

    def _through(
        self,
        start: Point,
        targets: Sequence[Point],
        cancel: CancelCheck | None,
        mode: str | None,
        detours: Detours | None = None,
    ) -> Route:
        parts: list[Floats] = []
        notes: list[str] = []
        planner, now = self.planner, mode
        for target in targets:
            if isinstance(planner, GroundPlanner):
                path: Path = planner.plan(start, target, cancel, now)
            else:
                path = planner.plan(start, target, cancel)
            points = detours.mended(path.points, cancel) if detours else path.points
            parts.append(points[1:] if parts else points)
            notes += path.notes
            start, now = last_point(points), path.final_mode
        path = Path(np.vstack(parts))
        if isinstance(planner, GroundPlanner) and self._robot.modes:
            path = planner.costing.draped(path, mode)  # as a whole, and with the detours
        return Route(path.points, tuple(notes), path.first_mode, path.mode_changes)

    def _sensed_cells(self, robot: Point) -> Indices:
        """Leaves out the robot's own cell, which on a coarse map it may share with an obstacle."""
        rows, columns = self._grid.blocked.shape
        cells = np.floor(self._grid.to_cells(self.obstacles))
        kept = ((cells >= 0) & (cells < (columns, rows))).all(axis=1)
        kept &= (cells != np.floor(self._grid.to_cells(robot))).any(axis=1)
        return np.unique((cells[kept, 1] * columns + cells[kept, 0]).astype(np.intp))

    def _mark(self, cells: Indices) -> None:
        if not np.array_equal(cells, self._marked):
            self._grid.set_obstacles(cells)
            self._marked = cells
