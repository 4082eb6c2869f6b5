"""A cost matrix made ready for the colony: whole numbers, and each stop's promising links."""

import numpy as np
from numpy.typing import NDArray

from spherobot_planners.arrays import Floats

Whole = NDArray[np.int64]

RESOLUTION = 2**36
NEIGHBOURS = 8


def whole_costs(costs: Floats) -> Whole:
    """Whole numbers add up exactly, so rounding cannot send the local search in circles.

    A missing link costs more than any round without one.
    """
    present = np.isfinite(costs)
    scaled = costs / (costs.max(where=present, initial=0) or 1) * RESOLUTION
    scaled[~present] = RESOLUTION * (len(costs) + 1)
    return np.rint(scaled).astype(np.int64)


def promising_links(costs: Whole) -> tuple[Whole, NDArray[np.intc], Floats]:
    """Costs and neighbours, each for both directions of travel, and the neighbours' appeal."""
    both = np.ascontiguousarray([costs, costs.T])
    detour = _tree_bottlenecks(np.minimum(costs, costs.T))
    neighbours = np.array([_neighbours(table, detour) for table in both], dtype=np.intc)
    near = np.take_along_axis(costs, neighbours[0], axis=1).astype(np.float64)
    near -= near[:, :1]
    return both, neighbours, 1 / (near + near.mean(axis=1, keepdims=True) + 1) ** 2


def _neighbours(costs: Whole, bottlenecks: Whole) -> NDArray[np.intp]:
    """Ranked by what they add to a spanning tree, links between clusters are not crowded out."""
    added = costs - bottlenecks + costs // 16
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
