"""Where the odometry frame lies on the map: the localiser's word, steadied and checked by scans.

A localiser is commonly a few centimetres and degrees off, which is more than a doorway spares.
So its pose is only the first guess for matching each scan with the map.
"""

import math

import numpy as np

from spherobot_planners.perception import pose_check
from spherobot_planners.perception.scan import Scan
from spherobot_planners.perception.scan_matching import TIGHT, match
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.pose import (
    Pose,
    between,
    compose,
    frame_between,
    wrap_angle,
)

_JUMP = 0.45  # a localiser that differs by more has changed its mind, and is believed at once
_METRES_PER_RADIAN = 2.0  # how a heading error counts beside a position error
_BLEND = 0.8  # seconds over which a smaller change is taken up
_DOUBT_TIME = 3.0
_AGREES = 0.012  # until a match differs by more, the localiser is left alone
_COARSEST_MAP = 0.25  # metres a cell
_MATCH_RANGE, _MATCH_POINTS, _LEAST_POINTS, _LEAST_SHARE = 8.0, 180, 15, 0.2
_FAST_TURN = 0.8  # rad/s, from which an error in a scan's stamp could outweigh its worth
_CHECK_PERIOD = 0.29
_LOST_AFTER = 2.5  # seconds of scans that contradict the map


class Localization:
    def __init__(self, matches: bool, checks: bool) -> None:
        self._matches, self._checks = matches, checks
        self.set_walls(None)
        self.forget()

    def forget(self) -> None:
        self.frame = self._given = Pose(0.0, 0.0)
        """The pose of the odometry frame in the map frame."""
        self.doubt = 0.0
        """About how many metres the localiser is off."""
        self.is_suspect = False
        """Whether the last scan that was checked contradicts the map."""
        self._is_heard = self._corrects = False
        self._time = self._checked_at = -math.inf
        self._contradicted_for = 0.0

    @property
    def is_lost(self) -> bool:
        return self._contradicted_for >= _LOST_AFTER

    def set_walls(self, grid: OccupancyGrid | None) -> None:
        """A map whose occupied cells a lidar would see."""
        self._walls = grid if grid and grid.resolution <= _COARSEST_MAP else None
        if self._walls is None:
            self.is_suspect, self._contradicted_for = False, 0.0
        self._is_large = bool(self._walls and pose_check.is_large_map(self._walls))

    def hear(self, frame: Pose, robot: Pose) -> None:
        """Take the localiser's `frame`. `robot` is in the odometry frame."""
        self._given = frame
        if not self._is_heard or _apart(compose(frame, robot), compose(self.frame, robot)) > _JUMP:
            self.frame, self._is_heard = frame, True
            # The new pose gets a fresh trial, but must pass it before a goal counts as reached.
            self._contradicted_for = min(self._contradicted_for, _LOST_AFTER / 2)
            self._checked_at = -math.inf

    def observe(self, scan: Scan) -> None:
        elapsed, self._time = min(scan.time - self._time, 0.5), scan.time
        lidar = Pose(*scan.origin)
        given, held = compose(self._given, lidar), compose(self.frame, lidar)
        pose = held
        if given != held:
            share = -math.expm1(-elapsed / _BLEND)
            pose = between(held, given, share)
        if self._walls and self._matches:
            pose = self._matched(self._walls, scan, pose, given)
        if pose != held:
            self.frame = frame_between(pose, lidar)
        squared = self.doubt**2 + (_apart(given, pose) ** 2 - self.doubt**2) * elapsed / _DOUBT_TIME
        self.doubt = math.sqrt(squared)
        if self._walls and self._checks and scan.time - self._checked_at > _CHECK_PERIOD:
            self._check(self._walls, scan)

    def _matched(self, walls: OccupancyGrid, scan: Scan, guess: Pose, given: Pose) -> Pose:
        points = scan.points[scan.ranges[np.isfinite(scan.ranges)] < _MATCH_RANGE] - scan.origin
        points = points[:: len(points) // (_MATCH_POINTS + 1) + 1]
        if len(points) < _LEAST_POINTS:
            return guess
        best = match(walls, points, guess, [TIGHT, TIGHT] if self._corrects else [TIGHT])
        if best.fit < 0.7 * len(points) and abs(scan.turn_rate) < _FAST_TURN:
            wide = min(2 * TIGHT + 2 * self.doubt, 0.3)
            other = match(walls, points, guess, [wide, wide, (wide + TIGHT) / 2, TIGHT, TIGHT])
            best = other if other.fit > 1.3 * best.fit else best
        if best.fit < max(_LEAST_POINTS, _LEAST_SHARE * len(points)):
            return guess
        self._corrects |= _apart(best.pose, given) > _AGREES
        return best.pose if self._corrects and _apart(best.pose, given) < _JUMP else guess

    def _check(self, walls: OccupancyGrid, scan: Scan) -> None:
        elapsed, self._checked_at = min(scan.time - self._checked_at, 0.5), scan.time
        self.is_suspect = pose_check.contradicts(walls, scan, self.frame, self._is_large)
        change = elapsed if self.is_suspect else -elapsed / 2
        self._contradicted_for = min(max(self._contradicted_for + change, 0.0), 1.1 * _LOST_AFTER)


def _apart(first: Pose, second: Pose) -> float:
    turn = _METRES_PER_RADIAN * wrap_angle(first.yaw - second.yaw)
    return math.hypot(first.x - second.x, first.y - second.y, turn)
