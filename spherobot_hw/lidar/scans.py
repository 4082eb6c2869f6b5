"""An RPLIDAR's samples, timed and gathered into scans of evenly spaced beams."""

import math
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spherobot_hw.lidar.stream import SAMPLE_SIZE, SampleParser, Samples
from spherobot_planners.arrays import Floats

_MAX_GAP = 0.03  # seconds without a sample, after which whole turns could be missing
_MIN_SWEEP = math.radians(300)
_MAX_TURN_TIME = 1.0
_TIMING_WINDOW, _MIN_TIMING = 2.0, 0.2
_NEARLY = 0.95
_SAME_SURFACE = 1.1  # greatest ratio of two neighbouring ranges


class Rays(NamedTuple):
    """Samples in the lidar's own plane."""

    bearings: Floats
    ranges: Floats

    @classmethod
    def towards(cls, points: NDArray[np.complex128], mount: Floats) -> "Rays":
        """To where the plane of a lidar with that 4 x 4 pose passes over or under each point."""
        offsets = points - complex(*mount[:2, 3])
        x, y = np.linalg.solve(mount[:2, :2], [offsets.real, offsets.imag])
        return cls(np.arctan2(y, x), np.hypot(x, y))


Deskew = Callable[[float, Floats, Rays], list[Rays]]
"""See `Deskewer.seen_at`."""


class Revolution(NamedTuple):
    """Beams anticlockwise from -pi, in the frame of Slamtec's own ROS driver.

    `time` is that of beam 0. The head turns clockwise, so beam 0 is the newest and
    `time_increment` is negative; it is 0 if every beam has been corrected to `time`.
    A range is infinite for no return, and NaN if it was lost.
    """

    time: float
    time_increment: float
    turn_time: float
    ranges: Floats
    tilted_ranges: Floats | None = None
    """If the lidar tilts, these are in its plane at `time`, and `ranges` have been laid flat."""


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

    def __init__(self, beams: int, deskew: Deskew | None = None) -> None:
        self._deskew = deskew
        self._beams, self._step = beams, math.tau / beams
        self._parser, self._clock = SampleParser(), ByteClock()
        self._parts: list[Samples] = []
        self._angle: float | None = None
        self._unread, self._turn_due = b"", 0

    def feed(self, data: bytes, now: float) -> list[Revolution]:
        if not data:
            return []
        self._unread += data
        received = self._parser.received + len(self._unread)
        if received < self._turn_due:  # parsing costs by the call, not by the byte
            self._clock.note(received, now)
            return []
        samples, self._unread = self._parser.feed(self._unread), b""
        if not len(samples.ends):
            return []
        self._clock.note(received, now)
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
            if scan := self._scan(Samples(ends[:cut], angles[:cut], ranges[:cut])):
                self._turn_due = int(ends[cut] + _NEARLY * (ends[cut] - ends[0]))
                scans.append(scan)
        if len(self._parts) > 1000:  # the head has stopped
            self._parts, self._angle = [], None
        return scans

    def _scan(self, turn: Samples) -> Revolution | None:
        within = turn.angles >= 0
        ends, angles, ranges = turn.ends[within], turn.angles[within], turn.ranges[within]
        times = self._clock.times(ends)
        if times is None or len(ends) < 30 or np.ptp(angles) < _MIN_SWEEP:
            return None
        if np.diff(times).max() > _MAX_GAP or np.ptp(times) > _MAX_TURN_TIME:
            return None
        centred = angles - angles.mean()
        seconds_per_radian = centred @ (times - times.mean()) / (centred @ centred)
        stamp = float(
            times.mean() + (math.tau - self._step / 2 - angles.mean()) * seconds_per_radian
        )
        turn_time = float(seconds_per_radian * math.tau)
        spacing = np.ptp(angles) * SAMPLE_SIZE / np.ptp(ends)
        raw = Rays(math.pi - self._step / 2 - angles, np.where(ranges > 0, ranges, np.inf))
        steady = self._deskew(stamp, times, raw) if self._deskew else []
        views = [_binned(*rays, self._beams, spacing) for rays in steady or [raw]]
        return Revolution(stamp, 0.0 if steady else -turn_time / self._beams, turn_time, *views)


def _binned(bearings: Floats, ranges: Floats, count: int, spacing: float) -> Floats:
    """Each beam from the samples beside it: between them on a surface, else the closer one."""
    per_radian = count / math.tau
    places = (bearings + math.pi) * per_radian % count
    order = np.argsort(places)
    around = np.concatenate([places[order[-1:]] - count, places[order], places[order[:1]] + count])
    values = ranges[np.concatenate([order[-1:], order, order[:1]])]
    beams = np.arange(count)
    after = np.searchsorted(around, beams)
    to_low, to_high = beams - around[after - 1], around[after] - beams
    low, high, reach = values[after - 1], values[after], spacing * per_radian

    result = np.where(to_low < to_high, low, high)
    result[np.minimum(to_low, to_high) > max(0.75 * reach, 0.5)] = np.nan
    joined = np.maximum(low, high) < _SAME_SURFACE * np.minimum(low, high)
    joined &= to_low + to_high < 2.5 * reach
    share = (to_low / (to_low + to_high))[joined]
    result[joined] = 1 / ((1 - share) / low[joined] + share / high[joined])
    # A thin thing that only one sample met must not fall between two beams.
    nearest = np.full(count, np.inf)
    np.fmin.at(nearest, np.rint(places).astype(int) % count, ranges)
    return np.where(nearest * _SAME_SURFACE < result, nearest, result)
