"""An RPLIDAR's stream of bytes, turned into timed scans.

Samples have no checksum and no frame. One is believed only if it and its neighbours on both
sides are well formed and lie at adjacent angles, so a lost byte costs only those few.
"""

import math
from collections import deque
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
_MAX_GAP = 0.03  # seconds without a sample, after which whole turns could be missing
_MIN_SWEEP = math.radians(300)
_MAX_TURN_TIME = 1.0
_TIMING_WINDOW, _MIN_TIMING = 2.0, 0.2


class Samples(NamedTuple):
    ends: NDArray[np.int64]
    """The count of bytes received up to the end of each sample."""
    angles: Floats
    """Radians, clockwise."""
    ranges: Floats
    """Metres; 0 for no return."""


class Scan(NamedTuple):
    """Beams anticlockwise from -pi, in the frame of Slamtec's own ROS driver.

    `time` is that of beam 0. The head turns clockwise, so beam 0 is the newest and
    `time_increment` is negative. A range is infinite for no return, and NaN if it was lost.
    """

    time: float
    time_increment: float
    ranges: Floats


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


class ByteClock:
    """When each byte was sent. They leave at a steady rate, and can only arrive late."""

    def __init__(self) -> None:
        self._arrivals: deque[tuple[int, float]] = deque()

    def note(self, received: int, now: float) -> None:
        self._arrivals.append((received, now))
        while now - self._arrivals[0][1] > _TIMING_WINDOW:
            self._arrivals.popleft()

    def times(self, ends: NDArray[np.int64]) -> Floats | None:
        """None until the rate is known."""
        if len(self._arrivals) < 4 or self._arrivals[-1][1] - self._arrivals[0][1] < _MIN_TIMING:
            return None
        counts, times = np.array(self._arrivals).T
        lateness = times - counts * (times[-1] - times[0]) / (counts[-1] - counts[0])
        third = len(counts) // 3
        old = int(lateness[:third].argmin())
        new = len(counts) - third + int(lateness[-third:].argmin())
        period = (times[new] - times[old]) / (counts[new] - counts[old])
        return ends * period + (times - counts * period)[-third:].min()


class ScanBuilder:
    """Cuts the stream into turns by angle, since the flag that starts a turn can be lost."""

    def __init__(self, beams: int) -> None:
        self._beams, self._step = beams, math.tau / beams
        self._parser, self._clock = SampleParser(), ByteClock()
        self._parts: list[Samples] = []
        self._angle: float | None = None

    def feed(self, data: bytes, now: float) -> list[Scan]:
        if not data:
            return []
        samples = self._parser.feed(data)
        if not len(samples.ends):
            return []
        self._clock.note(self._parser.received, now)
        # Angles count on from the start of the turn in hand, which is the edge of the last beam.
        angles = samples.angles - self._step / 2
        before = angles[0] if self._angle is None else self._angle
        steps = (np.diff(angles, prepend=before) + 1) % math.tau - 1
        angles = before + np.cumsum(steps)
        self._parts.append(samples._replace(angles=angles))
        self._angle = float(angles[-1])

        scans = []
        while self._angle >= math.tau:
            ends, angles, ranges = map(np.concatenate, zip(*self._parts, strict=True))
            cut = int((angles >= math.tau).argmax())
            self._parts = [Samples(ends[cut:], angles[cut:] - math.tau, ranges[cut:])]
            self._angle -= math.tau
            scans.append(self._scan(Samples(ends[:cut], angles[:cut], ranges[:cut])))
        if len(self._parts) > 1000:  # the head has stopped
            self._parts, self._angle = [], None
        return [scan for scan in scans if scan is not None]

    def _scan(self, turn: Samples) -> Scan | None:
        within = turn.angles >= 0
        ends, angles, ranges = turn.ends[within], turn.angles[within], turn.ranges[within]
        times = self._clock.times(ends)
        if times is None or len(ends) < 30 or np.ptp(angles) < _MIN_SWEEP:
            return None
        if np.diff(times).max() > _MAX_GAP or np.ptp(times) > _MAX_TURN_TIME:
            return None
        centred = angles - angles.mean()
        seconds_per_radian = centred @ (times - times.mean()) / (centred @ centred)
        centres = np.linspace(0.0, math.tau, self._beams, endpoint=False) + self._step / 2
        stamp = times.mean() + (centres[-1] - angles.mean()) * seconds_per_radian
        spacing = np.ptp(angles) * SAMPLE_SIZE / np.ptp(ends)
        beams = self._binned(angles, np.where(ranges > 0, ranges, np.inf), centres, spacing)
        return Scan(float(stamp), float(-seconds_per_radian * self._step), beams[::-1])

    def _binned(self, angles: Floats, ranges: Floats, centres: Floats, spacing: float) -> Floats:
        """The shortest range in each beam; for a beam between two samples, the nearer sample."""
        order = np.argsort(angles)
        nearest = order[np.rint(np.interp(centres, angles[order], range(len(order)))).astype(int)]
        close = np.abs(angles[nearest] - centres) <= 0.6 * spacing
        beams = np.where(close, ranges[nearest], np.nan)
        np.fmin.at(beams, np.minimum((angles / self._step).astype(int), self._beams - 1), ranges)
        return beams


def _signed(steps: NDArray[np.int32], turn: int) -> NDArray[np.int32]:
    return (steps + turn // 2) % turn - turn // 2
