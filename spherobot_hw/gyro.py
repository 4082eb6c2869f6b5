"""Heading from an IMU in any mounting, on a chassis that rocks and leans inside its shell."""

import math
import statistics
from collections import deque

from spherobot_hw.imu import GRAVITY, ImuReading, Vector

_MAX_GAP = 0.12  # seconds between readings beyond which the turn in between is unknown
_REST_TIME, _REST_NOISE = 0.5, 0.015
_BIAS_STEP, _BIAS_GAIN, _MAX_BIAS = 0.02, 0.2, 0.6
_DOUBTS = 20  # rests that must contradict the bias before it is replaced
_LEVELLING_TIME = 2.0
_HISTORY = 100


class GyroHeading:
    """Integrates the rotation about the vertical. Its bias is learnt whenever the wheels rest."""

    def __init__(self) -> None:
        self.bias: Vector | None = None
        self.rate = 0.0
        self._up: Vector = (0.0, 0.0, 1.0)
        self._rest: list[ImuReading] = []
        self._doubts = 0
        self._headings: deque[tuple[float, float]] = deque(maxlen=_HISTORY)
        self._mark: float | None = None

    def observe(self, reading: ImuReading, resting: bool, cornering: bool) -> None:
        """While `cornering`, the accelerometer does not point up."""
        self._learn_bias(reading, resting)
        if self.bias is None:
            return
        rotation = _mix(reading.rotation, self.bias, -1.0)
        time, heading = self._headings[-1] if self._headings else (-math.inf, 0.0)
        period, before = reading.time - time, self.rate
        if period <= 0:
            return
        if period > _MAX_GAP:
            self._headings.clear()
            self._mark, period = None, 0.0
        self._level(rotation, reading.acceleration, period, cornering)
        self.rate = sum(part * up for part, up in zip(rotation, self._up, strict=True))
        if resting and abs(self.rate) < _BIAS_STEP:
            self.rate = 0.0
        self._headings.append((reading.time, heading + (before + self.rate) / 2 * period))

    def turn_until(self, time: float) -> float | None:
        """The turn since the previous call's time, or None if the gyro did not see all of it."""
        before, self._mark = self._mark, self._heading_at(time)
        return None if before is None or self._mark is None else self._mark - before

    def _heading_at(self, time: float) -> float | None:
        if not self._headings or time - self._headings[-1][0] > _MAX_GAP:
            return None
        later, later_heading = self._headings[-1]
        if time >= later:
            return later_heading + self.rate * (time - later)
        for earlier, heading in reversed(self._headings):
            if earlier <= time:
                return heading + (later_heading - heading) * (time - earlier) / (later - earlier)
            later, later_heading = earlier, heading
        return None

    def _level(self, rotation: Vector, force: Vector, period: float, cornering: bool) -> None:
        (x, y, z), (p, q, r) = self._up, rotation
        up = _mix(self._up, (y * r - z * q, z * p - x * r, x * q - y * p), period)
        if not cornering and abs(math.hypot(*force) - GRAVITY) < 2:
            up = _mix(up, force, period / _LEVELLING_TIME / GRAVITY)
        self._up = _unit(up)

    def _learn_bias(self, reading: ImuReading, resting: bool) -> None:
        self._rest = [*self._rest, reading] if resting else []
        if len(self._rest) < 5 or reading.time - self._rest[0].time < _REST_TIME:
            return
        rest, self._rest = self._rest, []
        rotations = [sample.rotation for sample in rest]
        mean, force = _mean(rotations), _mean([sample.acceleration for sample in rest])
        noise = math.sqrt(statistics.fmean(math.dist(each, mean) ** 2 for each in rotations))
        if noise > _REST_NOISE or math.hypot(*mean) > _MAX_BIAS or math.hypot(*force) < 1:
            return  # rocking, or being carried
        self._up = _unit(force)
        if self.bias is not None and math.dist(mean, self.bias) < _BIAS_STEP:
            self.bias, self._doubts = _mix(self.bias, _mix(mean, self.bias, -1.0), _BIAS_GAIN), 0
            return
        self._doubts += 1  # the robot may be turning on its shell, with its wheels still
        if self.bias is None or self._doubts >= _DOUBTS:
            self.bias, self._doubts = mean, 0


def _mix(base: Vector, other: Vector, weight: float) -> Vector:
    return base[0] + weight * other[0], base[1] + weight * other[1], base[2] + weight * other[2]


def _unit(vector: Vector) -> Vector:
    return _mix((0.0, 0.0, 0.0), vector, 1 / math.hypot(*vector))


def _mean(vectors: list[Vector]) -> Vector:
    x, y, z = map(statistics.fmean, zip(*vectors, strict=True))
    return x, y, z
