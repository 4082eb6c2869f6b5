"""Heading from an IMU in any mounting, on a chassis that rocks and leans inside its shell."""

import math
import statistics
from collections import deque
from typing import NamedTuple

from spherobot_hw.imu.chips import GRAVITY, ImuReading, Vector
from spherobot_hw.imu.vectors import add, cross, dot, unit

_MAX_GAP = 0.12  # seconds between readings beyond which the turn in between is unknown
_REST_TIME, _REST_NOISE = 0.5, 0.015
MAX_BIAS, _BIAS_STEP = 0.6, 0.02
_BIAS_MEMORY = 8  # rests that are averaged; the bias moves as the chip warms
_DOUBTS = 20  # rests that must contradict the bias before it is replaced
_LEVELLING_TIME = 2.0
_HISTORY = 200


class HeadingChange(NamedTuple):
    """The rotation about the vertical between two readings."""

    start: float
    end: float
    angle: float


class GyroHeading:
    """Integrates the rotation about the vertical. Its bias is learnt whenever the wheels rest."""

    def __init__(self) -> None:
        self.bias: Vector | None = None
        self.rate = 0.0
        self._up: Vector = (0.0, 0.0, 1.0)
        self._rest: list[ImuReading] = []
        self._rests = self._doubts = 0
        self._time = -math.inf
        self._turns: deque[HeadingChange] = deque(maxlen=_HISTORY)

    def observe(self, reading: ImuReading, resting: bool, cornering: bool) -> None:
        """While `cornering`, the accelerometer does not point up."""
        self._learn_bias(reading, resting)
        if self.bias is None:
            return
        rotation = add(reading.rotation, self.bias, -1.0)
        start, before = self._time, self.rate
        if reading.time <= start:
            return
        period = reading.time - start if self.is_current(reading.time) else 0.0
        self._time = reading.time
        self._level(rotation, reading.acceleration, period, cornering)
        self.rate = dot(rotation, self._up)
        if resting and abs(self.rate) < _BIAS_STEP:
            self.rate = 0.0
        if period:
            self._turns.append(
                HeadingChange(start, reading.time, (before + self.rate) / 2 * period)
            )

    def is_current(self, time: float) -> bool:
        return time - self._time <= _MAX_GAP

    def take_turns(self, until: float) -> list[HeadingChange]:
        """Each is given once. They leave out the times that the gyro did not see."""
        turns = []
        while self._turns and self._turns[0].end <= until:
            turns.append(self._turns.popleft())
        return turns

    def _level(self, rotation: Vector, force: Vector, period: float, cornering: bool) -> None:
        up = add(self._up, cross(self._up, rotation), period)
        if not cornering and abs(math.hypot(*force) - GRAVITY) < 2:
            up = add(up, force, period / _LEVELLING_TIME / GRAVITY)
        self._up = unit(up)

    def _learn_bias(self, reading: ImuReading, resting: bool) -> None:
        self._rest = [*self._rest, reading] if resting else []
        if len(self._rest) < 5 or reading.time - self._rest[0].time < _REST_TIME:
            return
        rest, self._rest = self._rest, []
        rotations = [sample.rotation for sample in rest]
        mean, force = _mean(rotations), _mean([sample.acceleration for sample in rest])
        noise = math.sqrt(statistics.fmean(math.dist(each, mean) ** 2 for each in rotations))
        if noise > _REST_NOISE or math.hypot(*mean) > MAX_BIAS or math.hypot(*force) < 1:
            return  # rocking, or being carried
        self._up = unit(force)
        if self.bias is not None and math.dist(mean, self.bias) < _BIAS_STEP:
            self._rests, self._doubts = min(self._rests + 1, _BIAS_MEMORY), 0
            self.bias = add(self.bias, add(mean, self.bias, -1.0), 1 / self._rests)
            return
        self._doubts += 1  # the robot may be turning on its shell, with its wheels still
        if self.bias is None or self._doubts >= _DOUBTS:
            self.bias, self._rests, self._doubts = mean, 1, 0


def _mean(vectors: list[Vector]) -> Vector:
    x, y, z = map(statistics.fmean, zip(*vectors, strict=True))
    return x, y, z
