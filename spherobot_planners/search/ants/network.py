"""The roadmap as a graph that ants can walk, at any coarseness. Measured in cells."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spherobot_planners.arrays import Floats, Point
from spherobot_planners.search.ants import _network
from spherobot_planners.search.grid.roadmap import Link, Roadmap
from spherobot_planners.world.clearance import ROUNDING

Numbers = NDArray[np.intc]

_ROOMY, _NARROW, _ALONE = 0, 1, 2  # only sites of the same kind merge, and the last never do
_WHOLE_MAP = 2**30


@dataclass(frozen=True, eq=False)
class AntNetwork:
    """A directed graph. The arcs that leave node i are `starts[i]` up to `starts[i + 1]`.

    Each node stands for the `sites` that have it in `nodes`, and lies on its site in `centres`.
    """

    block: int
    sites: Numbers
    nodes: Numbers
    centres: Numbers
    places: Floats
    starts: Numbers
    sources: Numbers
    targets: Numbers
    costs: Floats
    headings: Floats

    def node_of(self, site: int) -> int:
        return int(self.nodes[np.searchsorted(self.sites, np.intc(site))])

    def a_star(self, start: int, goal: int) -> list[int]:
        """The cheapest route between two nodes; empty if there is none."""
        parents = _network.a_star(self.starts, self.targets, self.costs, self.places, start, goal)
        route = [goal]
        while parents[route[-1]] >= 0:
            route.append(int(parents[route[-1]]))
        return route[::-1] if route[-1] == start else []


class Sites:
    """Numbers for all that a route can visit in one query.

    The cells come first, row by row with a rim round the map; then the other ends of links.
    """

    def __init__(self, roadmap: Roadmap, one_way: Sequence[Link], start: Point, goal: Point):
        self._roadmap = roadmap
        self._free = np.pad(roadmap.free_cells(), 1)
        lasting, passing = roadmap.links[:, :4], np.reshape(one_way, (-1, 5))[:, :4]
        ends = np.vstack([lasting, passing, (*start, *goal)]).reshape(-1, 2)
        numbers = self._cells_at(ends)
        loose = numbers < 0
        spots, inverse = np.unique(ends[loose].view(np.complex128).ravel(), return_inverse=True)
        numbers[loose] = self._free.size + inverse
        self._spots = spots.view(np.float64).reshape(-1, 2)
        self._narrow = roadmap.clearance.at(self._spots, roadmap.roomy) < roadmap.roomy - ROUNDING
        kinds = np.full(len(spots), _ALONE, np.uint8)
        shared = inverse[: np.count_nonzero(loose[: 2 * len(lasting)])]
        kinds[shared] = np.where(self._narrow[shared], _NARROW, _ROOMY)
        links = numbers.reshape(-1, 2)
        self.start, self.goal = links[-1].tolist()
        free, width = self._free.view(np.uint8).ravel(), self._free.shape[1]
        self._merger = _network.Merger(free, width, self._spots, kinds, links[:-1], len(lasting))

    def everything(self) -> Numbers:
        usable = np.append(self._free, np.ones(len(self._spots), dtype=np.bool_))
        return np.arange(len(usable), dtype=np.intc)[usable]

    def cell_count(self, sites: Numbers) -> int:
        return int(np.searchsorted(sites, np.intc(self._free.size)))

    def places(self, sites: Numbers) -> Floats:
        places = np.column_stack(np.divmod(sites, self._free.shape[1])[::-1]) - 0.5
        loose = sites >= self._free.size
        places[loose] = self._spots[sites[loose] - self._free.size]
        return places

    def network(self, sites: Numbers, blocks: ArrayLike, tile: int = _WHOLE_MAP) -> AntNetwork:
        """One node for each connected piece of `sites` in each square of `blocks` cells.

        So a wall parts its two sides however thin it is, and a door stays however narrow.
        `blocks` is one number, or one for each square of `tile` cells.
        """
        sides = np.array(blocks, dtype=np.intc, ndmin=2, order="C")
        nodes, centres, starts, targets = self._merger.merge(sites, sides, tile)
        sources = np.repeat(np.arange(len(centres), dtype=np.intc), np.diff(starts))
        places, narrow = self.places(centres), centres >= self._free.size
        narrow[narrow] = self._narrow[centres[narrow] - self._free.size]
        dx, dy = (places.take(targets, axis=0) - places.take(sources, axis=0)).T
        lengths = np.sqrt(dx * dx + dy * dy) + 1e-12
        costs = lengths + self._roadmap.penalty(lengths, narrow[sources], narrow[targets])
        block, headings = int(sides.min()), np.arctan2(dy, dx)
        return AntNetwork(
            block, sites, nodes, centres, places, starts, sources, targets, costs, headings
        )

    def _cells_at(self, points: Floats) -> Numbers:
        """The free cell whose centre each point is, or -1."""
        columns, rows = np.floor(points).astype(np.intc).T + 1
        is_cell = (points % 1 == 0.5).all(axis=1) & self._free[rows, columns]
        return np.where(is_cell, rows * self._free.shape[1] + columns, -1).astype(np.intc)
