"""What all planners on an occupancy grid share."""

import math
import threading
from abc import abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from spherobot_planners import errors
from spherobot_planners.arrays import CancelCheck, Floats, Point
from spherobot_planners.search.grid.ends import (
    End,
    attach,
    links_between,
    nearest_reachable,
    off_the_edge,
    shortcut,
)
from spherobot_planners.search.grid.failures import unreachable, why_occupied
from spherobot_planners.search.grid.roadmap import LEAST_RADIUS, Roadmap, Route
from spherobot_planners.search.path import Path
from spherobot_planners.search.planner import (
    Planner,
    PlannerSettings,
    checked_point,
    stop_if_cancelled,
)
from spherobot_planners.wording import place_text
from spherobot_planners.world.clearance import ROUNDING, Clearance
from spherobot_planners.world.grid import OccupancyGrid, as_points
from spherobot_planners.world.specks import unknown_underfoot

_SNAP = 2.0**20  # adding and subtracting this rounds to about 2e-10


class GridPlanner(Planner):
    """Checks both ends, finds the cheapest route on the roadmap, and lets a subclass shape it.

    A subclass with a search of its own replaces `_route`.
    """

    world: OccupancyGrid

    def __init__(self, world: OccupancyGrid, settings: PlannerSettings | None = None) -> None:
        if not isinstance(world, OccupancyGrid):
            kind = type(world).__name__
            raise errors.InputError(f"this planner needs a map from load_map, not a {kind}")
        super().__init__(world, settings)
        radius, margin = self.settings.robot_radius, self.settings.safety_margin
        self._roadmap = Roadmap(
            world.clearance, radius / world.resolution, (radius + margin) / world.resolution
        )
        self._lock = threading.Lock()

    @abstractmethod
    def _shape(self, route: Route, cancel: CancelCheck | None) -> list[Point]:
        """The final points, in cells, from the cheapest route."""

    def _rough_shape(self, route: Route) -> list[Point]:
        """A quick stand-in for `_shape`, of nearly the same length."""
        return self._roadmap.smoothed(route, rough=True)

    def plan(self, start: ArrayLike, goal: ArrayLike, cancel: CancelCheck | None = None) -> Path:
        start, goal = checked_point("start", start), checked_point("goal", goal)
        stop_if_cancelled(cancel)
        with self._lock:
            opened = self._opened_at(start)
            self._roadmap.update(opened or self.world.clearance)
            source, wanted = self._attach(start), self._attach(goal)
            if source is None:
                raise errors.StartOutsideMap(f"the start {place_text(start)} is outside the map")
            if wanted is None:
                raise errors.GoalOutsideMap(f"the goal {place_text(goal)} is outside the map")
            if not source.regions:
                raise errors.StartOccupied(
                    why_occupied(self.world, self.settings, "start", start, source)
                )
            if start == goal:
                return Path(np.array([start, goal]))
            target = self._target(source, wanted, cancel)
            route = self._route(source, target, cancel) if target else None
            if target is None or route is None:
                raise unreachable(self.world, self.settings, start, goal, wanted)
            cells = self._shape(route, cancel)
        notes = []
        if opened:
            notes.append("The robot stands on unknown cells, which were taken as free.")
        if not source.fits:
            notes.append("The start is too near an obstacle, so the path first leads away from it.")
        if target is not wanted:
            asked, goal = goal, checked_point("goal", self.world.to_map(target.point))
            notes.append(
                f"The goal {place_text(asked)} cannot be reached, so it was moved "
                f"{math.dist(asked, goal):.3g} m to {place_text(goal)}."
            )
        return Path(self._in_map_frame(start, cells, goal), tuple(notes))

    def costs(self, points: ArrayLike, cancel: CancelCheck | None = None) -> Floats:
        places: list[Point] = [(x, y) for x, y in as_points(points).tolist()]
        stop_if_cancelled(cancel)
        with self._lock:
            self._roadmap.update(self.world.clearance)
            costs = self._lengths(places, cancel)
            for i, place in enumerate(places):
                if opened := self._opened_at(place):
                    self._roadmap.update(opened)
                    costs[i] = self._lengths(places, cancel, only_from=i)[i]
        np.fill_diagonal(costs, 0)
        return costs * self.world.resolution

    def _lengths(
        self, places: list[Point], cancel: CancelCheck | None, only_from: int | None = None
    ) -> Floats:
        lengths = np.full((len(places), len(places)), np.inf)
        ends = {i: end for i, end in enumerate(map(self._attach, places)) if end}
        # Outermost first, so that later searches cover less ground.
        sources = [i for i in _outermost_first(ends) if only_from in (None, i)]
        trips = self._trips(ends, sources, cancel)
        links = {link for end in ends.values() for link in end.outward}
        for i, targets in trips.items():
            for target in targets.values():
                links.update(shortcut(self._roadmap, ends[i], target))
        arrivals = {end.point: end for targets in trips.values() for end in targets.values()}
        links.update(link for end in arrivals.values() for link in end.inward)
        with self._roadmap.graph.extended(sorted(links)) as graph:
            for i, targets in trips.items():
                goals = [target.point for target in targets.values()]
                routes = graph.routes(ends[i].point, goals, lambda: stop_if_cancelled(cancel))
                for j, route in zip(targets, routes, strict=True):
                    if route is not None:
                        line = self._rough_shape(route)
                        lengths[i, j] = sum(map(math.dist, line, line[1:]))
                        if ends[i].fits and targets[j] is ends[j]:
                            lengths[j, i] = lengths[i, j]
        return lengths

    def is_clear(self, points: ArrayLike) -> bool:
        """Whether the route keeps the radius; it may begin nearer if it leads away from there."""
        radius, world = self.settings.robot_radius, self.world
        route = self._with_ends_as_planned(points)
        if world.is_clear(route, radius):
            return True
        if world.is_clear(route[0], radius):
            return False
        clearance = self._opened_at((route[0, 0], route[0, 1])) or world.clearance
        with np.errstate(invalid="ignore", over="ignore"):
            cells, radius = world.to_cells(route), radius / world.resolution
        room = clearance.at(cells, radius + 1)
        least = np.maximum.accumulate(np.minimum(room, radius))
        return bool(room[0] > 0) and all(
            clearance.is_clear(cells[i : i + 2], least[i]) for i in range(len(cells))
        )

    def _opened_at(self, start: Point) -> Clearance | None:
        """The map less the unknown cells that a robot at `start` stands on, if there are any."""
        world, cell = self.world, self._in_cells(start)
        clearance, radius = world.clearance, self._roadmap.radius
        if cell is None or clearance.at_point(cell, radius) >= radius - ROUNDING:
            return None
        cells = unknown_underfoot(world, start, self.settings.robot_radius)
        return clearance.flipped(*np.divmod(cells, self._roadmap.size[0])) if cells.size else None

    def _with_ends_as_planned(self, points: ArrayLike) -> Floats:
        """A robot without size may stand on an edge, and its route then leaves from just beside."""
        route, world, radius = as_points(points), self.world, self._roadmap.radius
        if radius > 2 * LEAST_RADIUS or not len(route) or not np.isfinite(route).all():
            return route
        ends = world.to_cells(route[[0, -1]]) + _SNAP - _SNAP
        route = route.copy()
        route[[0, -1]] = world.to_map([off_the_edge(world.clearance, radius, end) for end in ends])
        return route

    # On a small map a search takes less time than numpy needs for the grid's own changes of frame,
    # so the next two methods do them with scalars.

    def _in_map_frame(self, start: Point, cells: list[Point], goal: Point) -> Floats:
        (x0, y0, yaw), side = self.world.origin, self.world.resolution
        cos, sin = side * math.cos(yaw), side * math.sin(yaw)
        inner = [(x0 + x * cos - y * sin, y0 + x * sin + y * cos) for x, y in cells[1:-1]]
        return np.array([start, *inner, goal])

    def _in_cells(self, point: Point) -> Point | None:
        world, (width, height) = self.world, self._roadmap.size
        dx, dy = point[0] - world.origin.x, point[1] - world.origin.y
        cos, sin = math.cos(world.origin.yaw), math.sin(world.origin.yaw)
        # Rounded, so that a centre or an edge stays one after the change of frame.
        x = (dx * cos + dy * sin) / world.resolution + _SNAP - _SNAP
        y = (dy * cos - dx * sin) / world.resolution + _SNAP - _SNAP
        edge = 1e-9 if self._roadmap.radius == LEAST_RADIUS else 0  # a point fits on the very edge
        inside = 0 <= x < width + edge and 0 <= y < height + edge
        return (x, y) if inside else None

    def _attach(self, point: Point) -> End | None:
        cell = self._in_cells(point)
        return None if cell is None else attach(self._roadmap, cell)

    def _target(self, source: End, goal: End, cancel: CancelCheck | None) -> End | None:
        if goal.fits and goal.regions & source.regions:
            return goal
        tolerance = self.settings.goal_tolerance / self.world.resolution
        if tolerance < LEAST_RADIUS:
            return None
        return nearest_reachable(self._roadmap, source, goal.point, tolerance, cancel)

    def _route(self, source: End, target: End, cancel: CancelCheck | None) -> Route | None:
        with self._roadmap.graph.extended(links_between(self._roadmap, source, target)) as graph:
            return graph.routes(source.point, [target.point], lambda: stop_if_cancelled(cancel))[0]

    def _trips(
        self, ends: dict[int, End], sources: list[int], cancel: CancelCheck | None
    ) -> dict[int, dict[int, End]]:
        """For each source, the ends to search for. Where it can, a search serves both ways."""
        trips: dict[int, dict[int, End]] = {}
        targets: dict[tuple[int, object], End | None] = {}
        for i in sources:
            stop_if_cancelled(cancel)
            source, trips[i] = ends[i], {}
            for j, end in ends.items():
                served = end.fits and j in trips and trips[j].get(i) is source
                if source.regions and j != i and not served:
                    key = j, source.regions
                    if key not in targets:
                        targets[key] = self._target(source, end, cancel)
                    if target := targets[key]:
                        trips[i][j] = target
        return trips


def _outermost_first(ends: dict[int, End]) -> list[int]:
    points = np.array([end.point for end in ends.values()]).reshape(-1, 2)
    middle = points.sum(axis=0) / max(len(points), 1)
    return sorted(ends, key=lambda i: -np.abs(ends[i].point - middle).max())
