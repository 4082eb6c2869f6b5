"""The paper's stepwise smoothing, against geometry."""

import math

import numpy as np
import pytest
from geometry import Obstacles
from hypothesis import given
from hypothesis import strategies as st
from search.test_random_maps import anywhere, cluttered
from search.test_situations import room

from spherobot_planners import PlanningError, make_planner


@given(st.integers(0, 10**9))
def test_it_keeps_the_clearance_of_astar_and_is_never_longer(seed):
    rng = np.random.default_rng(seed)
    grid, robot = cluttered(rng)
    own = {"smoother": "stepwise", "smoothing_step": rng.choice([0.03, 0.1, 5])}
    stepwise, rough = (
        make_planner("smooth_astar", grid, **robot, **own),
        make_planner("astar", grid, **robot),
    )
    obstacles = Obstacles(grid)
    for ends in anywhere(rng, grid, 8).reshape(-1, 2, 2):
        try:
            before = rough.plan(*ends)
        except PlanningError:
            continue
        path = stepwise.plan(*ends)
        assert np.array_equal(path.points[[0, -1]], ends)
        assert path.length <= before.length + 1e-9
        least = min(sum(robot.values()), obstacles.clearance(before.points))
        assert obstacles.clearance(path.points) > least - 1e-9


def test_it_goes_straight_across_an_empty_room():
    path = make_planner("smooth_astar", room(), smoother="stepwise").plan((1, 1), (5, 2.3))
    assert path.points.tolist() == [[1, 1], [5, 2.3]]


def test_it_rounds_a_wall_nearly_as_tightly_as_tangents_and_arcs():
    planner = make_planner("smooth_astar", room((2.5, 0, 3.5, 3)), smoother="stepwise")
    arc = 0.25 * (math.atan2(2, 1.5) + math.asin(0.25 / 2.5))
    shortest = 1 + 2 * (math.sqrt(2.5**2 - 0.25**2) + arc)
    assert planner.plan((1, 1), (5, 1)).length == pytest.approx(shortest, rel=0.02)
