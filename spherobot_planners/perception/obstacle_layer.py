"""Static obstacles that the map does not show: marked by returns, cleared by beams, expired."""

from collections.abc import Callable

import numpy as np

from spherobot_planners.arrays import Floats, Mask
from spherobot_planners.perception._returns import within
from spherobot_planners.perception.scan import Scan
from spherobot_planners.world.pose import Pose, inverse, transformed

_LATTICE = 0.04
_DEPTH = 0.02  # a mark lies just inside the surface, so that noise does not fatten the obstacle
_SEEN_THROUGH = 0.05
_RECENT = 5.0  # seconds for which odometry places a mark better than the map does
_BARRIER = 1.5  # metres round a blocking mark that are taken to belong to the same thing
_MOST_MARKS = 20_000
_X, _Y, _FIRST, _PINNED, _LAST = range(5)

Region = Callable[[Floats], Mask]
"""Tells which of (N, 2) points in the map frame lie in it."""


class ObstacleLayer:
    """The marks of one sensor, which only that sensor can clear: a lidar may look over a kerb.

    Marks are in the map frame. One counts once it has stood for `settling` seconds.
    """

    def __init__(self, memory: float, settling: float = 0.0) -> None:
        self._memory, self._settling = memory, settling
        self._marks = np.empty((0, 5))

    @property
    def points(self) -> Floats:
        marks = self._marks
        return marks[marks[:, _LAST] - marks[:, _FIRST] >= self._settling, :2]

    def observe(self, scan: Scan, returns: Floats, frame: Pose) -> None:
        """Clear what `scan` sees through, and mark `returns`. Both are relative to `frame`."""
        origin = transformed(frame, np.array([scan.origin]))[0]
        in_range = within(self._marks, np.array([(*origin, scan.range_max + 1.0)]))
        near, far = self._marks[in_range], self._marks[~in_range]
        free = scan.free_beyond(transformed(inverse(frame), near[:, :2]))
        beams = returns - scan.origin
        returns = returns + _DEPTH * beams / (np.hypot(*beams.T)[:, None] + 1e-9)
        near = _merged(near[~(free > _SEEN_THROUGH)], scan.time, transformed(frame, returns))
        self._marks = np.vstack([near, far])
        if len(self._marks) > _MOST_MARKS:
            newest = np.lexsort((self._marks[:, _LAST], self._marks[:, _PINNED]))
            self._marks = self._marks[newest[-_MOST_MARKS * 9 // 10 :]]

    def mark(self, time: float, points: Floats) -> None:
        self._marks = _merged(self._marks, time, points)

    def move_recent(self, time: float, change: Pose) -> None:
        """The robot's pose has been corrected by `change`; what it has just seen goes with it."""
        recent = self._marks[:, _LAST] > time - _RECENT
        self._marks[recent, :2] = transformed(change, self._marks[recent, :2])

    def pin(self, discs: Floats) -> None:
        """Keep whatever reaches into `discs` until it is seen to have gone."""
        marks = self._marks
        blocking = marks[within(marks, discs) & (marks[:, _PINNED] == 0)][::8, :2]
        marks[
            within(marks, np.column_stack([blocking, np.full(len(blocking), _BARRIER)])), _PINNED
        ] = 1

    def expire(self, time: float) -> None:
        marks = self._marks
        if len(marks):
            self._marks = marks[(marks[:, _LAST] > time - self._memory) | (marks[:, _PINNED] > 0)]

    def erase(self, discs: Floats) -> None:
        """Drop the marks within any of `discs`, given as rows of x, y, radius."""
        if len(self._marks) and len(discs):
            self._marks = self._marks[~within(self._marks, discs)]

    def clear(self, region: Region | None) -> None:
        self._marks = self._marks[~region(self._marks[:, :2])] if region else self._marks[:0]


def _merged(old: Floats, time: float, points: Floats) -> Floats:
    """One mark for each cell of a fine lattice."""
    if not len(points):
        return old
    new = np.column_stack([points, np.tile((time, 0.0, time), (len(points), 1))])
    marks = np.vstack([new, old])
    column, row = np.floor(marks[:, :2] / _LATTICE).astype(np.int64).T
    _, newest, cell = np.unique((column << 32) + row, return_index=True, return_inverse=True)
    # Where a cell was marked before, the old place stays, so that routes do not flicker.
    merged = marks[newest]
    merged[cell[len(points) :], :_LAST] = old[:, :_LAST]
    return merged
