import itertools

import numpy as np
import pytest

from spherobot_planners import order_goals


def tour_cost(costs, order, closed):
    return sum(costs[a][b] for a, b in itertools.pairwise([*order, 0] if closed else order))


def random_costs(kind, size, rng):
    points = rng.random((size, 2))
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    if kind == "plane":
        return distances
    if kind == "hills":
        heights = rng.random(size)
        return distances + np.maximum(heights - heights[:, None], 0) * rng.random((size, size))
    if kind == "ties":
        return rng.integers(0, 3, (size, size)).astype(float)
    costs = rng.random((size, size))
    if kind != "asymmetric":
        costs[rng.random((size, size)) < 0.4] = {"missing": np.inf, "filler": 1e30}[kind]
    return costs


@pytest.mark.parametrize("kind", ["plane", "hills", "ties", "asymmetric", "missing", "filler"])
@pytest.mark.parametrize("ending", ["closed", "open", "last"])
def test_small_cases_match_brute_force(kind, ending):
    rng = np.random.default_rng(1)
    for seed, size in enumerate([2, 3, 4, 5, 6, 7, 8] * 4):
        costs = random_costs(kind, size, rng)
        closed = ending == "closed"
        last = int(rng.integers(1, size)) if ending == "last" else None
        order = order_goals(costs, closed, seed, last=last)
        assert order[0] == 0 and sorted(order) == list(range(size))
        assert last in (None, order[-1])
        table = costs.tolist()
        best = min(
            tour_cost(table, [0, *rest], closed)
            for rest in itertools.permutations(range(1, size))
            if last in (None, rest[-1])
        )
        assert tour_cost(table, order, closed) == pytest.approx(best)
