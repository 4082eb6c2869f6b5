"""Free links that cut free space into convex cells, and the corridors through them. In cells."""

from collections.abc import Iterator, Sequence
from itertools import count, groupby, pairwise
from typing import NamedTuple

import numpy as np

from spherobot_planners.arrays import CancelCheck, Floats, Indices, Mask, Point
from spherobot_planners.search.grid.roadmap import Link
from spherobot_planners.search.maklink._cells import Cells
from spherobot_planners.search.maklink._dijkstra import CorridorGraph
from spherobot_planners.search.maklink.outlines import Outlines
from spherobot_planners.search.planner import stop_if_cancelled
from spherobot_planners.world.runs import numbered

_TOLL = 0.1  # on the cells of the first corridor, so that the next differs; it grows with each
_ANCHORS_ACROSS = 48
_LEAST_ANCHOR_GAP, _LEAST_STATION_GAP = 4, 1  # cells


class Corridor(NamedTuple):
    """The links to cross in order, as x0, y0, x1, y1. Ends and lanes are links of no length."""

    links: Floats
    penalty: float


class LinkNetwork:
    """Convex cells where the robot has its margin, joined through narrower places by lanes.

    `lanes` are the roadmap's links along the middle of those places; they end on `free` centres.
    """

    def __init__(self, outlines: Outlines, free: Mask, lanes: Floats, stations: int) -> None:
        self._scale, self._free = outlines.scale, free
        gap = max(max(free.shape) // _ANCHORS_ACROSS, _LEAST_ANCHOR_GAP) * outlines.scale
        corners, walls = _corners_and_walls(outlines, gap)
        self._cells = Cells(corners, walls)
        self.links = outlines.in_cells(corners)[self._cells.links[:, :2]].reshape(-1, 4)

        starts, runs = self.links[:, :2], self.links[:, 2:] - self.links[:, :2]
        counts = np.clip(np.hypot(*runs.T) // _LEAST_STATION_GAP, 1, stations).astype(np.intp)
        link, places = numbered(counts)
        self._link_of = link
        self._points = starts[link] + ((places + 0.5) / counts[link])[:, None] * runs[link]
        self._sides = self._cells.links[link, 2:]

        # As complex numbers, points can be sorted and searched.
        self._knots, pairs = np.unique(_as_complex(lanes[:, :4]), return_inverse=True)
        pairs = pairs.reshape(-1, 2) + len(self._points)
        self._lanes = np.vstack([pairs, pairs[:, ::-1]])
        self._penalties = np.tile(lanes[:, 4], 2)
        knots = _as_points(self._knots)
        mouths = on_free_centres(knots, free)
        sides = np.full((len(knots), 2), -1, dtype=np.intp)
        sides[mouths, 0] = self._holding(knots[mouths])
        self._points = np.vstack([self._points, knots])
        self._sides = np.vstack([self._sides, sides])

    def holds(self, point: Point) -> bool:
        return bool(self._holding(np.array([point]))[0] >= 0)

    def corridors(
        self,
        start: Point,
        goal: Point,
        lanes: Sequence[Link],
        inside: Sequence[Point],
        cancel: CancelCheck | None,
    ) -> Iterator[Corridor]:
        """The cheapest corridor by the links' stations, then others without end. They may repeat.

        `lanes` are one-way links that join the ends to free centres or to the network's lanes.
        The points `inside` need none: they have the margin, and lie in a cell.
        """
        graph, points, first, last = self._graph(start, goal, list(lanes), set(inside))
        on_links = len(self._link_of)
        for found in count(1):
            toll = 1 + _TOLL * found
            nodes, penalty = graph.cheapest(first, last, toll, lambda: stop_if_cancelled(cancel))
            if not nodes:
                return
            crossed = groupby(self._link_of[n] if n < on_links else -n - 1 for n in nodes)
            links = [self.links[n] if n >= 0 else np.tile(points[-n - 1], 2) for n, _ in crossed]
            yield Corridor(np.array(links), penalty)

    def _graph(
        self, start: Point, goal: Point, lanes: list[Link], inside: set[Point]
    ) -> tuple[CorridorGraph, Floats, int, int]:
        for point in {start, goal, *(p for lane in lanes for p in (lane[:2], lane[2:4]))}:
            centre = point[0], point[1]
            if on_free_centres(np.array([centre]), self._free)[0] and (way := self._way_in(centre)):
                inside.add(way[-1])
                lanes += [(*a, *b, 0.0) for line in (way, way[::-1]) for a, b in pairwise(line)]
        table = np.array(sorted(lanes)).reshape(-1, 5)
        held = np.array(sorted(inside)).reshape(-1, 2)
        named = np.concatenate([_as_complex(p) for p in ([start, goal], held, table[:, :4])])
        new = np.setdiff1d(named, self._knots)
        nodes = np.where(
            np.isin(named, new),
            new.searchsorted(named) + len(self._points),
            self._knots.searchsorted(named) + len(self._points) - len(self._knots),
        )
        points = np.vstack([self._points, _as_points(new)])
        sides = np.vstack([self._sides, np.full((len(new), 2), -1, dtype=np.intp)])
        sides[nodes[2 : 2 + len(held)], 0] = self._holding(held)
        pairs = np.vstack([self._lanes, nodes[2 + len(held) :].reshape(-1, 2)])
        penalties = np.concatenate([self._penalties, table[:, 4]])
        graph = CorridorGraph(points, sides, self._cells.count, pairs, penalties)
        return graph, points, int(nodes[0]), int(nodes[1])

    def _way_in(self, centre: Point) -> list[Point]:
        """The fewest steps over free centres to one in a cell: outlines leave out pockets."""
        height, width = self._free.shape
        ways, seen = [[centre]], {centre}
        for way in ways:
            if self.holds(way[-1]):
                return way
            x, y = way[-1]
            for step in ((x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)):
                on_map = 0 < step[0] < width and 0 < step[1] < height
                if on_map and step not in seen and self._free[int(step[1]), int(step[0])]:
                    seen.add(step)
                    ways.append([*way, step])
        return []

    def _holding(self, points: Floats) -> Indices:
        return self._cells.holding(np.rint(points * self._scale).astype(np.intp))


def on_free_centres(points: Floats, free: Mask) -> Mask:
    found = (points % 1 == 0.5).all(axis=1)
    columns, rows = points[found].astype(np.intp).T
    found[found] = free[rows, columns]
    return found


def _as_complex(points: Floats | list[Point]) -> np.ndarray:
    return np.ascontiguousarray(points, dtype=np.float64).reshape(-1).view(np.complex128)


def _as_points(numbers: np.ndarray) -> Floats:
    return numbers.view(np.float64).reshape(-1, 2)


def _corners_and_walls(outlines: Outlines, gap: int) -> tuple[Indices, Indices]:
    """Distinct corners, in a good order to triangulate, and each wall as a pair of their indices.

    A level or upright wall gets a further corner every `gap`, so that links can meet it squarely.
    """
    starts, rings = outlines.lattice, outlines.rings
    if not len(starts):
        return np.empty((0, 2), np.intp), np.empty((0, 2), np.intp)
    runs = starts[_successors(rings)] - starts
    counts = np.where(runs.all(axis=1), 1, np.maximum(np.abs(runs).sum(axis=1) // gap, 1))
    wall, steps = numbered(counts)
    corners = (starts[wall] + np.sign(runs)[wall] * (steps * gap)[:, None]).astype(np.intp)
    _, firsts, numbers = np.unique(corners @ (2**31, 1), return_index=True, return_inverse=True)
    # Ever denser samples along the rings: each point is near the last, and few flips follow it.
    order = np.lexsort((firsts, -((firsts + 1) & -(firsts + 1))))
    numbers = np.argsort(order)[numbers]
    return corners[firsts[order]], np.column_stack([numbers, numbers[_successors(rings[wall])]])


def _successors(rings: Indices) -> Indices:
    following = np.arange(1, len(rings) + 1)
    lasts = np.flatnonzero(np.diff(rings, append=-1))
    following[lasts] = np.append(0, lasts[:-1] + 1)
    return following
