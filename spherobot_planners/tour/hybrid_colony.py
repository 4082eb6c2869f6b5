"""Ants build a colony of rounds, local search mends each, and crossover joins their best parts."""

import math

from spherobot_planners.arrays import CancelCheck, Floats
from spherobot_planners.search.planner import stop_if_cancelled
from spherobot_planners.tour._colony import TourColony
from spherobot_planners.tour.links import TourLinks, prepare_links

FEWEST_ANTS, MOST_ANTS = 10, 100
ASYMMETRY_FACTOR = 2  # times the ants and idle generations, where a round's direction matters
FEWEST_ASYMMETRIC_ANTS = 28
IDLE_GENERATIONS = 2  # in a row, in which no round got shorter
PATIENCE = 20  # generations without a new shortest round; one more for every 20 stops
MOST_GENERATIONS = 1000
MOST_COLONIES = 16
MOST_RETRIED_STOPS = 1000  # summed over the further colonies


def hybrid_round(
    matrix: Floats, pheromone: bool, seed: int, cancel: CancelCheck | None
) -> list[int]:
    """The shortest closed round found. Work is bounded by counts, and no clock is read."""
    links, dearest = prepare_links(matrix), matrix.max()
    found = []
    for attempt in range(min(MOST_COLONIES, 1 + MOST_RETRIED_STOPS // len(matrix))):
        colony = built_colony(links, pheromone, (seed + attempt) % 2**64, cancel)
        _breed(colony, links, cancel)
        order = colony.best_order()
        steps = order, order[1:] + order[:1]
        found.append((links.costs[0][steps].sum(), order))
        # The dearest link may be a missing one, which is worth a fresh colony to be rid of.
        if matrix[steps].max() < dearest:
            break
    return min(found)[1]


def built_colony(
    links: TourLinks, pheromone: bool, seed: int, cancel: CancelCheck | None
) -> TourColony:
    """A colony in which each ant has walked its round, and local search has mended it."""
    size = len(links.appeal)
    ants = min(max(size // 3, FEWEST_ANTS), round(4 * math.sqrt(size)), MOST_ANTS)
    if not links.symmetric:
        ants = max(ASYMMETRY_FACTOR * ants, FEWEST_ASYMMETRIC_ANTS)
    colony = TourColony(links, ants, pheromone, seed)
    for ant in range(ants):
        stop_if_cancelled(cancel)
        colony.build(ant)
    return colony


def _breed(colony: TourColony, links: TourLinks, cancel: CancelCheck | None) -> None:
    most_idle = IDLE_GENERATIONS * (1 if links.symmetric else ASYMMETRY_FACTOR)
    patience = PATIENCE + len(links.appeal) // 20
    idle = stalled = 0
    for _ in range(MOST_GENERATIONS):
        stop_if_cancelled(cancel)
        record = colony.shortest()
        idle = 0 if colony.breed() else idle + 1
        stalled = 0 if colony.shortest() < record else stalled + 1
        if idle == most_idle or stalled > patience:
            if not colony.polish():
                return
            idle = stalled = 0
