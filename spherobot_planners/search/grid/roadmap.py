"""Where a robot of one size can drive on a grid. Everything here is measured in cells."""

import math
from collections.abc import Hashable, Iterable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from spherobot_planners.arrays import Floats, Mask, Point
from spherobot_planners.search.grid import _jump, _narrows, _smoothing, _walls
from spherobot_planners.world.clearance import ROUNDING, Clearance, Words

Link = tuple[float, ...]
"""x0, y0, x1, y1 and the penalty for driving it, on top of its length."""
Route = list[tuple[float, float, bool]]
"""x, y and whether the point is reached by steps over free cells, rather than by a link."""

LEAST_RADIUS = 1e-4  # even a point must not slip between cells that touch at a corner
NARROW_TOLL = 3.0  # for entering or leaving a narrow place, in radii with the margin


class Roadmap:
    """The free cells, joined by 8-way steps, and links along the middle of narrower places.

    A cell is free if its centre has the `roomy` clearance. A diagonal step needs both side cells
    free, which keeps that clearance all along it. Links need only `radius`.
    """

    def __init__(self, clearance: Clearance, radius: float, roomy: float) -> None:
        self.size = len(clearance.columns) - 2, len(clearance.rows) - 2
        # Rounded, so that 0.2 m is 4 cells of 0.05 m exactly. Nothing wider than the map fits.
        self.radius, self.roomy = (
            min(max(round(value, 11), LEAST_RADIUS), float(min(self.size)))
            for value in (radius, roomy)
        )
        # This far from every corner of a blocked cell, a point lies in a free cell.
        self.open_space = math.hypot(self.roomy + 0.7072, 0.5) if self.roomy > 0.5 else 0.0
        self.clearance = clearance
        self._layers = _layers_like(clearance.rows), _layers_like(clearance.columns)
        self.graph = _jump.Graph(*self._layers)
        self._saddles, self.links = np.empty((0, 2)), np.empty((0, 5))
        self._rebuild((0, 0), self.size)

    def update(self, clearance: Clearance) -> None:
        """Follow a change of the grid, redoing only the part around it."""
        if clearance is self.clearance:
            return
        rows = np.flatnonzero((clearance.rows != self.clearance.rows).any(axis=1))
        columns = np.flatnonzero((clearance.columns != self.clearance.columns).any(axis=1))
        self.clearance = clearance
        if rows.size:
            self._rebuild((columns[0] - 1, rows[0] - 1), (columns[-1], rows[-1]))

    def free_cells(self) -> Mask:
        """Whether each cell, by row and column, is free."""
        walls = self._layers[0][0, 1:-1, 1:].view(np.uint8)
        return np.unpackbits(walls, axis=1, count=self.size[0], bitorder="little") == 0

    def region(self, point: Point) -> Hashable:
        """A name shared by all that is joined to a point: a number, unless it stands alone."""
        region = self.regions.of_centre(*point)
        if region >= 0:
            return region
        node = self.graph.node_at(*point)
        return self.regions.of_node(node) if node >= 0 else point

    def links_along(self, line: Sequence[Point]) -> list[Link]:
        narrow = [self.clearance.at_point(at, self.roomy) < self.roomy - ROUNDING for at in line]
        return [
            (*a, *b, self.penalty(math.dist(a, b), *ends))
            for (a, b), ends in zip(pairwise(line), pairwise(narrow), strict=True)
        ]

    def penalty(self, length: Any, begins_narrow: Any, ends_narrow: Any) -> Any:
        """What one link, or each of an array, costs beyond its length for lack of margin."""
        toll = NARROW_TOLL * self.roomy
        return (begins_narrow | ends_narrow) * length + (begins_narrow != ends_narrow) * toll

    def ascent(self, point: Point) -> list[Point]:
        """The line away from obstacles, from a point to a free centre or the widest spot near."""
        bits = self.clearance
        return _narrows.ascent(bits.rows, bits.columns, *point, self.open_space)

    def smoothed(self, points: Iterable[Sequence[float]], rough: bool = False) -> list[Point]:
        """A drivable line, pulled taut where it has room. `rough` stops at one round."""
        return self._smoother.smooth(points, 1 if rough else 8)

    def _rebuild(self, low: Sequence[float], high: Sequence[float]) -> None:
        """Redo all that depends on the cells from `low` to `high`."""
        bits = self.clearance
        self._smoother = _smoothing.Smoother(bits.rows, bits.columns, self.radius, self.roomy)
        reach = max(self.open_space, 1) + 2
        low = [max(at - reach, 0) for at in low]
        high = [min(at + reach, side) for at, side in zip(high, self.size, strict=True)]
        for axis, blocked in enumerate((bits.columns, bits.rows)):
            first, last = int(low[axis]), min(int(high[axis]), self.size[axis] - 1)
            _walls.inflate(blocked, self._layers[1 - axis][0], self.roomy, first + 1, last + 1)
            self.graph.walls_changed(axis == 0, first, last)
        if self.open_space:  # otherwise every cell that is not blocked is free
            self._rebridge(low, high)
        nodes = self.graph.set_links(self.links)
        self.regions = _walls.Regions(self._layers[0][0], self.links, nodes)

    def _rebridge(self, low: Sequence[float], high: Sequence[float]) -> None:
        if not len(self.links):
            self._saddles, self.links = self._bridges(low, high)
            return
        x0, y0, x1, y1, _ = self.links.T
        touched = (np.maximum(x0, x1) >= low[0]) & (np.minimum(x0, x1) <= high[0])
        touched &= (np.maximum(y0, y1) >= low[1]) & (np.minimum(y0, y1) <= high[1])
        corners = np.vstack([low, high, self._saddles[touched]])
        low, high = corners.min(axis=0).tolist(), corners.max(axis=0).tolist()
        x, y = self._saddles.T
        kept = np.flatnonzero((x < low[0]) | (x > high[0]) | (y < low[1]) | (y > high[1]))
        saddles, links = self._bridges(low, high)
        self._saddles = np.vstack([self._saddles.take(kept, axis=0), saddles])
        self.links = np.vstack([self.links.take(kept, axis=0), links])

    def _bridges(self, low: Sequence[float], high: Sequence[float]) -> tuple[Floats, Floats]:
        """For each link through a gap in a box, the gap's saddle and the link."""
        bits, narrow, toll = self.clearance, self.roomy - ROUNDING, NARROW_TOLL * self.roomy
        return _narrows.bridges(
            bits.rows, bits.columns, self.radius, self.open_space, low, high, narrow, toll
        )


def _layers_like(words: Words) -> Words:
    layers = np.full((4, *words.shape), 2**64 - 1, dtype=np.uint64)
    layers[1] = 0
    return layers
