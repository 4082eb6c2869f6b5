"""A robot may drive off the unknown cells that it stands on, and over no others."""

import numpy as np
import pytest
import shapely
from geometry import Obstacles, clearance
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from spherobot_planners import PlanningError, errors, make_planner
from spherobot_planners.tour.planning import plan_tour
from spherobot_planners.world.grid import OCCUPIED, UNKNOWN, OccupancyGrid
from spherobot_planners.world.specks import unknown_underfoot

START, GOAL = (1.25, 1.55), (4.55, 1.55)
REMEDY = "unknown space.*--allow-unknown"
every_planner = pytest.mark.parametrize(
    "planner_id", ["astar", "smooth_astar", "energy_astar", "ant_colony", "regional", "maklink"]
)


def floor(*unknown, walls=()):
    """5 m by 3 m in cells of 0.1 m. A box is first column, first row, columns and rows."""
    cells = np.zeros((30, 50))
    for value, boxes in ((UNKNOWN, unknown), (OCCUPIED, walls)):
        for x, y, width, height in boxes:
            cells[y : y + height, x : x + width] = value
    return OccupancyGrid(cells, 0.1)


@every_planner
@pytest.mark.parametrize("radius", [0, 0.2])
@pytest.mark.parametrize("speck", [(12, 15, 1, 1), (12, 14, 2, 3), (10, 13, 5, 5)])
def test_the_robot_drives_straight_off_a_speck(planner_id, radius, speck):
    grid = floor(speck)
    before = grid.blocked.copy()
    planner = make_planner(planner_id, grid, robot_radius=radius)
    path = planner.plan(START, GOAL)
    assert path.length == pytest.approx(3.3, abs=0.02)
    assert "unknown" in path.notes[0]
    assert all(planner.is_clear([(x, 1.55), GOAL]) for x in np.arange(1.25, 2, 0.03))
    assert np.array_equal(grid.blocked, before)


@every_planner
def test_a_speck_is_an_obstacle_again_for_a_robot_that_is_not_on_it(planner_id):
    grid = floor((12, 15, 1, 1), (30, 14, 2, 2))
    planner = make_planner(planner_id, grid)
    assert clearance(floor((30, 14, 2, 2)), planner.plan(START, GOAL).points) >= 0.2
    assert clearance(grid, planner.plan((0.5, 1.55), GOAL).points) >= 0.2
    assert not planner.is_clear([(0.5, 1.55), (2, 1.55)])
    with pytest.raises(errors.GoalOccupied, match=REMEDY):
        planner.plan(GOAL, START)
    with pytest.raises(errors.GoalOccupied, match=f"0.1 m from {REMEDY}"):
        planner.plan(GOAL, (1.4, 1.55))


@every_planner
def test_the_robot_leaves_a_long_streak_of_unknown_cells_sideways(planner_id):
    planner = make_planner(planner_id, floor((0, 15, 35, 1)))
    path = planner.plan(START, GOAL)
    assert clearance(floor((0, 15, 10, 1), (15, 15, 20, 1)), path.points) >= 0.2 - 1e-9
    assert planner.is_clear(path.points)


@every_planner
def test_a_start_deep_in_unknown_space_is_told_the_remedy(planner_id):
    with pytest.raises(errors.StartOccupied, match=REMEDY):
        make_planner(planner_id, floor((5, 8, 15, 15))).plan(START, GOAL)


def test_a_start_that_sees_free_cells_but_cannot_get_to_them_is_told_the_remedy():
    with pytest.raises(errors.NoPath, match=REMEDY):
        make_planner("astar", floor((0, 0, 25, 15), (0, 16, 25, 14), (0, 15, 13, 1))).plan(
            START, GOAL
        )


@every_planner
def test_the_unknown_inside_of_a_pillar_cannot_be_left(planner_id):
    ring = [(10, 13, 5, 1), (10, 17, 5, 1), (10, 13, 1, 5), (14, 13, 1, 5)]
    with pytest.raises(errors.StartOccupied):
        make_planner(planner_id, floor((11, 14, 3, 3), walls=ring)).plan(START, GOAL)


def test_what_is_sensed_on_a_speck_stays_an_obstacle():
    grid = floor((12, 15, 5, 1))
    grid.set_obstacles([15 * 50 + 16])
    path = make_planner("smooth_astar", grid).plan(START, GOAL)
    assert clearance(floor((16, 15, 1, 1)), path.points) >= 0.2


def test_a_start_in_a_wall_is_not_blamed_on_unknown_cells():
    with pytest.raises(errors.StartOccupied, match=r"lies in an obstacle$"):
        make_planner("astar", floor((13, 15, 1, 1), walls=[(12, 15, 1, 1)])).plan(START, GOAL)


def test_a_closed_tour_from_a_speck_ends_beside_it():
    planner = make_planner("smooth_astar", floor((12, 15, 1, 1)))
    costs = planner.costs([START, GOAL])
    assert costs[0, 1] == pytest.approx(3.3) and costs[1, 0] == np.inf
    tour = plan_tour(planner, START, [GOAL, (3, 0.5)], closed=True)
    assert sorted(tour.order) == [0, 1]
    assert np.hypot(*(tour.legs[-1].points[-1] - START)) < 0.4


@given(st.integers(0, 10**9))
def test_on_random_maps_only_specks_and_cells_under_the_body_are_opened(seed):
    rng = np.random.default_rng(seed)
    cells = np.where(rng.random((40, 40)) < 0.01, OCCUPIED, 0)
    for x, y, width, height in rng.integers((0, 0, 1, 1), (40, 40, 8, 8), (14, 4)):
        cells[y : y + height, x : x + width] = UNKNOWN
    grid, radius = OccupancyGrid(cells, 0.1, rng.uniform(-3, 3, 3)), rng.uniform(0.02, 0.25)
    planner = make_planner("smooth_astar", grid, robot_radius=radius)
    patches, _ = ndimage.label(cells == UNKNOWN)
    rows, columns = np.indices(cells.shape)
    squares = shapely.box(columns, rows, columns + 1, rows + 1)
    spots = rng.choice(np.argwhere(patches)[:, ::-1], 4) + rng.uniform(-1, 2, (4, 2))
    for spot in spots.clip(0.1, 39.9):
        under = shapely.distance(squares, shapely.Point(spot)) < radius / 0.1
        specks = np.zeros_like(under)
        for number, box in enumerate(ndimage.find_objects(patches), 1):
            if max(cells[box].shape) <= 5 and under[patches == number].any():
                specks |= patches == number
        start, goal = grid.to_map([spot, rng.uniform(3, 37, 2)])
        opened = np.isin(rows * 40 + columns, unknown_underfoot(grid, tuple(start), radius))
        assert opened[specks].all() and not (opened & ~specks & ~(under & (patches > 0))).any()
        cost = planner.costs([start, goal])[0, 1]
        try:
            path = planner.plan(start, goal)
        except PlanningError:
            assert cost == np.inf
            continue
        rest = Obstacles(OccupancyGrid(np.where(opened, 0, cells), 0.1, grid.origin))
        assert rest.clearance(path.points) > min(radius, rest.clearance(start)) - 1e-7
        assert cost < np.inf and planner.is_clear(path.points)
