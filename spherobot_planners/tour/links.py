"""A cost matrix made ready for the colony: whole numbers, and each stop's promising links."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spherobot_planners.arrays import Floats
from spherobot_planners.tour import _neighbours

Whole = NDArray[np.int64]

RESOLUTION = 2**36
NEIGHBOURS = 10
FEW_STOPS = 20


class TourLinks(NamedTuple):
    """The first three each hold two tables: as given, and with every link reversed."""

    costs: Whole
    neighbours: NDArray[np.intc]  # of each stop, cheapest first
    everyone: NDArray[np.intc]  # the same, with every other stop as a neighbour
    appeal: Floats  # of each onward neighbour, to an ant
    symmetric: bool
    one_way: bool  # the way back along a cheap link is rarely cheap


def prepare_links(matrix: Floats) -> TourLinks:
    costs, one_way = whole_costs(matrix), False
    symmetric = np.array_equal(costs, costs.T)
    # Stop 0 is left out of the test, because the free return of an open tour is no asymmetry.
    inner = matrix[1:, 1:]
    if not symmetric and len(costs) > FEW_STOPS and not np.allclose(inner, inner.T, rtol=0.05):
        costs, following = _assignment_reduced(costs)
        one_way = bool(np.mean(following[following] == np.arange(len(costs))) < 0.2)
    both = np.ascontiguousarray([costs, costs.T])
    undirected = both.min(axis=0)
    undirected[0] = undirected[:, 0] = both[:, 0].max(axis=0)
    bottlenecks, count = _neighbours.tree_bottlenecks(undirected), min(NEIGHBOURS, len(costs) - 1)
    neighbours = np.array([_neighbours.neighbours(table, bottlenecks, count) for table in both])
    near = costs[np.arange(len(costs))[:, None], neighbours[0]].astype(np.float64)
    near -= near[:, :1]
    appeal = 1 / (near + near.mean(axis=1, keepdims=True) + 1) ** 2
    return TourLinks(both, neighbours, _all_by_cost(both, symmetric), appeal, symmetric, one_way)


def _all_by_cost(both: Whole, symmetric: bool) -> NDArray[np.intc]:
    tables = []
    for table in both[: 1 if symmetric else 2]:
        table = table.copy()
        np.fill_diagonal(table, np.iinfo(np.int64).min)
        tables.append(np.argsort(table, axis=1, kind="stable")[:, 1:].astype(np.intc))
    return np.array([tables[0], tables[-1]])


def whole_costs(costs: Floats) -> Whole:
    """Whole numbers add up exactly, so rounding cannot send the local search in circles.

    A missing link costs more than any round without one.
    """
    present = np.isfinite(costs)
    scaled = costs / (costs.max(where=present, initial=0) or 1) * RESOLUTION
    scaled[~present] = RESOLUTION * (len(costs) + 1)
    return np.rint(scaled).astype(np.int64)


def _assignment_reduced(costs: Whole) -> tuple[Whole, NDArray[np.intp]]:
    """Costs less a price for leaving and for entering each stop, which every round pays alike.

    With the prices of the cheapest assignment, links that good rounds use come near zero.
    Also gives the stop that follows each in that assignment.
    """
    from spherobot_planners.perception.tracking.assignment import linear_sum_assignment

    costs = costs.copy()
    np.fill_diagonal(costs, RESOLUTION * (len(costs) + 1) * 4)
    _, following = linear_sum_assignment(costs)
    # Many prices fit; the mean of the two extremes favours neither direction.
    mean = (_reduced(costs, following) + _reduced(costs.T, np.argsort(following)).T) // 2
    return mean, following


def _reduced(costs: Whole, following: NDArray[np.intp]) -> Whole:
    """Bellman-Ford for the prices under which the assignment is free and no link is negative."""
    stops = np.arange(len(costs))
    extra = costs - costs[stops, following][:, None]
    entering = np.zeros(len(costs), dtype=np.int64)
    changed = stops
    for _ in stops:
        lower = np.minimum(entering, (extra[changed] + entering[following[changed], None]).min(0))
        changed = np.flatnonzero((lower < entering)[following])
        entering = lower
        if not changed.size:
            break
    return extra + entering[following, None] - entering
