"""Sorts range readings into what the controller avoids and what the planner is told."""

import math
from itertools import compress
from typing import TYPE_CHECKING

import numpy as np

from spherobot_planners.arrays import Floats, Point
from spherobot_planners.perception._field import ObstacleField
from spherobot_planners.perception._returns import within
from spherobot_planners.perception.local_obstacles import LocalObstacles
from spherobot_planners.perception.localization import Localization
from spherobot_planners.perception.mover import Mover
from spherobot_planners.perception.obstacle_layer import ObstacleLayer, Region
from spherobot_planners.perception.scan import Scan
from spherobot_planners.perception.settings import PerceptionSettings
from spherobot_planners.perception.tilt import without_ground
from spherobot_planners.perception.tracking.tracker import Tracker
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.pose import Pose, compose, frame_between, inverse, transformed
from spherobot_planners.world.specks import unknown_underfoot
from spherobot_planners.world.terrain import Terrain

if TYPE_CHECKING:
    from spherobot_planners.world.areas import Area

_POSE_SLACK = 0.08  # a return this near a mapped wall is that wall, seen from a pose a little off
_ECHO_RANGE = 1.5  # beyond it, an ultrasonic cone is too wide to say where anything is
_SAME_ECHO = 0.1
_SETTLING = 0.25  # long enough for the tracker to tell a passer-by from a post
_MOVER_FRINGE = 0.08
_IMPASSE_MEMORY = 30.0
_TURNING_ROOM = 1.2  # metres from a wall within which a walker may turn at any moment


class Perception:
    """Takes readings in the odometry frame, and answers in the map frame."""

    def __init__(self, radius: float, span: float, settings: PerceptionSettings) -> None:
        self._radius, self._settings = radius, settings
        self._on_map = 3.5 * settings.range_noise + 0.005
        self._local = LocalObstacles(radius, span)
        self._grid: OccupancyGrid | None = None
        self._terrain: Terrain | None = None
        self.localization = Localization(settings.match_scans, settings.stop_when_lost)
        self.scan: Scan | None = None
        """The newest usable lidar scan."""
        self.keeps_obstacles = False
        """While true, no obstacle is forgotten for being out of sight."""
        self.forget()

    @property
    def obstacles(self) -> Floats:
        """Points of the static obstacles that the map does not show."""
        return np.vstack([layer.points for layer in self._layers])

    def movers_at(self, time: float) -> list[Mover]:
        return [mover.after(self._scan_age(time)) for mover in self.movers]

    def hazards_at(self, time: float) -> list[Mover]:
        """What people might do: walk on, stop dead, or, where walls may make them, turn any way."""
        age, walking = self._scan_age(time), self.movers_at(time)
        standing = [mover.standing() for mover in walking]
        return walking + standing + [mover.after(age) for mover in self._unpredictable]

    def field(self, position: Point) -> ObstacleField:
        return self._local.field(position, self.localization.frame)

    def is_hidden(self, places: list[Point]) -> bool:
        """Whether something that the map lacks hides a flank of a body at any of `places`."""
        frame, scan = self.localization.frame, self.scan
        if scan is None:
            return False
        lidar = compose(frame, Pose(*scan.origin)).point
        across = np.subtract(places, lidar)[:, ::-1] * (-1, 1)
        across *= self._radius / (np.hypot(*across.T)[:, None] + 1e-9)
        flanks = np.vstack([places + across, places - across])
        hidden = flanks[scan.free_beyond(transformed(inverse(frame), flanks)) < 0]
        grid = self._grid
        return any(grid is None or grid.is_clear([lidar, flank], _POSE_SLACK) for flank in hidden)

    def set_map(self, grid: OccupancyGrid | None, terrain: Terrain | None = None) -> None:
        """With a `terrain`, `grid` holds its blocked cells."""
        self._grid, self._terrain = grid, terrain
        self._local.set_map(grid)
        # Steep ground blocks the robot, but is no wall to compare a scan with.
        self.localization.set_walls(None if terrain else grid)

    def set_barred(self, area: "Area | None") -> None:
        self._local.set_barred(area)

    def forget(self) -> None:
        self._local.forget()
        self.localization.forget()
        self.scan = None
        self._tracker = Tracker(self._settings.range_noise)
        self.movers: list[Mover] = []
        """As they were at the last scan."""
        self._unpredictable: list[Mover] = []
        self._seen = ObstacleLayer(self._settings.obstacle_memory, _SETTLING)
        self._impasses = ObstacleLayer(min(self._settings.obstacle_memory, _IMPASSE_MEMORY))
        self._heard: dict[str, ObstacleLayer] = {}

    def forget_obstacles(self, region: Region | None = None) -> None:
        for layer in self._layers:
            layer.clear(region)

    def locate(self, frame: Pose, robot: Pose) -> None:
        """Take the localiser's pose of the odometry frame. `robot` is in that frame."""
        before = self.localization.frame
        self.localization.hear(frame, robot)
        if before != self.localization.frame:
            self._carry_marks(before)
            self._place_movers()

    def observe(self, scan: Scan) -> None:
        """Take a lidar scan. One that says nothing, or is not new, is ignored."""
        if scan.is_blind or not (self.scan.time if self.scan else -math.inf) < scan.time < 1e18:
            return
        self.scan = scan = without_ground(scan, self._ground if self._terrain else None)
        before = self.localization.frame
        self.localization.observe(scan)
        self._carry_marks(before)
        points, frame = scan.points, self.localization.frame
        off_map = self._distance_from_map(points)
        unmapped = off_map > max(self._on_map, _POSE_SLACK)
        if self._settings.predict:
            self._tracker.update(scan, unmapped)
            self._place_movers()
        in_view = compress(self._tracker.movers, self._tracker.in_view)
        bodies = np.reshape([(m.x, m.y, m.radius + _MOVER_FRINGE) for m in in_view], (-1, 3))
        static = ~within(points, bodies)
        # The map places a wall better than a noisy beam does, which matters in a tight door.
        self._local.observe("scan", scan, points[static & (off_map > self._on_map)])
        near = within(points, np.array([(*scan.origin, self._settings.obstacle_range)]))
        self._seen.observe(scan, points[static & unmapped & near], frame)
        self._seen.erase(np.column_stack([transformed(frame, bodies[:, :2]), bodies[:, 2]]))
        for layer in [self._impasses] if self.keeps_obstacles else self._layers:
            layer.expire(scan.time)

    def observe_ranger(self, sensor: str, scan: Scan) -> None:
        """Take an ultrasonic reading. It counts only for what neither lidar nor map explains."""
        if not math.isfinite(scan.time):
            return
        arc = scan.points
        if len(arc) and (math.dist(arc[0], scan.origin) > _ECHO_RANGE or self._explains(arc)):
            arc = arc[:0]
        self._local.observe(f"range {sensor}", scan, arc)
        layer = self._heard.setdefault(sensor, ObstacleLayer(self._settings.obstacle_memory))
        layer.observe(scan, arc, self.localization.frame)

    def mark_impasse(self, time: float, point: Point) -> None:
        """Close a gap that looks open on the planner's cells, but that the body did not fit."""
        self._impasses.mark(time, np.array([point]))

    def pin_obstacles_on(self, route: Floats) -> None:
        """What blocks this route, given as close points, stays until it is seen to have gone."""
        self._seen.pin(np.column_stack([route, np.full(len(route), self._radius + _POSE_SLACK)]))

    def set_off_from(self, position: Point) -> None:
        """A robot that stands on a speck of unknown cells may leave it, as the planners assume."""
        if self._grid:
            self._local.open_cells(unknown_underfoot(self._grid, position, self._radius))

    def stand_at(self, position: Point) -> None:
        """Nothing static can be where the robot is."""
        for layer in (self._seen, *self._heard.values()):
            layer.erase(np.array([(*position, self._radius)]))

    @property
    def _layers(self) -> list[ObstacleLayer]:
        return [self._seen, self._impasses, *self._heard.values()]

    def _carry_marks(self, before: Pose) -> None:
        if self.scan and before != self.localization.frame:
            change = frame_between(self.localization.frame, before)
            for layer in self._layers:
                layer.move_recent(self.scan.time, change)

    def _place_movers(self) -> None:
        frame = self.localization.frame
        self.movers = [mover.placed(frame) for mover in self._tracker.movers]
        self._unpredictable = [mover.placed(frame) for mover in self._tracker.newcomers]
        if self._grid and self.movers:
            room = self._grid.clearance_at([mover.point for mover in self.movers], _TURNING_ROOM)
            self._unpredictable += [
                m.turning() for m in compress(self.movers, room < _TURNING_ROOM)
            ]

    def _scan_age(self, time: float) -> float:
        return max(time - self.scan.time, 0.0) if self.scan else 0.0

    def _ground(self, points: Floats) -> Floats:
        assert self._terrain is not None
        return self._terrain.height_at(transformed(self.localization.frame, points))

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
        points = transformed(self.localization.frame, points)
        return self._grid.clearance_at(points, 1.25 * max(self._on_map, _POSE_SLACK, _SAME_ECHO))
