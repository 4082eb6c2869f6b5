import itertools
import math

import numpy as np
import pytest

from spherobot_planners import errors, make_planner
from spherobot_planners.tour.planning import order_tour, plan_tour
from spherobot_planners.world.grid import OCCUPIED, OccupancyGrid

START = (4.0, 1.0)
GOALS = [(6.0, 1.0), (1.0, 1.0), (6.0, 8.5), (4.0, 5.0), (9.0, 3.0)]
SEALED, IN_WALL, OFF_MAP = (1.0, 9.0), (5.05, 3.0), (-3.0, 2.0)


def planner(**settings):
    """Ten metres square, nearly halved by a wall at x = 5, with a closed room at the top left."""
    cells = np.zeros((100, 100))
    cells[:80, 50:52] = cells[80, :21] = cells[80:, 20] = OCCUPIED
    return make_planner("smooth_astar", OccupancyGrid(cells, 0.1), robot_radius=0.2, **settings)


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize("keep_last", [False, True])
def test_the_order_is_the_best_by_real_path_length(closed, keep_last):
    plans = planner()
    lengths = {
        pair: plans.plan(*pair).length for pair in itertools.permutations([START, *GOALS], 2)
    }
    best = min(
        sum(lengths[pair] for pair in itertools.pairwise([START, *goals] + [START] * closed))
        for goals in itertools.permutations(GOALS)
        if not keep_last or goals[-1] == GOALS[-1]
    )
    tour = plan_tour(plans, START, GOALS, closed=closed, keep_last=keep_last)
    assert tour.length == pytest.approx(best, rel=0.002)
    assert tour.length == pytest.approx(np.hypot(*np.diff(tour.points, axis=0).T).sum())
    ends = [GOALS[index] for index in tour.order] + [START] * closed
    assert [tuple(leg.points[-1]) for leg in tour.legs] == ends
    assert order_tour(plans, START, GOALS, closed=closed, keep_last=keep_last) == (tour.order, {})


@pytest.mark.parametrize("option", ["closed", "keep_last", "keep_order"])
def test_unreachable_goals_are_named_and_the_others_visited(option):
    goals = [IN_WALL, GOALS[0], OFF_MAP, GOALS[1], SEALED]
    tour = plan_tour(planner(), START, goals, **{option: True})
    assert sorted(tour.order) == [1, 3]
    causes = {index: type(error) for index, error in tour.missed.items()}
    assert causes == {0: errors.GoalOccupied, 2: errors.GoalOutsideMap, 4: errors.NoPath}


@pytest.mark.parametrize("goals", [[], [SEALED]])
def test_with_nowhere_to_go_the_tour_stays_at_the_start(goals):
    tour = plan_tour(planner(), START, goals, closed=True, keep_last=True)
    assert (tour.order, tour.length, tour.points.tolist()) == ([], 0, [list(START)])


def test_repeated_goals_and_a_goal_at_the_start_are_all_visited():
    tour = plan_tour(planner(), START, [GOALS[1], START, GOALS[1]])
    assert (sorted(tour.order), tour.length) == ([0, 1, 2], pytest.approx(3))


def test_goals_moved_off_a_wall_are_not_dead_ends():
    goals = [IN_WALL, (5.05, 6.0), (4.0, 7.0)]
    tour = plan_tour(planner(goal_tolerance=0.5), START, goals)
    assert (tour.order, tour.missed) == ([0, 1, 2], {})
    assert "moved" in tour.legs[0].notes[0]


def test_a_closed_tour_from_beside_a_wall_ends_near_the_start_and_says_so():
    start = (4.9, 1.0)
    tour = plan_tour(planner(), start, GOALS, closed=True)
    assert not tour.missed
    assert math.dist(tour.points[-1], start) < 0.3
    assert "too near" in tour.legs[-1].notes[-1]


@pytest.mark.parametrize(
    ("start", "goals", "error"),
    [
        (IN_WALL, GOALS, errors.StartOccupied),
        (OFF_MAP, [], errors.StartOutsideMap),
        (START, [(1.0, math.nan)], errors.InputError),
    ],
)
def test_a_bad_start_or_malformed_goal_raises(start, goals, error):
    with pytest.raises(error):
        plan_tour(planner(), start, goals)


def test_a_tour_can_be_cancelled():
    with pytest.raises(errors.Cancelled):
        plan_tour(planner(), START, GOALS, cancel=lambda: True)
