"""The most stops that a round can visit within a limit."""

import numpy as np

from spherobot_planners.arrays import CancelCheck, Floats, Indices
from spherobot_planners.search.planner import stop_if_cancelled
from spherobot_planners.tour.ordering import order_goals

MOST_EXACT = 16
_SEEDS = 8


def most_stops(
    costs: Floats, limit: float, keep_order: bool = False, cancel: CancelCheck | None = None
) -> list[int]:
    """The stops of the fullest round from stop 0 within `limit`; of those, the cheapest.

    Column 0 holds the cost of ending at each stop. The answer is exact in the given order, and
    in any order for up to `MOST_EXACT` stops that can be reached within the limit.
    """
    if keep_order:
        return _best_chain(costs, list(range(1, len(costs))), limit, cancel)
    soonest = costs[0].copy()
    for _ in costs:  # a detour can be cheaper than the direct link
        before, soonest = (
            soonest,
            np.minimum(soonest, (soonest[1:, None] + costs[1:]).min(0, initial=np.inf)),
        )
        if np.array_equal(before, soonest):
            break
    near = np.flatnonzero(np.append(True, soonest[1:] <= limit))
    solve = _exact if len(near) <= MOST_EXACT + 1 else _searched
    return near[solve(costs[np.ix_(near, near)], limit, cancel)].tolist()


def round_cost(costs: Floats, stops: list[int]) -> float:
    return float(costs[[0, *stops], [*stops, 0]].sum())


def _best_chain(
    costs: Floats, stops: list[int], limit: float, cancel: CancelCheck | None
) -> list[int]:
    """By dynamic programming over the number of stops made and the last of them."""
    onward = np.where(np.tri(len(stops), dtype=np.bool_), np.inf, costs[np.ix_(stops, stops)])
    spent, home = costs[0, stops], costs[stops, 0]
    previous: list[Indices] = []
    chain: list[int] = []
    while (alive := np.flatnonzero(spent <= limit)).size:
        stop_if_cancelled(cancel)
        if (spent + home).min() <= limit:
            chain = [int((spent + home).argmin())]
            for step in reversed(previous):
                chain.append(int(step[chain[-1]]))
        totals = spent[alive, None] + onward[alive]
        previous.append(alive[totals.argmin(axis=0)])
        spent = totals.min(axis=0)
    return [stops[index] for index in reversed(chain)]


def _exact(costs: Floats, limit: float, cancel: CancelCheck | None) -> list[int]:
    """Held-Karp: the least cost of visiting each set of stops and ending at each."""
    count = len(costs) - 1
    sets, bits = np.arange(2**count), 1 << np.arange(count)
    sizes = ((sets[:, None] & bits) > 0).sum(axis=1)
    spent = np.full((len(sets), count), np.inf)
    spent[bits, np.arange(count)] = costs[0, 1:]
    for size in range(2, count + 1):
        stop_if_cancelled(cancel)
        layer = sets[sizes == size]
        for last, bit in enumerate(bits):
            holding = layer[layer & bit > 0]
            spent[holding, last] = (spent[holding ^ bit] + costs[1:, last + 1]).min(axis=1)
    totals = (spent + costs[1:, 0]).min(axis=1, initial=np.inf)
    most = sizes.max(where=totals <= limit, initial=0)
    left = int(np.where(sizes == most, totals, np.inf).argmin())
    stops = [0]
    while left:
        last = int((spent[left] + costs[1:, stops[-1]]).argmin())
        stops.append(last + 1)
        left ^= 1 << last
    return stops[:0:-1]


def _searched(costs: Floats, limit: float, cancel: CancelCheck | None) -> list[int]:
    """Improves the best part of the whole tour, and rounds grown from stops spread along it."""
    whole = order_goals(costs, cancel=cancel)[1:]
    starts = [_best_chain(costs, whole, limit, cancel), []]
    starts += [[stop] for stop in whole[:: len(whole) // _SEEDS]]
    rounds = [
        _improved(costs, stops, limit, cancel)
        for stops in starts
        if not stops or round_cost(costs, stops) <= limit
    ]
    return min(rounds, key=lambda stops: (-len(stops), round_cost(costs, stops)))


def _improved(
    costs: Floats, stops: list[int], limit: float, cancel: CancelCheck | None
) -> list[int]:
    def rank(stops: list[int]) -> tuple[bool, int, float]:
        cost = round_cost(costs, stops)
        return cost > limit, -len(stops), cost

    while True:
        stop_if_cancelled(cancel)
        grown = _with_one_more(costs, stops)
        if rank(grown) < rank(stops):
            stops = grown
            continue
        rivals = [_with_one_more(costs, stops[:i] + stops[i + 1 :]) for i in range(len(stops))]
        if not rivals or not rank(min(rivals, key=rank)) < rank(stops):
            chosen = [0, *grown]
            order = order_goals(costs[np.ix_(chosen, chosen)], cancel=cancel)
            reordered = [chosen[index] for index in order[1:]]
            rivals = [reordered, *(reordered[:i] + reordered[i + 1 :] for i in range(len(grown)))]
        best = min(rivals, key=rank)
        if not rank(best) < rank(stops):
            return stops
        stops = best


def _with_one_more(costs: Floats, stops: list[int]) -> list[int]:
    """With the stop that adds least, in its best place."""
    tails, heads = [0, *stops], [*stops, 0]
    direct = np.nan_to_num(costs[tails, heads], posinf=0.0)
    added = costs[tails] + costs[:, heads].T - direct[:, None]
    added[:, tails] = np.inf
    place, stop = divmod(int(added.argmin()), len(costs))
    return stops if added[place, stop] == np.inf else [*stops[:place], stop, *stops[place:]]
