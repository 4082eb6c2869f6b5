"""A* in the simple regions of a map, and rank-based adaptive ants in the complex ones."""

import math
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from spherobot_planners.arrays import CancelCheck, Floats, Mask
from spherobot_planners.search.ants.ant_colony import AntColony
from spherobot_planners.search.ants.complexity import complexities
from spherobot_planners.search.ants.grid_settings import GridColonySettings
from spherobot_planners.search.ants.levels import ColonySearch
from spherobot_planners.search.ants.network import AntNetwork, Numbers
from spherobot_planners.search.ants.settings import with_default
from spherobot_planners.search.grid.ends import End
from spherobot_planners.search.grid.planner import GridPlanner
from spherobot_planners.search.grid.roadmap import Route
from spherobot_planners.settings import setting
from spherobot_planners.world.polyline import distances_along

_STRIDES = 2  # in which the ants cross a simple region


@dataclass(frozen=True)
class RegionalSettings(GridColonySettings):
    deposit: str = with_default(GridColonySettings, "deposit", "ranked")
    evaporation: float = with_default(GridColonySettings, "evaporation", 0.5)
    falling_evaporation: bool = with_default(GridColonySettings, "falling_evaporation", True)
    region_size: int = setting(
        6, "Least side of a region, in robot widths, or cells if those are larger.", "", 2, 1000
    )
    complexity_threshold: float = setting(
        0.1, "Least relative Hamming complexity of a region that is left to the ants.", "", 0, 1
    )


class Regional(AntColony):
    """After Xia, Zheng, Wang, Jin and Wang."""

    settings_class = RegionalSettings
    settings: RegionalSettings

    def _route(self, source: End, target: End, cancel: CancelCheck | None) -> Route | None:
        grain = max(round(2 * self._roadmap.roomy), 1)
        blocked = self.world.blocked
        block = self.settings.block_for(blocked.size - int(np.count_nonzero(blocked)))
        size = max(self.settings.region_size, math.ceil(_STRIDES * block / grain))
        simple = complexities(blocked, grain, size) < self.settings.complexity_threshold
        self._side = grain * size
        self._simple = np.pad(simple, (0, 1), "edge")  # a point may lie on the map's very edge
        # A*'s route stands only if it meets no complex region. The ants are told nothing of it.
        route = GridPlanner._route(self, source, target, cancel)
        if route is None or self._is_simple(_along(np.array(route)[:, :2])).all():
            return route
        return super()._route(source, target, cancel)

    def _visits(self, search: ColonySearch) -> Numbers:
        """The ants only stride over simple regions, and A* then finds the way through them."""
        sites = search.sites
        everything = sites.everything()
        stride, block = math.ceil(self._side / _STRIDES), search.block_for(everything)
        network = sites.network(everything, np.where(self._simple, stride, block), self._side)
        route = search.by_ants(network, sites.start, sites.goal)
        history, simple = search.history, self._is_simple(network.places)
        stretches = [list(nodes) for _, nodes in groupby(route, simple.__getitem__)]
        pieces: list[Numbers] = []
        here = sites.start
        for i, nodes in enumerate(stretches):
            later = stretches[i + 1 :]
            if simple[nodes[0]]:
                joints = stretches[i - 1][-1:] * (i > 0) + (later[0][:1] if later else [])
                there = int(network.centres[later[0][0]]) if later else sites.goal
                piece = search.by_a_star(_open_ground(network, simple, joints), here, there)
            else:
                there = int(network.centres[nodes[-1]]) if later else sites.goal
                piece = search.refined(network, nodes, here, there)
            pieces.append(piece[1:] if pieces else piece)
            here = there
        search.history = history or search.history
        return np.concatenate(pieces)

    def _is_simple(self, points: Floats) -> Mask:
        columns, rows = (points // self._side).astype(np.intp).T
        return self._simple[rows, columns]


def _open_ground(network: AntNetwork, simple: Mask, joints: list[int]) -> Numbers:
    usable = simple.copy()
    usable[joints] = True
    return network.sites[usable[network.nodes]]


def _along(line: Floats) -> Floats:
    """Points on a polyline, at most half a cell apart."""
    distances = distances_along(line)
    marks = np.linspace(0, distances[-1], int(2 * distances[-1]) + 2)
    return np.column_stack([np.interp(marks, distances, axis) for axis in line.T])
