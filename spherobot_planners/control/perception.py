"""Sorts range readings into what the controller avoids and what the planner is told."""

import math

import numpy as np

from spherobot_planners.arrays import Floats, Point
from spherobot_planners.control._field import ObstacleField
from spherobot_planners.control._returns import within
from spherobot_planners.control.sensed import SensedLayer
from spherobot_planners.control.settings import ControllerSettings
from spherobot_planners.control.surroundings import Surroundings
from spherobot_planners.control.sweep import Sweep
from spherobot_planners.control.tracking.tracker import Tracker
from spherobot_planners.world.grid import OccupancyGrid

_POSE_SLACK = 0.08  # a return this near a mapped wall is that wall, seen from a pose a little off
_ECHO_RANGE = 1.5  # beyond it, an ultrasonic cone is too wide to say where anything is
_SAME_ECHO = 0.1
_SETTLING = 0.25  # long enough for the tracker to tell a passer-by from a post
_MOVER_FRINGE = 0.08
_IMPASSE_MEMORY = 30.0


class Perception:
    def __init__(self, radius: float, span: float, settings: ControllerSettings) -> None:
        self._radius, self._settings = radius, settings
        self._on_map = 3.5 * settings.range_noise + 0.005
        self._surroundings = Surroundings(radius, span)
        self._grid: OccupancyGrid | None = None
        self.scan: Sweep | None = None
        """The newest usable lidar scan."""
        self.forget()

    @property
    def obstacles(self) -> Floats:
        """Points of the static obstacles that the map does not show."""
        layers = (self._seen, self._impasses, *self._heard.values())
        return np.vstack([layer.points for layer in layers])

    @property
    def movers(self) -> Floats:
        """At the last scan: rows of x, y, vx, vy, radius, uncertainty, and its growth a second."""
        return self._tracker.movers

    def movers_at(self, time: float) -> Floats:
        movers = self.movers.copy()
        if len(movers) and self.scan:
            age = max(time - self.scan.time, 0.0)
            movers[:, :2] += age * movers[:, 2:4]
            movers[:, 5] += age * movers[:, 6]
        return movers

    def field(self, position: Point) -> ObstacleField:
        return self._surroundings.field(position)

    def set_map(self, grid: OccupancyGrid | None) -> None:
        self._grid = grid
        self._surroundings.set_map(grid)

    def forget(self) -> None:
        self._surroundings.forget()
        self.scan = None
        self._tracker = Tracker(self._settings.range_noise)
        self.forget_obstacles()

    def forget_obstacles(self) -> None:
        self._seen = SensedLayer(self._settings.obstacle_memory, _SETTLING)
        self._impasses = SensedLayer(min(self._settings.obstacle_memory, _IMPASSE_MEMORY))
        self._heard: dict[str, SensedLayer] = {}

    def observe(self, sweep: Sweep) -> None:
        """Take a lidar scan. One that says nothing, or is not newer than the last, is ignored."""
        if sweep.is_blind or not (self.scan.time if self.scan else -math.inf) < sweep.time < 1e18:
            return
        self.scan = sweep
        points = sweep.points
        off_map = self._distance_from_map(points)
        unmapped = off_map > max(self._on_map, _POSE_SLACK)
        if self._settings.predict:
            self._tracker.update(sweep, unmapped)
        bodies = self.movers[self._tracker.in_view][:, (0, 1, 4)] + (0.0, 0.0, _MOVER_FRINGE)
        static = ~within(points, bodies)
        # The map places a wall better than a noisy beam does, which matters in a tight door.
        self._surroundings.observe("scan", sweep, points[static & (off_map > self._on_map)])
        near = within(points, np.array([(*sweep.origin, self._settings.obstacle_range)]))
        self._seen.observe(sweep, points[static & unmapped & near])
        self._seen.erase(bodies)
        for layer in (self._impasses, *self._heard.values()):
            layer.expire(sweep.time)

    def observe_ranger(self, sensor: str, sweep: Sweep) -> None:
        """Take an ultrasonic reading. It counts only for what neither lidar nor map explains."""
        if not math.isfinite(sweep.time):
            return
        arc = sweep.points
        if len(arc) and (math.dist(arc[0], sweep.origin) > _ECHO_RANGE or self._explains(arc)):
            arc = arc[:0]
        self._surroundings.observe(f"range {sensor}", sweep, arc)
        layer = self._heard.setdefault(sensor, SensedLayer(self._settings.obstacle_memory))
        layer.observe(sweep, arc)

    def mark_impasse(self, time: float, point: Point) -> None:
        """Close a gap that looks open on the planner's cells, but that the body did not fit."""
        self._impasses.mark(time, np.array([point]))

    def stand_at(self, position: Point) -> None:
        """Nothing static can be where the robot is."""
        for layer in (self._seen, *self._heard.values()):
            layer.erase(np.array([(*position, self._radius)]))

    def _explains(self, arc: Floats) -> bool:
        if (self._distance_from_map(arc) < _SAME_ECHO).any():
            return True
        if self.scan is None:
            return False
        offsets = arc[:, None] - self.scan.points
        return bool((np.hypot(offsets[..., 0], offsets[..., 1]) < _SAME_ECHO).any())

    def _distance_from_map(self, points: Floats) -> Floats:
        if self._grid is None:
            return np.full(len(points), math.inf)
        return self._grid.clearance_at(points, 1.25 * max(self._on_map, _POSE_SLACK, _SAME_ECHO))
