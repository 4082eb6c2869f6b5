"""Any planner on a copy of its map on which the zones are walls."""

import math
import threading
from collections.abc import Callable
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike

from spherobot_planners import errors
from spherobot_planners.arrays import CancelCheck, Floats, Point
from spherobot_planners.search.keep_out.barrier import Barrier
from spherobot_planners.search.path import Path
from spherobot_planners.search.planner import Planner, PlannerSettings, checked_point
from spherobot_planners.wording import place_text
from spherobot_planners.world.grid import OCCUPIED, OccupancyGrid, as_points
from spherobot_planners.world.polygons import PolygonWorld
from spherobot_planners.world.polyline import last_point

_FINE_ENOUGH = 0.1  # metres
_MOST_CELLS = 1_000_000


class FencedPlanner(Planner):
    """Sensed obstacles go on `world` as ever. Both ends must already be clear of the barrier.

    A cell that a zone touches is blocked, so coarse cells are divided first. An end that still
    lies among such cells is joined to the nearest free one by a straight line.
    """

    world: OccupancyGrid

    def __init__(
        self,
        world: OccupancyGrid,
        settings: PlannerSettings,
        barrier: Barrier,
        make_inner: Callable[[OccupancyGrid], Planner],
    ) -> None:
        super().__init__(world, settings)
        self._barrier, self._make_inner, self._lock = barrier, make_inner, threading.Lock()
        wanted = math.ceil(world.resolution / max(_FINE_ENOUGH, settings.robot_radius) - 1e-6)
        most = 1 if isinstance(world, PolygonWorld) else math.isqrt(_MOST_CELLS // world.cells.size)
        self._parts = max(min(wanted, most), 1)
        self._marked = np.empty(0, dtype=np.intp)

    def plan(self, start: ArrayLike, goal: ArrayLike, cancel: CancelCheck | None = None) -> Path:
        start, goal = checked_point("start", start), checked_point("goal", goal)
        self._follow_world()
        first, last = self._onto_cells(start), self._onto_cells(goal)
        joined = first != start or last != goal
        if joined and math.dist(start, goal) <= self._reach and self.is_clear([start, goal]):
            return Path(np.array([start, goal]))
        path = self._inner.plan(first, last, cancel)
        before = [start] if first != start else []
        after = [goal] if last != goal and last_point(path.points) == last else []
        points = np.vstack([*before, path.points, *after])
        if not self._barrier.area.is_clear(points, 0):
            raise errors.NoPath(
                f"no path from {place_text(start)} to {place_text(goal)}: "
                f"the planner {type(self._inner).__name__} ignored a zone that it must keep out of"
            )
        return Path(points, path.notes)

    def costs(self, points: ArrayLike, cancel: CancelCheck | None = None) -> Floats:
        self._follow_world()
        places = as_points(points)
        moved = as_points([self._onto_cells((x, y)) for x, y in places.tolist()])
        joins = np.nan_to_num(np.hypot(*(moved - places).T))
        costs = self._inner.costs(moved, cancel) + joins + joins[:, None]
        np.fill_diagonal(costs, 0)
        return costs

    def is_clear(self, points: ArrayLike) -> bool:
        return self._barrier.is_clear(points) and self._barrier.ignoring_zones.is_clear(points)

    @cached_property
    def _inner(self) -> Planner:
        return self._make_inner(self._fenced)

    @cached_property
    def _fenced(self) -> OccupancyGrid:
        world, parts, shape = self.world, self._parts, self._barrier.area.shape
        if isinstance(world, PolygonWorld):  # which keeps its exact outlines
            whole = shapely.Polygon(world.corners)
            obstacles = [shapely.difference(whole, world.space), shape]
            return PolygonWorld(whole, obstacles, world.resolution, world.settings)
        cells = world.cells.repeat(parts, axis=0).repeat(parts, axis=1)
        in_cells = shapely.transform(shape, lambda points: world.to_cells(points) * parts)
        whole = shapely.box(0, 0, *cells.shape[::-1])
        cells[PolygonWorld(whole, [shapely.make_valid(in_cells)], 1.0).blocked] = OCCUPIED
        return OccupancyGrid(cells, world.resolution / parts, world.origin, world.settings)

    @property
    def _reach(self) -> float:
        return (
            self.settings.robot_radius + self.settings.safety_margin + 4 * self._fenced.resolution
        )

    def _follow_world(self) -> None:
        with self._lock:
            marked, parts, width = self.world.marked, self._parts, self._fenced.cells.shape[1]
            if not np.array_equal(marked, self._marked):
                rows, columns = np.divmod(marked, self.world.cells.shape[1])
                block = np.add.outer(np.arange(parts) * width, np.arange(parts))
                self._fenced.set_obstacles(np.add.outer((rows * width + columns) * parts, block))
                self._marked = marked

    def _onto_cells(self, point: Point) -> Point:
        """The nearest place with room among the cells, where only the zones' cells deny it."""
        fenced, radius = self._fenced, self.settings.robot_radius
        if fenced.is_clear(point, radius) or not self.world.is_clear(point, radius):
            return point
        span = math.ceil(self._reach / fenced.resolution)
        offsets = np.indices((2 * span + 1,) * 2).reshape(2, -1).T - span
        centres = fenced.to_map(np.floor(fenced.to_cells(point)) + 0.5 + offsets)
        centres = centres[fenced.clearance_at(centres, radius + fenced.resolution) > radius]
        for x, y in centres[np.argsort(np.hypot(*(centres - point).T), kind="stable")].tolist():
            line = [point, (x, y)]
            if self.world.is_clear(line, radius) and self._barrier.area.is_clear(line, radius):
                return x, y
        return point
