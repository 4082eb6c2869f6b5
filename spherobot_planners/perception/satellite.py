"""Localisation by satellite: a Kalman filter that lays the odometry frame on the map.

One antenna gives no heading. So the filter keeps the odometry frame's rotation as a cosine and a
sine, which begin at zero. Every step is linear in them, so no first guess is needed: they grow
towards the true heading as soon as the robot moves.
"""

import math
from dataclasses import dataclass

import numpy as np

from spherobot_planners.arrays import Floats, Point
from spherobot_planners.errors import InputError
from spherobot_planners.settings import Settings, setting
from spherobot_planners.world.earth import Placed, place_on
from spherobot_planners.world.pose import Pose, between, compose, frame_between, wrap_angle

SEARCH_SPEED = 0.5
"""The fastest that a robot should drive until it knows its heading."""

# The state: the robot's place, the rotation, the receiver's slow error, and the heading's drift.
_PLACE, _ROTATION, _WANDER, _DRIFT = slice(0, 2), slice(2, 4), slice(4, 6), 6
_WANDER_SHARE, _WANDER_TIME = 0.5, 60.0  # of a fix's variance; seconds
_SLIP = 0.05  # metres of odometry error over one metre, growing as a random walk
_HEADING_NOISE = (0.004, 0.01, 0.02)  # radians, likewise: over a second, a metre and a radian
_DRIFT_SIZE, _DRIFT_NOISE = 0.01, 5e-4  # rad/s: a cheap gyro's bias, and how it wanders
_NO_FIX = 1000.0  # metres of error
_GATE = 16.0  # squared standard deviations
_BELIEVE_OUTLIERS_AFTER = 15.0  # seconds: then the robot has more likely been carried
_HEADING_FOUND, _HEADING_SURE = 0.5, 0.25  # radians, one standard deviation
_SMOOTHING = 1.5  # seconds over which the pose takes up a correction


@dataclass(frozen=True)
class SatelliteSettings(Settings):
    max_position_error: float = setting(
        3.0, "Uncertainty of a satellite position at which the robot stops.", "m", 0.01, 1000.0
    )
    fix_timeout: float = setting(30.0, "Longest drive without a satellite fix.", "s", 0.5, 3600.0)


def fix_on(world: Placed, latitude: float, longitude: float, error: float) -> Point | str:
    """Where a fix lies in the map frame, or why it cannot be used."""
    if not math.isfinite(latitude + longitude):
        return "the fix is NaN: the receiver has no position"
    if not error < _NO_FIX:
        return f"the receiver has no fix: it gives an error of {error:g} m"
    try:
        return place_on(world, latitude, longitude)
    except InputError as refusal:
        return f"the fix is refused: {refusal}"


def margin_for(error: float) -> float:
    """The `safety_margin` to plan with, for fixes of this error."""
    return min(max(2 * error, 0.05), 6.0)


class SatelliteFilter:
    def __init__(self, settings: SatelliteSettings) -> None:
        self._settings = settings
        self._state, self._covariance = np.zeros(7), np.zeros((7, 7))
        self._odometry, self._time = Pose(0.0, 0.0), -math.inf
        self._fixed_at, self._refused_since = -math.inf, math.inf
        self._wander_variance, self._refusal = 0.0, ""
        self.frame: Pose | None = None
        """Where the odometry frame lies on the map; None before the first fix."""
        self.has_heading = False

    @property
    def position_error(self) -> float:
        """Metres, one standard deviation, in the worst direction."""
        (xx, xy), (_, yy) = self._covariance[_PLACE, _PLACE].tolist()
        return math.sqrt((xx + yy) / 2 + math.hypot((xx - yy) / 2, xy))

    @property
    def heading_error(self) -> float:
        """Radians, one standard deviation."""
        cos, sin = self._state[_ROTATION].tolist()
        across, squared = np.array([-sin, cos]), cos * cos + sin * sin
        spread = math.sqrt(across @ self._covariance[_ROTATION, _ROTATION] @ across)
        return min(spread / squared, math.pi) if squared else math.pi

    def trouble(self, time: float) -> str:
        """Why the robot should not drive on this position; empty if it may."""
        because = f" ({self._refusal})" if self._refusal else ""
        if self.frame is None:
            return f"no usable satellite fix has arrived{because}"
        silence, limit = time - self._fixed_at, self._settings.max_position_error
        if silence > self._settings.fix_timeout:
            return f"no usable satellite fix for {silence:.0f} s{because}"
        if self.position_error > limit:
            return (
                f"the position is uncertain by {self.position_error:.1f} m, above "
                f"max_position_error; the last usable fix is {silence:.0f} s old{because}"
            )
        return ""

    def refuse(self, reason: str) -> None:
        """A fix has come that cannot be used."""
        self._refusal = reason

    def move(self, time: float, odometry: Pose) -> None:
        """Take the newest odometry."""
        elapsed, before = min(time - self._time, 10.0), self._odometry
        if elapsed <= 0:
            return
        self._time, self._odometry = time, odometry
        if self.frame is not None:
            self._predict(elapsed, before, odometry)
            self._publish(self.frame, elapsed)

    def add_fix(self, time: float, place: Point, error: float, odometry: Pose) -> None:
        """`place` is in the map frame, and `odometry` is what it read at that `time`."""
        if time <= self._fixed_at:
            return
        if self.frame is None or time - self._refused_since > _BELIEVE_OUTLIERS_AFTER:
            self._begin(place, error)
        else:
            effect = np.hstack(
                [np.eye(2), _turning(self._odometry, odometry), np.eye(2), [[0], [0]]]
            )
            if not self._correct(effect, np.array(place), (1 - _WANDER_SHARE) * error**2, _GATE):
                self._refused_since = min(self._refused_since, time)
                self.refuse("the fixes are far from where odometry puts the robot")
                return
        self._fixed_at, self._refused_since, self._refusal = time, math.inf, ""
        self._wander_variance = _WANDER_SHARE * error**2
        self.has_heading |= self.heading_error < _HEADING_FOUND
        if self.heading_error < _HEADING_SURE:
            # A cosine and a sine have length 1, if odometry measures distance about right.
            effect, rotation = np.zeros((1, 7)), self._state[_ROTATION]
            effect[0, _ROTATION] = rotation / np.hypot(*rotation)
            self._correct(effect, np.ones(1), 0.3**2, math.inf)

    def _begin(self, place: Point, error: float) -> None:
        wander = _WANDER_SHARE * error**2
        self._state = np.array([*place, 0.0, 0.0, 0.0, 0.0, 0.0])
        self._covariance = np.diag([error**2, error**2, 0.5, 0.5, wander, wander, _DRIFT_SIZE**2])
        self._covariance[_PLACE, _WANDER] = self._covariance[_WANDER, _PLACE] = -wander * np.eye(2)
        self.frame = frame_between(Pose(*place, self._odometry.yaw), self._odometry)
        self.has_heading = False

    def _predict(self, elapsed: float, before: Pose, after: Pose) -> None:
        cos, sin = self._state[_ROTATION].tolist()
        across, kept = np.array([-sin, cos]), math.exp(-elapsed / _WANDER_TIME)
        step = np.eye(7)
        step[_PLACE, _ROTATION], step[_ROTATION, _DRIFT] = _turning(before, after), across * elapsed
        step[_WANDER, _WANDER] *= kept
        moved, turned = (
            math.dist(before.point, after.point),
            abs(wrap_angle(after.yaw - before.yaw)),
        )
        slip, wander = _SLIP**2 * moved, self._wander_variance * (1 - kept**2)
        noise = np.diag([slip, slip, 1e-5 * moved, 1e-5 * moved, wander, wander, 0.0])
        noise[_DRIFT, _DRIFT] = _DRIFT_NOISE**2 * elapsed
        swing = np.square(_HEADING_NOISE) @ (elapsed, moved, turned)
        noise[_ROTATION, _ROTATION] += swing * np.outer(across, across)
        self._state, self._covariance = step @ self._state, step @ self._covariance @ step.T + noise

    def _correct(self, effect: Floats, measured: Floats, variance: float, gate: float) -> bool:
        surprise, shared = measured - effect @ self._state, self._covariance @ effect.T
        weight = np.linalg.inv(effect @ shared + variance * np.eye(len(measured)))
        if surprise @ weight @ surprise > gate:
            return False
        self._state = self._state + shared @ weight @ surprise
        covariance = self._covariance - shared @ weight @ shared.T
        self._covariance = (covariance + covariance.T) / 2
        return True

    def _publish(self, frame: Pose, elapsed: float) -> None:
        """Each fix moves the estimate a little; the robot should not be jerked about by that."""
        x, y, cos, sin = self._state[:4].tolist()
        held = compose(frame, self._odometry)
        yaw = self._odometry.yaw + math.atan2(sin, cos) if self.has_heading else held.yaw
        is_far_off = abs(wrap_angle(yaw - held.yaw)) > _HEADING_FOUND
        share = 1.0 if is_far_off else -math.expm1(-elapsed / _SMOOTHING)
        self.frame = frame_between(between(held, Pose(x, y, yaw), share), self._odometry)


def _turning(start: Pose, end: Pose) -> Floats:
    """The matrix that turns (cos, sin) into the map-frame move from `start` to `end`."""
    dx, dy = end.x - start.x, end.y - start.y
    return np.array([[dx, -dy], [dy, dx]])
