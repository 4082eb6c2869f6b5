"""A cost matrix made ready for the colony: whole numbers, and each stop's promising links."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spherobot_planners.arrays import Floats

Whole = NDArray[np.int64]

RESOLUTION = 2**36
NEIGHBOURS = 10
FEW_STOPS = 20


class TourLinks(NamedTuple):
    """`costs` and `neighbours` each hold two tables: as given, and with every link reversed."""

    costs: Whole
    neighbours: NDArray[np.intc]  # of each stop, cheapest first
    appeal: Floats  # of each onward neighbour, to an ant
    one_way: bool  # the way back along a cheap link is rarely cheap


def prepare_links(matrix: Floats) -> TourLinks:
    costs, one_way = _whole_costs(matrix), False
    # Stop 0 is left out of the test, because the free return of an open tour is no asymmetry.
    if len(costs) > FEW_STOPS and not np.allclose(matrix[1:, 1:], matrix[1:, 1:].T, rtol=0.05):
        costs, following = _assignment_reduced(costs)
        one_way = bool(np.mean(following[following] == np.arange(len(costs))) < 0.2)
    undirected = np.minimum(costs, costs.T)
    undirected[0] = undirected[:, 0] = np.maximum(costs[0], costs[:, 0])
    bottlenecks = _tree_bottlenecks(undirected)
    both = np.ascontiguousarray([costs, costs.T])
    neighbours = np.array([_neighbours(table, bottlenecks) for table in both], dtype=np.intc)
    near = np.take_along_axis(costs, neighbours[0], axis=1).astype(np.float64)
    near -= near[:, :1]
    return TourLinks(
        both, neighbours, 1 / (near + near.mean(axis=1, keepdims=True) + 1) ** 2, one_way
    )


def _whole_costs(costs: Floats) -> Whole:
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


def _neighbours(costs: Whole, bottlenecks: Whole) -> NDArray[np.intp]:
    """Ranked by what they add to a spanning tree, links between clusters are not crowded out."""
    added = costs - bottlenecks + costs // 4
    np.fill_diagonal(added, np.iinfo(np.int64).max)
    chosen = np.argsort(added, axis=1, kind="stable")[:, : min(NEIGHBOURS, len(costs) - 1)]
    by_cost = np.argsort(np.take_along_axis(costs, chosen, axis=1), axis=1, kind="stable")
    return np.take_along_axis(chosen, by_cost, axis=1)


def _tree_bottlenecks(costs: Whole) -> Whole:
    """For each pair, the dearest link between them in a minimum spanning tree (Prim)."""
    bottlenecks = np.zeros_like(costs)
    joined = np.zeros(len(costs), dtype=bool)
    parents = np.zeros(len(costs), dtype=np.intp)
    far = np.iinfo(np.int64).max
    reach = np.full(len(costs), far)
    reach[0] = 0
    for _ in range(len(costs)):
        stop = reach.argmin()
        bottlenecks[stop] = bottlenecks[:, stop] = np.maximum(
            bottlenecks[parents[stop]], reach[stop]
        )
        bottlenecks[stop, stop] = 0
        joined[stop], reach[stop] = True, far
        nearer = (costs[stop] < reach) & ~joined
        reach[nearer], parents[nearer] = costs[stop, nearer], stop
    return bottlenecks
