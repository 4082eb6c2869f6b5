"""What the planners that minimise energy_weight x energy + length share."""

import dataclasses
from functools import cached_property
from itertools import permutations

import numpy as np

from spherobot_planners import errors
from spherobot_planners.arrays import CancelCheck, Floats, Point
from spherobot_planners.search.path import Path
from spherobot_planners.search.planner import stop_if_cancelled
from spherobot_planners.search.terrain.ground_search import GroundSearch
from spherobot_planners.search.terrain.path import TerrainPath, points_at
from spherobot_planners.search.terrain.planner import GroundPlanner
from spherobot_planners.wording import place_text
from spherobot_planners.world.polyline import distances_along, last_point

TOO_NEAR = "The start is too near an obstacle, so the path first leads away from it."
_MOST_PLANNED = 12  # places, up to which a table holds the very figures of `plan`


class EnergyPlanner(GroundPlanner):
    """Searches the ground itself. The level planner serves if that fails, or all is alike."""

    weighs_energy = True

    @cached_property
    def _search(self) -> GroundSearch:
        return GroundSearch(self.grid, self.costing, self.barrier, self.settings, self.any_angle)

    def _plan(
        self, start: Point, goal: Point, mode: str | None, cancel: CancelCheck | None
    ) -> TerrainPath:
        if self._is_level:
            return super()._plan(start, goal, mode, cancel)
        stop_if_cancelled(cancel)
        if path := self._cheapest(start, goal, mode, cancel):
            return path
        # The level planner names a bad end, moves a goal, and finds gaps that hold no centre.
        level = super()._plan(start, goal, mode, cancel)
        moved = last_point(level.points)
        if moved != goal and (path := self._cheapest(start, moved, mode, cancel)):
            return dataclasses.replace(path, notes=level.notes)
        if start == goal:
            return level
        if self._has_narrows and self.costing.can_take(level):
            note = "No route over cell centres is wide enough, so this one is only the shortest."
            return dataclasses.replace(level, notes=(*level.notes, note))
        raise errors.NoPath(f"no path from {place_text(start)} to {place_text(goal)}")

    def _cheapest(
        self, start: Point, goal: Point, mode: str | None, cancel: CancelCheck | None
    ) -> TerrainPath | None:
        """None if the goal does not fit, or no route over cell centres leads to it."""
        if start == goal or not self._fits(goal):
            return None
        leaving = np.array([start]) if self._fits(start) else self._away(start, goal, cancel)
        route = self._search.routes(last_point(leaving), [goal], mode, cancel)[0]
        if route is None:
            return None
        path = self._shaped(route, mode, cancel)
        if len(leaving) > 1:
            path = Path(np.vstack([leaving, path.points[1:]]), (TOO_NEAR, *path.notes))
        return self.costing.draped(path, mode, straight=not self.any_angle)

    def _shaped(self, route: Floats, mode: str | None, cancel: CancelCheck | None) -> Path:
        """The final line from one of the search's routes."""
        return Path(route[:, :2])

    def _roughly_shaped(self, route: Floats) -> Floats:
        """A quick stand-in for `_shaped`, of nearly the same cost."""
        return route[:, :2]

    def _table(self, places: Floats, cancel: CancelCheck | None, in_joules: bool) -> Floats:
        if self._is_level:
            per_metre = 1 if in_joules else 1 + self.settings.energy_weight * self._level_rate
            return super()._table(places, cancel, in_joules) * per_metre
        table = np.where(np.eye(len(places)), 0.0, np.inf)
        points = [(x, y) for x, y in places.tolist()]
        fitting = [i for i, point in enumerate(points) if self._fits(point)]
        searched = fitting if len(places) > _MOST_PLANNED else []
        for i in searched:
            routes = self._search.routes(points[i], [points[j] for j in fitting], None, cancel)
            for j, route in zip(fitting, routes, strict=True):
                if route is not None and i != j:
                    line = Path(self._roughly_shaped(route))
                    path = self.costing.draped(line, straight=not self.any_angle)
                    table[i, j] = self._measure(path, in_joules)
        is_settled = np.isfinite(table)
        if not (self.settings.goal_tolerance or self._has_narrows):
            is_settled[np.ix_(searched, searched)] = True
        pairs = (pair for pair in permutations(range(len(places)), 2) if not is_settled[pair])
        self._fill(table, places, pairs, cancel, in_joules)
        return table

    def _fits(self, point: Point) -> bool:
        return self.grid.is_clear(point, self.settings.robot_radius)

    def _away(self, start: Point, goal: Point, cancel: CancelCheck | None) -> Floats:
        """The level planner's path from a start too near an obstacle, until the robot fits."""
        points, radius = self._level.plan(start, goal, cancel).points, self.settings.robot_radius
        corners = np.arange(len(points))
        tried = np.geomspace(1e-5, 100 * max(radius, 0.01), 100)
        marks = np.union1d(np.interp(tried, distances_along(points), corners), corners)
        mark = next((m for m in marks if self._fits(points_at(points, m)[0])), corners[-1])
        return np.vstack([points[corners < mark], points_at(points, mark)])

    @property
    def _has_narrows(self) -> bool:
        """Whether the robot can be too wide for the centre of a cell that is not blocked."""
        side = min(self.terrain.cell_size) if self.terrain else self.grid.resolution
        overhang = self.grid.resolution * (self.grid.resolution < side)
        return bool(self.barrier) or self.settings.robot_radius > side / 2 - overhang
