import numpy as np
import pytest
from rooms import room

from spherobot_planners.mission.assembly import NavigationConfig
from spherobot_planners.mission.smoothing import smooth_route


def sharpest_turn(points):
    steps = np.diff(points, axis=0)
    return np.abs(np.diff(np.unwrap(np.arctan2(steps[:, 1], steps[:, 0])))).max()


@pytest.mark.parametrize("planner", ["astar", "smooth_astar"])
@pytest.mark.parametrize("seed", range(5))
def test_a_planned_route_gets_gentler_turns_and_stays_clear(planner, seed):
    corners = np.random.default_rng(seed).uniform((1.5, 0.0), (8.0, 5.0), (7, 2))
    grid = room(boxes=[(4.8, 0, 5, 4), *((x, y, x + 0.4, y + 0.5) for x, y in corners)])
    router = NavigationConfig(planner=planner).make_router(grid)
    route = router.route((0.7, 0.7), [(9.3, 0.7)]).points
    smooth = smooth_route(route, router, grid, None, lambda: False)
    assert np.array_equal(smooth[[0, -1]], route[[0, -1]])
    assert grid.is_clear(smooth, 0.2)
    assert sharpest_turn(smooth) < 0.5 * sharpest_turn(route)


def test_a_place_to_turn_back_stays_and_time_can_run_out():
    grid = room()
    router, there_and_back = (
        NavigationConfig().make_router(grid),
        np.array([(1, 1), (4, 1), (1, 1.5)]),
    )
    assert [4, 1] in smooth_route(there_and_back, router, grid, None, lambda: False).tolist()
    assert smooth_route(there_and_back, router, grid, None, lambda: True) is None
