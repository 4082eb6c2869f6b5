"""Exact distances to blocked cells. Everything here is measured in cells."""

import numpy as np
from numpy.typing import NDArray

from spherobot_planners.arrays import Floats, Indices, Mask
from spherobot_planners.world import _clearance

Words = NDArray[np.uint64]

ROUNDING = 1e-6
"""Cells by which a distance may fall short: an exact fit must survive the change of frame."""


class Clearance(_clearance.Probe):
    """Blocked cells as bits, by rows and by columns, laid out as `_bits.pxd` describes.

    An instance never changes, so a search can go on using one while the map moves on.
    """

    @classmethod
    def of(cls, blocked: Mask) -> "Clearance":
        height, width = blocked.shape
        rows = np.empty((height + 2, width // 64 + 3), dtype=np.uint64)
        columns = np.empty((width + 2, height // 64 + 3), dtype=np.uint64)
        _clearance.pack(np.ascontiguousarray(blocked, dtype=np.bool_).view(np.uint8), rows, columns)
        return cls(rows, columns)

    def flipped(self, rows: Indices, columns: Indices) -> "Clearance":
        """A copy in which the given cells have changed between free and blocked."""
        return Clearance(_flipped(self.rows, rows, columns), _flipped(self.columns, columns, rows))

    def at(self, points: Floats, limit: float) -> Floats:
        """The distance from each of the (N, 2) points, up to `limit`; 0 off the map."""
        distances = np.empty(len(points))
        self._fill_distances(_pairs(points), limit, distances)
        return distances

    def is_clear(self, points: Floats, radius: float) -> bool:
        """Whether a polyline stays `radius` from every blocked cell, and touches none."""
        return self._polyline_is_clear(_pairs(points), radius - ROUNDING)


def _pairs(points: Floats) -> Floats:
    return np.asarray(points, dtype=np.float64).reshape(len(points), 2)


def _flipped(words: Words, lines: Indices, places: Indices) -> Words:
    words = words.copy()
    bits = np.uint64(1) << (places % 64).astype(np.uint64)
    np.bitwise_xor.at(words, (lines + 1, places // 64 + 1), bits)
    return words
