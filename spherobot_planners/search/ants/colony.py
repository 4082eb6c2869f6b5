"""One colony on one network: its heuristic, its iterations and its pheromone rules."""

import math

import numpy as np

from spherobot_planners.arrays import Floats
from spherobot_planners.search.ants._walk import GridColony
from spherobot_planners.search.ants.grid_settings import GridColonySettings
from spherobot_planners.search.ants.network import AntNetwork
from spherobot_planners.search.ants.progress import Effort

_ARCS_BETWEEN_CHECKS = 1_000_000
_UPDATES_PER_STEP = 8  # arcs whose pheromone is updated in the time that an ant weighs one
_SIGMA, _FLOOR = 72, 0.2  # of falling evaporation: in iterations, and as a share of the first
_RANKED_TOTAL = 4.0  # what all ranks together lay in the last iteration; this sets lambda


def forage(
    network: AntNetwork,
    start: int,
    goal: int,
    aims: Floats,
    settings: GridColonySettings,
    effort: Effort,
) -> tuple[list[int], list[float]]:
    """The best route, empty if no ant arrived, and its cost after each iteration.

    An ant on node i measures its distance to go to `aims[i]`.
    """
    estimates = _estimates(network, start, aims, settings.heuristic)
    colony = GridColony(network, estimates, start, goal, settings, settings.seed)
    batch = max(_ARCS_BETWEEN_CHECKS // len(estimates), 1)
    history: list[float] = []
    while len(history) < settings.iterations and effort.goes_on(history):
        for sent in range(0, settings.ants, batch):
            if sent and effort.is_spent():
                break
            effort.spend(colony.send(min(batch, settings.ants - sent)))
        colony.lay_pheromone(*_pheromone_rule(settings, len(history)))
        effort.spend(len(estimates) // _UPDATES_PER_STEP)
        history.append(min([colony.best_cost, *history[-1:]]))
    return colony.best_nodes() if math.isfinite(history[-1]) else [], history


def _estimates(network: AntNetwork, start: int, aims: Floats, heuristic: str) -> Floats:
    """For each arc, the inverse of its heuristic before bends. All distances are straight lines."""
    places, ahead = (np.ascontiguousarray(xy) @ [1, 1j] for xy in (network.places, aims))
    here, there, aim = places[network.sources], places[network.targets], ahead[network.sources]
    to_go = np.abs(aim - there)
    if heuristic == "a_star":
        return 1 + (network.costs + to_go - np.abs(aim - here)) / network.costs
    if heuristic == "a_star_sum":
        to_go += np.abs(there - places[start])
    return to_go / network.block + 0.01


def _pheromone_rule(settings: GridColonySettings, done: int) -> tuple[float, Floats, float]:
    """The evaporation, and the weights of each rank's deposit and of the best route's."""
    evaporation, ants = settings.evaporation, settings.ants
    if settings.falling_evaporation:
        evaporation *= max(math.exp(-(done**2) / (2 * _SIGMA**2)), _FLOOR)
    if settings.deposit == "best":
        return evaporation, np.zeros(ants), evaporation
    if settings.deposit == "ranked":
        ranks = np.arange(ants - 1, -1, -1.0) if ants > 1 else np.ones(1)
        total = _RANKED_TOTAL * (done + 1) / settings.iterations
        return evaporation, total * ranks / ranks.sum(), 0.0
    return evaporation, np.full(ants, 1 / ants), 0.25 * (settings.deposit == "elitist")
