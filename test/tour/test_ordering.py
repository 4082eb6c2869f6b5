import doctest
import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from benchmarks.tsplib import generate, published
from spherobot_planners import InputError, order_goals
from spherobot_planners.errors import Cancelled
from spherobot_planners.files.limits import MAX_ORDERED_GOALS
from spherobot_planners.tour import ordering
from spherobot_planners.tour.hybrid_colony import built_colony
from spherobot_planners.tour.links import prepare_links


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


def exact_cost(costs, closed):
    """Held-Karp."""
    size = len(costs)
    stops = np.arange(size)
    table = np.full((2**size, size), np.inf)
    table[1, 0] = 0
    for seen in range(3, 2**size, 2):
        ends = stops[(seen >> stops) & 1 == 1][1:]
        table[seen, ends] = (table[seen ^ (1 << ends)] + costs.T[ends]).min(axis=1)
    return (table[-1] + costs[:, 0] if closed else table[-1]).min()


@pytest.mark.parametrize("kind", ["plane", "hills", "asymmetric", "missing", "filler"])
@pytest.mark.parametrize("closed", [True, False])
def test_a_dozen_goals_are_ordered_optimally(kind, closed):
    costs = random_costs(kind, 13, np.random.default_rng(2))
    best = exact_cost(costs, closed)
    for seed in range(5):
        assert tour_cost(costs, order_goals(costs, closed, seed), closed) == pytest.approx(best)


def test_tsplib_optima_are_reached(data):
    gaps = [
        tour_cost(costs, order_goals(costs), closed=True) / optimum - 1
        for _, costs, optimum in published(data / "tsplib")
    ]
    assert min(gaps) == 0 and np.mean(gaps) <= 0.001 and max(gaps) <= 0.01


@pytest.mark.parametrize("absent", [np.inf, 1e9])
def test_a_round_hidden_among_missing_links_is_found(absent):
    rng = np.random.default_rng(3)
    costs = np.where(rng.random((60, 60)) < 0.04, rng.random((60, 60)), absent)
    hidden = rng.permutation(60)
    costs[hidden, np.roll(hidden, -1)] = 1
    assert tour_cost(costs, order_goals(costs), closed=True) <= 60


def test_a_circle_is_driven_in_its_cheaper_direction():
    angles = np.random.default_rng(4).uniform(0, 2 * np.pi, 80)
    turns = angles - angles[:, None]
    costs = np.abs(np.sin(turns / 2)) * np.where(np.sin(turns) > 0, 1, 1.01)
    assert order_goals(costs) == np.argsort(turns[0] % (2 * np.pi)).tolist()


@given(
    st.integers(1, 24).flatmap(lambda size: arrays(float, (size, size), elements=st.floats(0))),
    st.booleans(),
    st.integers(),
    st.booleans(),
)
def test_any_costs_give_each_index_once_and_are_left_unchanged(costs, closed, seed, pheromone):
    before = costs.copy()
    order = order_goals(costs, closed, seed, pheromone=pheromone)
    assert order[0] == 0 and sorted(order) == list(range(len(costs)))
    assert np.array_equal(costs, before)


def test_the_seed_decides_among_equal_tours():
    costs = random_costs("ties", 30, np.random.default_rng(5))
    assert order_goals(costs, seed=1) == order_goals(costs, seed=1) != order_goals(costs, seed=2)


def test_lists_work_and_the_diagonal_is_ignored():
    assert order_goals([[np.nan]]) == [0]
    assert order_goals([[-1, 9, 1], [1, np.nan, 9], [9, 1, np.inf]]) == [0, 2, 1]


@pytest.mark.parametrize("method", ["hybrid", "plain"])
@pytest.mark.parametrize("polls", [5, 17])
def test_ordering_can_be_cancelled_midway(method, polls):
    answers = iter([False] * polls + [True])
    with pytest.raises(Cancelled):
        costs = random_costs("plane", 50, np.random.default_rng(6))
        order_goals(costs, cancel=answers.__next__, method=method)


@pytest.mark.parametrize("kind", ["plane", "hills", "ties", "asymmetric", "missing"])
def test_each_generation_keeps_true_rounds_and_true_lengths(kind):
    links = prepare_links(random_costs(kind, 70, np.random.default_rng(7)))
    colony = built_colony(links, True, 0, None)
    for _ in range(12):
        before = colony.shortest()
        colony.breed()
        order = colony.best_order()
        assert sorted(order) == list(range(70))
        assert tour_cost(links.costs[0], [*order, order[0]], False) == colony.shortest() <= before


def test_a_large_lattice_is_driven_without_a_diagonal_step():
    points = np.random.default_rng(8).permutation(np.argwhere(np.ones((16, 20))))
    costs = np.linalg.norm(points[:, None] - points, axis=2)
    assert tour_cost(costs, order_goals(costs), closed=True) == 320


def test_no_exchange_of_three_links_shortens_a_tour_of_distant_clusters():
    rng = np.random.default_rng([1, 100])
    i, j, k = np.array(list(itertools.combinations(range(101), 3))).T
    for _ in range(5):
        costs = generate("clustered", 101, rng)
        order = np.array([*order_goals(costs), 0])
        a, b, c, d, e, f = (order[cut + side] for cut in (i, j, k) for side in (0, 1))
        now = costs[a, b] + costs[c, d] + costs[e, f]
        for p, q, r, s in ((d, e, b, c), (d, e, c, b), (e, d, b, c), (c, b, e, d)):
            assert (costs[a, p] + costs[q, r] + costs[s, f] >= now).all()


def test_breeding_beats_the_best_round_that_the_ants_built():
    costs = random_costs("plane", 300, np.random.default_rng(9))
    built = built_colony(prepare_links(costs), True, 0, None).best_order()
    bred = tour_cost(costs, order_goals(costs), closed=True)
    assert bred < 0.999 * tour_cost(costs, [*built, built[0]], closed=False)


@pytest.mark.parametrize("kind", ["plane", "hills", "missing"])
@pytest.mark.parametrize("closed", [True, False])
def test_the_papers_plain_ants_come_near_the_optimum_of_seven_goals(kind, closed):
    costs = random_costs(kind, 8, np.random.default_rng(10))
    order = order_goals(costs, closed, method="plain")
    assert order[0] == 0 and sorted(order) == list(range(8))
    assert tour_cost(costs, order, closed) <= 1.1 * exact_cost(costs, closed)


def test_plain_ants_need_their_pheromone_and_still_lose_to_the_hybrid():
    costs = random_costs("plane", 80, np.random.default_rng(11))
    choices = {}, {"method": "plain"}, {"method": "plain", "pheromone": False}
    hybrid, plain, blind = (tour_cost(costs, order_goals(costs, **c), True) for c in choices)
    assert hybrid < plain < blind


def test_the_example_in_the_docstring_runs():
    failed, tried = doctest.testmod(ordering)
    assert tried and not failed


@pytest.mark.parametrize(
    ("costs", "options", "cause"),
    [
        ([], {}, "empty"),
        ([1, 2], {}, "square"),
        ([[0, 1, 2], [1, 0, 2]], {}, "square"),
        ([[0, 1], [1]], {}, "square"),
        ([[0, "far"], [1, 0]], {}, "numbers"),
        ([[0, 1j], [1, 0]], {}, "numbers"),
        ([[0, np.nan], [1, 0]], {}, r"costs\[0\]\[1\] is nan"),
        ([[0, 1], [-2, 0]], {}, r"costs\[1\]\[0\] is -2"),
        ([[0, 1], [1, 0]], {"last": 2}, "last"),
        ([[0, 1], [1, 0]], {"last": 0}, "last"),
        ([[0, 1], [1, 0]], {"seed": 0.5}, "seed"),
        ([[0, 1], [1, 0]], {"method": "plane"}, "did you mean 'plain'"),
        ([[0, 1], [1, 0]], {"pheromone": "no"}, "pheromone"),
        (np.broadcast_to(1.0, (MAX_ORDERED_GOALS + 2,) * 2), {}, "limit"),
    ],
)
def test_bad_input_is_refused_with_the_cause(costs, options, cause):
    with pytest.raises(InputError, match=cause):
        order_goals(costs, **options)
