"""A search that finds its route on a coarse network and then refines it, level by level."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from spherobot_planners.arrays import Floats
from spherobot_planners.errors import NoPath
from spherobot_planners.search.ants.colony import forage
from spherobot_planners.search.ants.grid_settings import GridColonySettings
from spherobot_planners.search.ants.network import AntNetwork, Numbers, Sites
from spherobot_planners.search.ants.progress import Effort

_FINER = 3  # each level's blocks are at least this many times smaller
_REFINING_SHARE = 0.05  # of the iterations
_FEWEST_NODES = 7  # a shorter route says too little to be followed; the next level starts afresh


@dataclass
class ColonySearch:
    """One query. `history` is that of the colony which chose the route, in cells."""

    sites: Sites
    settings: GridColonySettings
    effort: Effort
    history: list[float] = field(default_factory=list)

    def block_for(self, sites: Numbers) -> int:
        return self.settings.block_for(self.sites.cell_count(sites))

    def by_ants(self, network: AntNetwork, start: int, goal: int) -> list[int]:
        """A route of nodes between two sites, by a colony that knows only where the goal lies."""
        aims = np.broadcast_to(network.places[network.node_of(goal)], network.places.shape)
        # With splicing the first iteration all but settles the route, and pheromone has no say.
        settings = replace(self.settings, splicing=False)
        route, history = self._forage(network, start, goal, aims, settings)
        self.history = history or self.history
        return route

    def refined(self, network: AntNetwork, route: list[int], start: int, goal: int) -> Numbers:
        """The sites from `start` to `goal`, found by ants in ever finer corridors round a route."""
        while network.block > 1:
            finer, stage = self.corridor(network, route)
            if len(route) < _FEWEST_NODES:
                route = self.by_ants(finer, start, goal)
            else:
                beacons = np.append(network.centres[route[2:-1]], [goal] * 3).astype(np.intc)
                iterations = math.ceil(_REFINING_SHARE * self.settings.iterations)
                brief = replace(self.settings, iterations=iterations)
                aims = self.sites.places(beacons)[stage]
                route, _ = self._forage(finer, start, goal, aims, brief)
            network = finer
        return network.centres[route]

    def by_a_star(self, sites: Numbers, start: int, goal: int) -> Numbers:
        """The same descent through the levels with A* in place of the ants."""
        network = self.sites.network(sites, self.block_for(sites))
        while True:
            self.effort.check_cancel()
            route = network.a_star(network.node_of(start), network.node_of(goal))
            if network.block == 1:
                return network.centres[route]
            network, _ = self.corridor(network, route)

    def corridor(self, network: AntNetwork, route: list[int]) -> tuple[AntNetwork, Numbers]:
        """The finer network on and beside a route, and how far along it each of its nodes is."""
        own = np.full(len(network.centres), -1, dtype=np.intc)
        own[route] = np.arange(len(route))
        beside, leaving = own.copy(), own[network.sources]
        behind = np.maximum(leaving[leaving >= 0] - 1, 0)
        np.maximum.at(beside, network.targets[leaving >= 0], behind)
        stages = np.where(own >= 0, own, beside)[network.nodes]
        sites, stages = network.sites[stages >= 0], stages[stages >= 0]
        block = min(self.block_for(sites), math.ceil(network.block / _FINER))
        finer = self.sites.network(sites, block)
        return finer, stages[np.searchsorted(sites, finer.centres)]

    def _forage(
        self, network: AntNetwork, start: int, goal: int, aims: Floats, settings: GridColonySettings
    ) -> tuple[list[int], list[float]]:
        first, last = network.node_of(start), network.node_of(goal)
        if first == last:
            return [first], []
        route, history = forage(network, first, last, aims, settings, self.effort)
        if not route:
            raise NoPath(
                "there is a way to the goal, but every ant died in a dead end: "
                "these ants have no retraction"
            )
        return route, history
