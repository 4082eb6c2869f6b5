"""Drives a short way that was planned as arcs, stopping wherever the gear changes."""

import math
from itertools import groupby

import numpy as np

from spherobot_planners.arrays import Floats
from spherobot_planners.control.context import ControlContext
from spherobot_planners.control.state import Velocity, towards
from spherobot_planners.world.polyline import distances_along
from spherobot_planners.world.pose import Pose, along_arc, wrap_angle

_SPEED = 0.5
_SETTLING = 0.3  # turning radii over which an error dies away
_AT_END = 0.008
_OFF_PATH = 0.3  # turning radii
_CREEP = 0.05  # m/s, which is enough to tell a sphere how to lean
_LEAN_READY = 0.3  # of the tightest curvature
_LAG_DISTANCE = 0.25  # turning radii that may pass while the lean makes a full swing
_LAG_SETTLING = 0.4  # share of the distance that the lean lags by, added to the settling


class ArcFollower:
    """`rows` are x, y, yaw, and the gear and curvature that lead there."""

    def __init__(self, rows: list[tuple[float, float, float, int, float]], rolls_on: bool) -> None:
        self._rows = np.array(rows)
        self._rolls_on = rolls_on
        self._along = distances_along(self._rows[:, :2])
        runs = groupby(range(1, len(rows)), key=lambda row: rows[row][3])
        self._run_ends = [max(run) for _, run in runs]
        self._row = 1
        self.lost = False

    @property
    def points(self) -> Floats:
        return self._rows[self._row - 1 :, :2]

    def command(self, now: ControlContext) -> Velocity | None:
        """None at the end. While something is in the way, the control loop brakes."""
        robot, end = now.robot, self._run_ends[0]
        gear = float(self._rows[end, 3])
        ahead, aside = self._offsets(now.pose, self._row, gear)
        while ahead <= 0 and self._row < end:
            self._row += 1
            ahead, aside = self._offsets(now.pose, self._row, gear)
        left = float(self._along[end] - self._along[self._row]) + ahead
        rolls_on = self._rolls_on and len(self._run_ends) == 1 and gear > 0
        if left < max(_AT_END, robot.min_speed * now.delay):
            if not rolls_on and now.braking().speed:
                return now.braking()
            self._run_ends.pop(0)
            self._row = end + 1
            return self.command(now) if self._run_ends else None
        if gear * now.velocity.speed < 0 or gear * now.body_velocity.speed < -_CREEP:
            return now.braking()
        self.lost = abs(aside) > _OFF_PATH * robot.turning_radius + 0.05

        radius = robot.turning_radius
        gap = max(now.field.gap_at(now.pose.x, now.pose.y), 0.0)
        speed = min(
            robot.max_speed if gear > 0 else robot.max_reverse_speed, _SPEED, 0.15 + 3 * gap
        )
        speed = min(
            speed, robot.max_yaw_rate * radius, 0.45 * radius * math.sqrt(robot.max_yaw_accel)
        )
        if not rolls_on:
            speed = min(speed, math.sqrt(robot.max_accel * left), left / (2.5 * now.delay))
        curvature = self._steering(now, gear, ahead, end)
        if now.sway_per_curvature:
            speed = min(speed, self._leaning_speed(now, ahead, end, curvature))
        speed = now.ramp(Velocity(gear * max(speed, robot.min_speed), 0.0)).speed
        return Velocity(speed, speed * curvature)

    def _offsets(self, pose: Pose, row: int, gear: float) -> tuple[float, float]:
        """How far that row's pose lies on, and how far to the robot's left."""
        x, y, yaw = self._rows[row, :3].tolist()
        dx, dy, cos, sin = x - pose.x, y - pose.y, math.cos(yaw), math.sin(yaw)
        return gear * (dx * cos + dy * sin), dy * cos - dx * sin

    def _steering(self, now: ControlContext, gear: float, ahead: float, end: int) -> float:
        """The planned curvature, taken early by the time steering needs, plus a correction."""
        robot, speed, body = now.robot, abs(now.velocity.speed), now.body_velocity
        # Steering lags more than speed, so it is for a place farther on than `now.pose`.
        speed_lag, lag = now.lags[0], max(now.lags)
        pose = along_arc(now.body_pose, lag * body.speed, now.lags[1] * body.yaw_rate)
        here = self._along[self._row] - ahead + (lag - speed_lag) * gear * body.speed
        row = min(max(int(self._along.searchsorted(here)), self._row), end)
        _, _, yaw, _, planned = self._rows[row]
        ahead, aside = self._offsets(pose, row, gear)
        window = speed * (2 * now.period + speed / (robot.turning_radius * robot.max_yaw_accel))
        until = min(here + window + 1e-3, self._along[end])
        yaws = np.interp((here, until), self._along, self._rows[:, 2])
        coming = gear * (yaws[1] - yaws[0]) / (until - here) if row < end else planned
        askew = wrap_angle(yaw - gear * planned * ahead - pose.yaw)
        aside += planned * ahead**2 / 2
        length = _SETTLING * robot.turning_radius + speed * (now.latency + _LAG_SETTLING * lag)
        curvature = coming + 0.6 * aside / length**2 + 1.8 * gear * askew / length
        return towards(0.0, float(curvature), 1 / robot.turning_radius)

    def _leaning_speed(self, now: ControlContext, ahead: float, end: int, wanted: float) -> float:
        """A real sphere leans before it sets off, and slows down where its lean must change."""
        radius, leaning = now.robot.turning_radius, now.sway / now.sway_per_curvature
        if abs(now.velocity.speed) <= _CREEP and abs(wanted - leaning) * radius > _LEAN_READY:
            return _CREEP
        last = min(self._along.searchsorted(self._along[self._row] - ahead + radius), end)
        swing = np.ptp([leaning, *self._rows[self._row : last + 1, 4]]) * radius
        return _LAG_DISTANCE * radius / max(now.lags[1] * min(swing, 1.0), 1e-3)
