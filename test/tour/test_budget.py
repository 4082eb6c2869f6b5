from itertools import combinations, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rooms import LEVEL_RATE

from benchmarks.energy_reference import hills
from spherobot_planners import make_planner
from spherobot_planners.errors import BeyondBattery, GoalOnNoData
from spherobot_planners.tour import selection
from spherobot_planners.tour.budget import BudgetRequest, fit_to_battery
from spherobot_planners.tour.planning import plan_tour
from spherobot_planners.tour.selection import most_stops, round_cost
from spherobot_planners.world.terrain import Terrain


def brute_force(costs, limit, keep_order=False):
    stops = range(1, len(costs))
    for count in reversed(stops):
        rounds = (combinations if keep_order else permutations)(stops, count)
        least = min(sum(costs[a, b] for a, b in zip((0, *r), (*r, 0), strict=True)) for r in rounds)
        if least <= limit:
            return count, least
    return 0, costs[0, 0]


@given(st.integers(0, 10**6), st.integers(0, 6), st.floats(0, 3), st.booleans())
def test_as_many_stops_as_brute_force_and_as_cheap(seed, count, limit, keep_order):
    random = np.random.default_rng(seed)
    costs = random.random((count + 1, count + 1))
    costs[random.random(costs.shape) < 0.2] = np.inf
    stops = most_stops(costs, limit, keep_order)
    assert len(set(stops)) == len(stops)
    assert not keep_order or stops == sorted(stops)
    assert (len(stops), round_cost(costs, stops)) == pytest.approx(
        brute_force(costs, limit, keep_order)
    )


@pytest.mark.parametrize("seed", range(4))
def test_the_search_for_many_stops_comes_within_one_of_the_exact_answer(seed, monkeypatch):
    x, y, z = np.random.default_rng(seed).random((3, 14, 1))
    costs = np.hypot(x - x.T, y - y.T) + 0.3 * np.maximum(z.T - z, 0)
    exact = most_stops(costs, 2.5)
    monkeypatch.setattr(selection, "MOST_EXACT", 8)
    found = most_stops(costs, 2.5)
    assert round_cost(costs, found) <= 2.5
    assert len(exact) - 1 <= len(set(found)) == len(found) <= len(exact) < 13


def test_tour_and_budget_on_hills_match_brute_force_over_planned_paths():
    planner = make_planner("energy_astar", Terrain(hills((25, 25), 3, 0.25, 2), 1.0))
    places = [tuple(p) for p in np.random.default_rng(4).uniform(1, 24, (6, 2))]
    paths = [[planner.plan(a, b) for b in places] for a in places]
    energies = np.array([[planner.surface_energy(p.points) for p in row] for row in paths])
    costs = np.array([[path.energy + path.length for path in row] for row in paths])
    assert not np.allclose(energies, energies.T, rtol=0.1)
    tour = plan_tour(planner, places[0], places[1:], closed=True)
    assert tour.length + sum(leg.energy for leg in tour.legs) == pytest.approx(
        brute_force(costs, np.inf)[1]
    )
    budget_request = BudgetRequest(places[0], places[0], places[1:], tour.order, closed=True)
    for share in (0.5, 0.75, 0.95):
        limit = share * sum(leg.energy for leg in tour.legs)
        allowance = fit_to_battery(planner, budget_request, limit)
        assert (len(allowance.legs), allowance.energy) == pytest.approx(
            brute_force(energies, limit), rel=1e-5
        )
        assert sorted([*allowance.legs, *allowance.left_out]) == list(range(5))


def test_a_one_way_errand_goes_home_only_if_it_does_not_fit_and_names_each_cause():
    heights = np.zeros((3, 40))
    heights[2, 0] = np.nan
    planner = make_planner("energy_astar", Terrain(heights, 1.0))
    goals = [(5.5, 1.5), (0.5, 2.5), (30.5, 1.5)]
    budget_request = BudgetRequest(
        (0.5, 1.5), (0.5, 1.5), goals, [0, 1, 2], closed=False, keep_order=True
    )
    assert fit_to_battery(planner, budget_request, 31 * LEVEL_RATE).way_home is None
    short = fit_to_battery(planner, budget_request, 29 * LEVEL_RATE)
    assert short.asked == pytest.approx(30 * LEVEL_RATE, rel=1e-4)
    assert (list(short.legs), short.way_home) == ([0], pytest.approx(5 * LEVEL_RATE, rel=1e-4))
    assert {i: type(e) for i, e in short.left_out.items()} == {1: GoalOnNoData, 2: BeyondBattery}
