"""Sets the kernels up for one robot on one ground, with its zones and modes."""

import math
import threading
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from spherobot_planners.arrays import CancelCheck, Floats, Point
from spherobot_planners.robot.energy import EnergyModel
from spherobot_planners.search.planner import stop_if_cancelled
from spherobot_planners.search.terrain._polish import RoutePolish
from spherobot_planners.search.terrain._route_search import RouteSearch
from spherobot_planners.search.terrain._segments import SegmentCosts
from spherobot_planners.search.terrain.borders import border_index
from spherobot_planners.search.terrain.bounds import lines_below_cost
from spherobot_planners.search.terrain.costing import RELUCTANCE, RouteCosting
from spherobot_planners.search.terrain.planner import GroundSettings
from spherobot_planners.world.clearance import Clearance
from spherobot_planners.world.grid import OccupancyGrid

if TYPE_CHECKING:
    from spherobot_planners.search.keep_out.barrier import Barrier

_HASTE = 1.12
"""Overrating the cost still to come spares half the search, and polishing wins the loss back.

It could not win back the wrong side of a pond, so this is only for uniform ground.
"""
_HAIR = 0.001  # metres from a border, within which a route's surface would be in doubt
_NONE = np.empty((0, 2))
_FOUR_CENTRES, _TWO_CELLS = 1 - 1e-6, 2.0  # how far a point that is no centre is joined


class GroundSearch:
    """A route is an (N, 3) array of x, y and the number of the mode there.

    Its nodes are the cell centres, and points along the outlines of zones. So a bridge is found
    even where it is far narrower than a cell.
    """

    def __init__(
        self,
        grid: OccupancyGrid,
        costing: RouteCosting,
        barrier: "Barrier | None",
        settings: GroundSettings,
        any_angle: bool,
    ) -> None:
        self._grid, self._costing, self._any_angle = grid, costing, any_angle
        terrain, robot, weight = costing.terrain, settings.robot, settings.energy_weight
        self._cells = terrain or grid
        self._shape = terrain.heights.shape if terrain else grid.cells.shape
        self._size = np.array(terrain.cell_size if terrain else (grid.resolution,) * 2)
        self._max_slope = settings.max_ground_slope_deg
        self.cell = float(self._size.min())
        # Wheels turn on the spot, but a zigzag smaller than the body is still no route.
        self.turning_radius = robot.turning_radius or settings.robot_radius
        self._lock = threading.Lock()
        self._made_for: Clearance | None = None

        roomy = settings.robot_radius + settings.safety_margin
        self._outlines = self._outline_points(barrier, roomy)
        areas = costing.coded_areas() | (costing.shores(roomy, _HAIR) if any_angle else {})
        models = list(dict.fromkeys(model for row in costing.models for model in row))
        tables = np.array([1 + weight * model.drive_rate(model.table[1]) for model in models])
        idle = weight * robot.idle_power
        slopes, least = _least_cost(models, tables, costing)
        self._bounds = lines_below_cost(slopes, least + idle / costing.speeds.max(), terrain)
        self._bounds *= _HASTE if any_angle and costing.is_uniform else 1
        self.level_cost = float(np.interp(0, slopes, least)) + idle / costing.speeds.max()
        self._parts: dict[str, Any] = {
            "heights": terrain.heights if terrain else None,
            "cell_size": self._size,
            "origin": grid.origin,
            "straight": not any_angle,
            "square": grid.resolution,
            "radius": settings.robot_radius,
            "roomy": roomy,
            "turning_radius": self.turning_radius * any_angle,
            "barrier": border_index({1: barrier.area} if barrier else {}),
            "borders": border_index(areas),
            "tables": np.column_stack([tables, tables[:, -1]]),
            "limits": np.array([[*np.sin(m.slope_limits), _coasting(m)] for m in models]),
            "models": np.array([list(map(models.index, row)) for row in costing.models], np.intc),
            "allowed": costing.allowed.astype(np.uint8),
            "speeds": costing.speeds,
            "speed_limits": costing.speed_limits,
            "idle": idle,
            "changes": weight * costing.changes + RELUCTANCE,
            "level_cost": self.level_cost,
        }

    def routes(
        self, start: Point, goals: Sequence[Point], mode: str | None, cancel: CancelCheck | None
    ) -> list[Floats | None]:
        """The cheapest route to each goal, or None."""
        if self._any_angle:
            return self._routes(start, goals, mode, cancel, self._outlines, _TWO_CELLS)
        routes = self._routes(start, goals, mode, cancel, _NONE, _FOUR_CENTRES)
        if all(route is not None for route in routes):
            return routes
        wider = self._routes(start, goals, mode, cancel, self._outlines, _TWO_CELLS)
        return [other if own is None else own for own, other in zip(routes, wider, strict=True)]

    def coarse_route(
        self, route: Floats, step: float, mode: str | None, cancel: CancelCheck | None
    ) -> Floats | None:
        """Between the ends of `route` again, over centres that are at least `step` apart."""
        start, goal, stride = tuple(route[0, :2]), tuple(route[-1, :2]), math.ceil(step / self.cell)
        return self._routes(start, [goal], mode, cancel, _NONE, _TWO_CELLS * stride, stride)[0]

    def polish(self, route: Floats, mode: str | None) -> RoutePolish:
        local = np.column_stack([self._local(route[:, :2]), route[:, 2]])
        return RoutePolish(self._ground(), local, self._grace(mode))

    def in_map(self, points: Floats, route: Floats) -> Floats:
        """A kernel's points in the map frame, with the very ends of `route`."""
        points = self._cells.to_map(points / self._size)
        points[[0, -1]] = route[[0, -1], :2]
        return points

    def _routes(
        self,
        start: Point,
        goals: Sequence[Point],
        mode: str | None,
        cancel: CancelCheck | None,
        outlines: Floats,
        reach: float,
        stride: int = 1,
    ) -> list[Floats | None]:
        places = np.vstack([self._local(np.array([start, *goals])), outlines])
        columns, rows = (places / self._size).astype(np.intp).T
        cells = rows * self._shape[1] + columns
        order = np.argsort(cells, kind="stable")
        source, *targets = np.argsort(order)[: len(goals) + 1].tolist()
        directions = 16 if self._any_angle else 8
        search = RouteSearch(self._ground(), places[order], cells[order], directions, stride, reach)
        search.run(
            source,
            self._costing.mode_number(mode, start),
            self._grace(mode),
            targets,
            self._bounds if len(goals) == 1 else _NONE,
            lambda: stop_if_cancelled(cancel),
        )
        return [
            self._tidied(search.trace(target), np.array([start, goal]))
            for target, goal in zip(targets, goals, strict=True)
        ]

    def _tidied(self, trace: Floats, ends: Floats) -> Floats | None:
        """In the map frame, and without the repeats from a change of mode or an end on a centre."""
        if not len(trace):
            return None
        kept = np.append(True, np.hypot(*np.diff(trace[:, :2], axis=0).T) > 1e-6 * self.cell)
        kept[-1] |= kept.sum() == 1
        return np.column_stack([self.in_map(trace[kept, :2], ends), trace[kept, 2]])

    def _grace(self, mode: str | None) -> float:
        return 0.0 if mode is None else self._costing.grace

    def _local(self, points: Floats) -> Floats:
        return self._cells.to_cells(points) * self._size

    def _outline_points(self, barrier: "Barrier | None", roomy: float) -> Floats:
        """Round what is barred, and on both sides of each border between surfaces."""
        areas = list(barrier.outlines) if barrier else []
        besides = [2 * _HAIR] + [2 * _HAIR + roomy] * (len(self._costing.modes) > 1)
        for area in self._costing.zones.surface_areas.values() if self.cell > roomy else ():
            areas += [area.grown(side * beside) for beside in besides for side in (1, -1)]
        corners = self._cells.corners
        middle, reach = corners.mean(axis=0), float(np.hypot(*(corners[2] - corners[0]))) / 2
        points = [area.outline_near(middle, reach, self.cell) for area in areas]
        local = self._local(np.vstack([_NONE, *points]))
        return local[((local > 0) & (local < self._size * self._shape[::-1])).all(axis=1)]

    def _ground(self) -> SegmentCosts:
        """Follows the grid's sensed obstacles."""
        with self._lock:
            clearance = self._grid.clearance
            if clearance is not self._made_for:
                totals = np.pad(self._blocked_cells(), (1, 0)).cumsum(axis=0, dtype=np.intc)
                totals.cumsum(axis=1, out=totals)
                self._made = SegmentCosts(**self._parts, clearance=clearance, blocked_totals=totals)
                self._made_for = clearance
            return self._made

    def _blocked_cells(self) -> Any:
        grid, terrain = self._grid, self._costing.terrain
        if terrain is None:
            return grid.blocked
        blocked = terrain.blocked(self._max_slope)
        rows, columns = np.divmod(grid.marked, grid.cells.shape[1])
        cells = terrain.to_cells(grid.to_map(np.column_stack([columns, rows]) + 0.5)).astype(int)
        blocked[cells[:, 1], cells[:, 0]] = True
        return blocked


def _coasting(model: EnergyModel) -> float:
    slopes, torques = model.table
    return float(np.tan(slopes[np.abs(torques).argmin()]))


def _least_cost(
    models: list[EnergyModel], tables: Floats, costing: RouteCosting
) -> tuple[Floats, Floats]:
    """Slopes, and the least that a metre costs on each in any mode and on any surface."""
    used = [
        models.index(model)
        for row, allowed in zip(costing.models, costing.allowed, strict=True)
        for model, is_allowed in zip(row, allowed, strict=True)
        if is_allowed
    ]
    limits = np.array([models[i].slope_limits for i in used])
    slopes = np.linspace(limits.min(), limits.max(), 2001)
    return slopes, np.min([np.interp(slopes, models[i].table[0], tables[i]) for i in used], axis=0)
