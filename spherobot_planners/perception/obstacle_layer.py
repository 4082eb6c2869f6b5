"""Static obstacles that the map does not show: marked by returns, cleared by beams, expired."""

import numpy as np

from spherobot_planners.arrays import Floats
from spherobot_planners.perception._returns import within
from spherobot_planners.perception.scan import Scan

_LATTICE = 0.04
_DEPTH = 0.02  # a mark lies just inside the surface, so that noise does not fatten the obstacle
_SEEN_THROUGH = 0.05
_X, _Y, _FIRST, _LAST = range(4)


class ObstacleLayer:
    """The marks of one sensor, which only that sensor can clear: a lidar may look over a kerb.

    A mark counts once it has stood for `settling` seconds.
    """

    def __init__(self, memory: float, settling: float = 0.0) -> None:
        self._memory, self._settling = memory, settling
        self._marks = np.empty((0, 4))

    @property
    def points(self) -> Floats:
        marks = self._marks
        return marks[marks[:, _LAST] - marks[:, _FIRST] >= self._settling, :2]

    def observe(self, scan: Scan, returns: Floats) -> None:
        """Clear what `scan` sees through, and mark `returns`, the ones that belong here."""
        self._marks = self._marks[~(scan.free_beyond(self._marks[:, :2]) > _SEEN_THROUGH)]
        if len(returns):
            beams = returns - scan.origin
            returns = returns + _DEPTH * beams / (np.hypot(*beams.T)[:, None] + 1e-9)
        self.mark(scan.time, returns)

    def mark(self, time: float, points: Floats) -> None:
        self.expire(time)
        if not len(points):
            return
        marks = np.vstack([np.column_stack([points, np.full((len(points), 2), time)]), self._marks])
        column, row = np.floor(marks[:, :2] / _LATTICE).astype(np.int64).T
        _, newest, cell = np.unique((column << 32) + row, return_index=True, return_inverse=True)
        # Where a cell was marked before, the old place stays, so that routes do not flicker.
        merged = marks[newest]
        merged[cell[len(points) :], :_LAST] = self._marks[:, :_LAST]
        self._marks = merged

    def expire(self, time: float) -> None:
        if len(self._marks):
            self._marks = self._marks[self._marks[:, _LAST] > time - self._memory]

    def erase(self, discs: Floats) -> None:
        """Drop the marks within any of `discs`, given as rows of x, y, radius."""
        if len(self._marks) and len(discs):
            self._marks = self._marks[~within(self._marks, discs)]
