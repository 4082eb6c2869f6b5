"""Where a robot may not be: how it gets out, and which goals and routes it may have."""

import math
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike

from spherobot_planners import errors
from spherobot_planners.arrays import CancelCheck, Floats, Point
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.search.grid.smooth_astar import SmoothAStar
from spherobot_planners.search.path import Path
from spherobot_planners.search.planner import Planner, PlannerSettings
from spherobot_planners.wording import place_text
from spherobot_planners.world.areas import Area
from spherobot_planners.world.grid import OccupancyGrid, as_points
from spherobot_planners.world.zones import Zones

_SLACK = 1e-3  # metres, so that a point on a grown outline is surely clear
_MOST_PLACES = 20_000
_MOST_DETOURS = 60


class Barrier:
    """`area` is what `zones` bar the robot from, on and round the map `grid`.

    The whole body stays out, so routes keep `robot_radius` from it.
    """

    def __init__(
        self,
        area: Area,
        zones: Zones,
        robot: RobotProfile,
        grid: OccupancyGrid,
        size: PlannerSettings,
    ) -> None:
        self._zones, self._robot, self._grid, self._size = zones, robot, grid, size
        self._radius, self._roomy = size.robot_radius, size.robot_radius + size.safety_margin
        self.area = area & Area(shapely.Polygon(grid.corners)).grown(2 * self._roomy + 1)

    def __bool__(self) -> bool:
        return bool(self.area)

    @property
    def kinds(self) -> str:
        """What it consists of, for a message."""
        kinds = ["a keep-out zone"] if any(zone.keep_out for zone in self._zones.zones) else []
        if surfaces := self._zones.impassable_surfaces(self._robot):
            kinds.append(f"{' or '.join(surfaces)} that this robot has no mode to cross")
        return ", or ".join(kinds)

    @cached_property
    def ignoring_zones(self) -> Planner:
        size = PlannerSettings(self._radius, self._size.safety_margin)
        return SmoothAStar(self._grid, size)

    @cached_property
    def outlines(self) -> tuple[Area, Area]:
        """The area grown by the radius with the safety margin, and by the radius alone."""
        return self.area.grown(self._roomy + _SLACK), self.area.grown(self._radius + _SLACK)

    def fits(self, point: Point) -> bool:
        return self.area.is_clear(point, self._radius)

    def is_clear(self, points: ArrayLike) -> bool:
        """Whether a route stays out. One that begins inside, or too near, may first leave."""
        route = as_points(points)
        if not len(route) or not np.isfinite(route).all():
            return False
        out = next((i for i, point in enumerate(route) if self.fits(point)), None)
        if out is None or not self.area.is_clear(route[out:], self._radius):
            return False
        return not out or self._others(route[0]).is_clear(route[: out + 1], 0)

    def way_out(self, start: Point, cancel: CancelCheck | None = None) -> Path:
        """The shortest way to where the robot may be; the start alone if it may be there."""
        if self.fits(start) or not self._grid.contains(start):
            return Path(np.array([start]))
        why = self._zones.why_barred(self._robot, start)
        where = f"{'in' if self.area.contains(start)[0] else 'too near'} {why}"
        ways = [self._shortest_exit(start, outline, cancel) for outline in self.outlines]
        if found := [way for way in ways if way]:
            # The safety margin is kept unless it leads somewhere else altogether.
            is_near = found[0].length <= found[-1].length + 2 * (self._roomy - self._radius) + 0.05
            note = f"The start is {where}, so the path first leaves by the nearest way."
            return Path(found[0 if is_near else -1].points, (note,))
        raise errors.StartOccupied(f"the start {place_text(start)} is {where}, with no way out")

    def allowed_goal(self, goal: Point) -> tuple[Point, tuple[str, ...]]:
        """The goal, moved within its tolerance if the body would overlap the area; and notes."""
        if self.fits(goal) or not self._grid.contains(goal):
            return goal, ()
        place, why = place_text(goal), self._zones.why_barred(self._robot, goal)
        if (gap := float(self.area.distance_to(goal)[0])) == 0:
            raise errors.GoalOccupied(f"the goal {place} is in {why}")
        others = self._others(goal)
        for x, y in self._places(goal, self.outlines[1], self._size.goal_tolerance).tolist():
            if others.is_clear([goal, (x, y)], 0):
                metres = math.dist(goal, (x, y))
                return (x, y), (
                    f"The goal {place} is too near {why}; it was moved {metres:.3g} m.",
                )
        raise errors.GoalOccupied(
            f"the goal {place} is {gap:.3g} m from {why}, "
            f"and the robot's radius is {self._radius:g} m"
        )

    def _shortest_exit(
        self, start: Point, outline: Area, cancel: CancelCheck | None
    ) -> Path | None:
        others, best, tried = self._others(start), None, np.empty((0, 2))
        gap = min(self._radius, *others.distance_to(start)) if others else 0.0
        reach, farthest = 0.0, float(np.hypot(*(self._grid.corners - start).T).max())
        while reach < (best.length if best else farthest):
            inner, reach = reach, 2 * reach + max(outline.depth_at(start)[0], 0.0) + 1
            places = self._places(start, outline, reach)
            for place in places[np.hypot(*(places - start).T) >= inner]:
                direct = Path(np.array([start, place]))
                if best and direct.length >= best.length:
                    break
                way = direct if self.ignoring_zones.is_clear(direct.points) else None
                apart = max(2 * self._roomy, direct.length / 10)
                is_new = len(tried) < _MOST_DETOURS and (np.hypot(*(tried - place).T) > apart).all()
                if way is None and is_new:
                    tried, way = np.vstack([tried, place]), self._round_walls(start, place, cancel)
                if (
                    way
                    and others.is_clear(way.points, gap)
                    and not (best and best.length < way.length)
                ):
                    best = way
        return best

    def _round_walls(self, start: Point, end: Floats, cancel: CancelCheck | None) -> Path | None:
        try:
            return self.ignoring_zones.plan(start, end, cancel)
        except (errors.NoPath, errors.GoalOccupied):
            return None

    def _places(self, point: Point, outline: Area, reach: float) -> Floats:
        """On an outline, within reach and clear of obstacles; the nearest first."""
        if reach <= 0:
            return np.empty((0, 2))
        nearest = shapely.shortest_line(outline.shape.boundary, shapely.Point(point)).coords[0]
        places = np.vstack([nearest, outline.outline_near(point, reach, reach / 100)])
        distances = np.hypot(*(places - point).T)
        room = self._grid.clearance_at(places, self._radius + _SLACK)
        kept = (distances <= reach) & (room >= self._radius) & (room > 0)
        return places[kept][np.argsort(distances[kept], kind="stable")][:_MOST_PLACES]

    def _others(self, point: Point) -> Area:
        """What a way out from `point` must not cross: other zones, and water that it is not in."""
        parts = [self.area, *self._zones.impassable_surfaces(self._robot).values()]
        polygons = shapely.get_parts([part.shape for part in parts])
        return Area(shapely.union_all(polygons[~shapely.intersects_xy(polygons, *point)]))
