"""Finds the samples in an RPLIDAR's stream of bytes.

Samples have no checksum and no frame. One is believed only if it and its neighbours on both
sides are well formed and lie at adjacent angles, so a lost byte costs only those few.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spherobot_planners.arrays import Floats

SAMPLE_SIZE = 5
_NEIGHBOURS = 4
_CONTEXT = _NEIGHBOURS * SAMPLE_SIZE
_DEGREE = 64
_TURN = 360 * _DEGREE
_MAX_STEP = 10 * _DEGREE  # an A1 shifts each angle by up to 8 degrees with the range
_COARSEST = 3 * _DEGREE  # between samples, with the head at its fastest


class Samples(NamedTuple):
    ends: NDArray[np.int64]
    """The count of bytes received up to the end of each sample."""
    angles: Floats
    """Radians, clockwise."""
    ranges: Floats
    """Metres; 0 for no return."""


class SampleParser:
    def __init__(self) -> None:
        self.received = 0
        self._tail = b""
        self._last_end, self._last_angle = -_TURN, 0

    def feed(self, data: bytes) -> Samples:
        self.received += len(data)
        data, keep = self._tail + data, 2 * _CONTEXT + SAMPLE_SIZE - 1
        self._tail = data[-keep:]
        if len(data) <= keep:
            return Samples(np.empty(0, np.int64), np.empty(0), np.empty(0))

        # Read a sample at every byte offset.
        raw = np.frombuffer(data, np.uint8).astype(np.int32)
        flags, angles = raw[:-4] & 3, (raw[1:-3] | raw[2:-2] << 8) >> 1
        near_zero = (angles + 2 * _MAX_STEP) % _TURN < 4 * _MAX_STEP
        sound = ((flags == 2) | (flags == 1) & near_zero) & (raw[1:-3] & 1 == 1) & (angles <= _TURN)
        steps = _signed(angles[SAMPLE_SIZE:] - angles[:-SAMPLE_SIZE], _TURN)
        linked = sound[SAMPLE_SIZE:] & sound[:-SAMPLE_SIZE] & (np.abs(steps) < _MAX_STEP)

        count = len(data) - keep
        # A stream read out of step can look sound where it is constant, but then it does not turn.
        turning = np.abs(angles[_CONTEXT:] - angles[:-_CONTEXT]) > _DEGREE
        believed = turning[:count] & turning[_CONTEXT:]
        for shift in range(0, 2 * _CONTEXT, SAMPLE_SIZE):
            believed &= linked[shift : shift + count]
        at, offset = np.flatnonzero(believed) + _CONTEXT, self.received - len(data) + SAMPLE_SIZE
        at = at[self._in_step((at + offset).tolist(), angles[at].tolist())]
        return Samples(
            ends=at + offset,
            angles=angles[at].astype(np.float64) * (math.tau / _TURN),
            ranges=(raw[at + 3] | raw[at + 4] << 8) / 4000,
        )

    def _in_step(self, ends: list[int], angles: list[int]) -> list[int]:
        """Leaves out phantoms: a slanting wall, read out of step, can pass for a turning head.

        A true change of step follows a gap, and goes on from the angle before it.
        """
        kept = []
        for index, (end, angle) in enumerate(zip(ends, angles, strict=True)):
            gap, turned = end - self._last_end, (angle - self._last_angle + _MAX_STEP) % _TURN
            reach = 2 * _MAX_STEP + gap // SAMPLE_SIZE * _COARSEST
            if gap == SAMPLE_SIZE or (gap >= _CONTEXT and turned < reach):
                kept.append(index)
                self._last_end, self._last_angle = end, angle
        return kept


def _signed(steps: NDArray[np.int32], turn: int) -> NDArray[np.int32]:
    return (steps + turn // 2) % turn - turn // 2
