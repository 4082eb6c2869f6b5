"""Where a robot of one size can drive on a grid. Everything here is measured in cells."""

import math
from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from spherobot_planners.arrays import CancelCheck, Floats, Indices, Mask, Point
from spherobot_planners.search import _jump, _narrows, _smoothing, _walls
from spherobot_planners.search.planner import stop_if_cancelled
from spherobot_planners.world.clearance import Clearance, Words

Link = tuple[float, ...]
"""x0, y0, x1, y1 and the penalty for driving it, on top of its length."""

LEAST_RADIUS = 1e-4  # even a point must not slip between cells that touch at a corner
NARROW_TOLL = 3.0  # for entering or leaving a narrow place, in radii with the margin


class Roadmap:
    """The free cells, joined by 8-way steps, and links along the middle of narrower places.

    A cell is free if its centre has the `roomy` clearance. A diagonal step needs both side cells
    free, which keeps that clearance all along it. Links need only `radius`.
    """

    def __init__(self, clearance: Clearance, radius: float, roomy: float) -> None:
        self.size = np.array([len(clearance.columns) - 2, len(clearance.rows) - 2])
        # Rounded, so that 0.2 m is 4 cells of 0.05 m exactly. Nothing wider than the map fits.
        self.radius, self.roomy = (
            min(max(round(value, 11), LEAST_RADIUS), float(self.size.min()))
            for value in (radius, roomy)
        )
        # This far from every corner of a blocked cell, a point lies in a free cell.
        self.open_space = math.hypot(self.roomy + 0.7072, 0.5) if self.roomy > 0.5 else 0.0
        self.clearance = clearance
        self._layers = _layers_like(clearance.rows), _layers_like(clearance.columns)
        self._graph = _jump.Graph(*self._layers)
        self._saddles, self._links = np.empty((0, 2)), np.empty((0, 5))
        self._rebuild(np.zeros(2), self.size - 1.0)

    def update(self, clearance: Clearance) -> None:
        """Follow a change of the grid, redoing only the part around it."""
        if clearance is self.clearance:
            return
        rows = np.flatnonzero((clearance.rows != self.clearance.rows).any(axis=1))
        columns = np.flatnonzero((clearance.columns != self.clearance.columns).any(axis=1))
        self.clearance = clearance
        if rows.size:
            self._rebuild(np.array([columns[0], rows[0]]) - 1.0, np.array([columns[-1], rows[-1]]))

    def free_cells(self) -> Mask:
        """Whether each cell, by row and column, is free."""
        walls = self._layers[0][0, 1:-1, 1:].view(np.uint8)
        return np.unpackbits(walls, axis=1, count=int(self.size[0]), bitorder="little") == 0

    def is_free_centre(self, point: Point) -> bool:
        x, y = int(point[0]), int(point[1])
        if point != (x + 0.5, y + 0.5) or not (0 <= x < self.size[0] and 0 <= y < self.size[1]):
            return False
        return not int(self._layers[0][0, y + 1, x // 64 + 1]) >> x % 64 & 1

    def region(self, point: Point) -> Hashable:
        """A name shared by all that is joined to a free centre or to the end of a link."""
        if self.is_free_centre(point):
            key = int(point[1]) << 32 | int(point[0])
            return int(self._regions[self._runs.searchsorted(key, "right") - 1])
        node = self._graph.node_at(*point)
        return int(self._regions[len(self._runs) + node]) if node >= 0 else point

    def cell_regions(self, cells: Indices) -> Indices:
        """The `region` of each (column, row) on the map; -1 for a cell that is not free."""
        runs = self._runs_of(cells)
        return np.where(runs >= 0, self._regions[runs], -1) if len(self._runs) else runs

    def penalties(self, segments: Floats) -> Floats:
        """What each of the (N, 2, 2) segments costs beyond its length, for lack of margin."""
        narrow = self.clearance.at(segments.reshape(-1, 2), self.roomy) < self.roomy - 1e-6
        first, second = narrow[::2], narrow[1::2]
        lengths = np.hypot(*(segments[:, 1] - segments[:, 0]).T)
        return (first | second) * lengths + (first != second) * NARROW_TOLL * self.roomy

    def ascent(self, point: Point) -> list[Point]:
        """The line away from obstacles, from a point to a free centre or the widest spot near."""
        bits = self.clearance
        return _narrows.ascent(bits.rows, bits.columns, *point, self.open_space)

    def routes(
        self,
        start: Point,
        goals: Sequence[Point],
        links: Iterable[Link],
        cancel: CancelCheck | None,
    ) -> list[Floats | None]:
        """The cheapest route to each goal, in one search that may also use one-way `links`.

        A route's rows are x, y, and 1 if the point is reached by steps over free cells.
        """
        return self._graph.routes(start, goals, links, lambda: stop_if_cancelled(cancel))

    def smoothed(self, points: Floats, rounds: int = 8) -> Floats:
        """A drivable line, pulled taut where it has room. With no rounds, only points drop out."""
        bits = self.clearance
        return _smoothing.smooth(bits.rows, bits.columns, points, self.radius, self.roomy, rounds)

    def _rebuild(self, low: Floats, high: Floats) -> None:
        """Redo all that depends on the cells from `low` to `high`."""
        reach = max(self.open_space, 1) + 2
        low, high = np.maximum(low - reach, 0), np.minimum(high + reach, self.size)
        for axis, blocked in enumerate((self.clearance.columns, self.clearance.rows)):
            first, last = int(low[axis]), min(int(high[axis]), self.size[axis] - 1)
            _walls.inflate(blocked, self._layers[1 - axis][0], self.roomy, first + 1, last + 1)
            self._graph.walls_changed(axis == 0, first, last)
        if self.open_space:  # otherwise every cell that is not blocked is free
            self._rebridge(low, high)
        self._find_regions(self._graph.set_links(self._links))

    def _rebridge(self, low: Floats, high: Floats) -> None:
        x0, y0, x1, y1, _ = self._links.T
        touched = (np.maximum(x0, x1) >= low[0]) & (np.minimum(x0, x1) <= high[0])
        touched &= (np.maximum(y0, y1) >= low[1]) & (np.minimum(y0, y1) <= high[1])
        corners = np.vstack([low, high, self._saddles[touched]])
        low, high = corners.min(axis=0), corners.max(axis=0)
        x, y = self._saddles.T
        kept = np.flatnonzero((x < low[0]) | (x > high[0]) | (y < low[1]) | (y > high[1]))
        bits = self.clearance
        found = _narrows.bridges(bits.rows, bits.columns, self.radius, self.open_space, low, high)
        links = np.column_stack([found[:, 1], found[:, 2], self.penalties(found[:, 1:])])
        self._saddles = np.vstack([self._saddles.take(kept, axis=0), found[:, 0]])
        self._links = np.vstack([self._links.take(kept, axis=0), links])

    def _find_regions(self, link_nodes: Indices) -> None:
        self._runs, forest = _walls.runs(self._layers[0][0])
        members = link_nodes + len(forest)
        ends = self._links[:, :4].reshape(-1, 2)
        cells = ends.astype(np.intp)
        offsets = ends - cells
        centred = np.flatnonzero((offsets[:, 0] == 0.5) & (offsets[:, 1] == 0.5))
        on_runs = np.column_stack([members.ravel()[centred], self._runs_of(cells[centred])])
        self._regions = np.concatenate(
            [forest, np.arange(len(forest), members.max(initial=-1) + 1)]
        )
        _walls.join(self._regions, np.vstack([members, on_runs[on_runs[:, 1] >= 0]]))

    def _runs_of(self, cells: Indices) -> Indices:
        x, y = cells.astype(np.int64).T
        walls = self._layers[0][0, y + 1, x // 64 + 1] >> (x % 64).astype(np.uint64)
        return np.where(walls & np.uint64(1), -1, self._runs.searchsorted(y << 32 | x, "right") - 1)


def _layers_like(words: Words) -> Words:
    layers = np.full((4, *words.shape), np.iinfo(np.uint64).max, dtype=np.uint64)
    layers[1] = 0
    return layers
