"""The last few seconds of a reading, so that a late scan can be placed where it was taken."""

import math
from bisect import bisect_left
from collections import deque

from spherobot_planners.world.pose import wrap_angle

_KEPT = 5.0  # seconds


class History:
    """Rows of numbers by time. The column `angle`, if given, wraps round."""

    def __init__(self, angle: int | None = None) -> None:
        self._angle = angle
        self._times: deque[float] = deque()
        self._rows: deque[tuple[float, ...]] = deque()

    @property
    def newest_time(self) -> float:
        return self._times[-1] if self._times else -math.inf

    def add(self, time: float, *row: float) -> None:
        """A row that is not the newest is dropped."""
        if time > self.newest_time:
            self._times.append(time)
            self._rows.append(row)
            while time - self._times[0] > _KEPT:
                self._times.popleft()
                self._rows.popleft()

    def at(self, time: float) -> tuple[float, ...]:
        """Interpolated; beyond either end, that end. There must be a row."""
        times, later = self._times, bisect_left(self._times, time)
        if later in (0, len(times)) or times[later] == time:
            return self._rows[min(later, len(times) - 1)]
        share = (time - times[later - 1]) / (times[later] - times[later - 1])
        pairs = enumerate(zip(self._rows[later - 1], self._rows[later], strict=True))
        return tuple(
            a + share * (wrap_angle(b - a) if i == self._angle else b - a) for i, (a, b) in pairs
        )
