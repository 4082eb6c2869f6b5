"""The grid planners in situations that robots meet."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import shapely
from geometry import Obstacles, clearance

from spherobot_planners import errors, make_planner
from spherobot_planners.world.grid import OccupancyGrid


@pytest.fixture(params=["astar", "smooth_astar"])
def planner_id(request):
    return request.param


def room(*boxes, size=(6, 4), origin=(0, 0, 0)):
    """A map of 5 cm cells; each box (x0, y0, x1, y1), in metres, is blocked."""
    cells = np.zeros((round(size[1] * 20), round(size[0] * 20)))
    for box in boxes:
        x0, y0, x1, y1 = (round(side * 20) for side in box)
        cells[y0:y1, x0:x1] = 100
    return OccupancyGrid(cells, 0.05, origin)


def samples(path, step=0.01):
    return shapely.get_coordinates(shapely.LineString(path.points).segmentize(step))


def height_at(path, x):
    return shapely.LineString(path.points).intersection(shapely.LineString([(x, 0), (x, 99)])).y


@pytest.mark.parametrize("start", [(2.9, 2), (2.99, 0.02), (2.95, 3.04), (0.01, 3.99)])
def test_a_start_in_the_inflated_band_gets_an_exit_that_only_gains_clearance(planner_id, start):
    grid = room((3, 0, 3.05, 3))
    planner, obstacles = make_planner(planner_id, grid), Obstacles(grid)
    path = planner.plan(start, (4, 2))
    room_along = np.minimum([obstacles.clearance(point) for point in samples(path)], 0.2)
    assert np.diff(room_along).min() > -1e-9
    assert "start" in path.notes[0]
    assert planner.is_clear(path.points)
    assert not planner.is_clear([start, (4, 2)])


def test_a_start_in_a_slot_narrower_than_the_body_leaves_by_its_mouth(planner_id):
    grid = room((0, 0, 2, 1.85), (0, 2.15, 2, 4))
    path = make_planner(planner_id, grid).plan((1, 1.95), (5, 1))
    assert clearance(grid, path.points) == pytest.approx(0.1)
    assert clearance(grid, path.points[1:]) == pytest.approx(0.15)


def test_an_exit_does_not_squeeze_through_a_gap_narrower_than_the_body(planner_id):
    planner = make_planner(planner_id, room((3, 0, 3.1, 1.85), (3, 2.15, 3.1, 4)))
    with pytest.raises(errors.NoPath):
        planner.plan((2.97, 1.8), (5, 2))


@pytest.mark.parametrize("start", [(1, 1), (2.15, 0.15)])
def test_a_start_inside_an_obstacle_or_boxed_in_is_occupied(planner_id, start):
    planner = make_planner(planner_id, room((0, 0, 2, 2), (2, 0.3, 3, 2), (2.3, 0, 3, 1)))
    with pytest.raises(errors.StartOccupied, match="start"):
        planner.plan(start, (5, 3))


@pytest.mark.parametrize(("goal", "needed"), [((3.1, 2), 0.3), ((2.89, 2.013), 0.09)])
def test_a_blocked_goal_moves_only_within_the_tolerance_and_says_so(planner_id, goal, needed):
    grid = room((3, 1, 4, 3))
    for tolerance in (0, needed - 0.002):
        with pytest.raises(errors.GoalOccupied, match="goal"):
            make_planner(planner_id, grid, goal_tolerance=tolerance).plan((1, 1), goal)
    for tolerance in (needed + 0.002, 50):
        path = make_planner(planner_id, grid, goal_tolerance=tolerance).plan((1, 1), goal)
        assert math.dist(path.points[-1], goal) <= min(tolerance, needed + 0.13)
        assert clearance(grid, path.points) >= 0.2 - 1e-9
        assert "moved" in path.notes[0]


def test_a_moved_goal_lies_on_the_side_that_the_robot_can_reach(planner_id):
    planner = make_planner(planner_id, room((3, 0, 3.2, 4)), goal_tolerance=0.6)
    assert planner.plan((1, 1), (3.19, 2)).points[-1, 0] < 3
    assert planner.plan((1, 1), (2, 2)).notes == ()


@pytest.mark.parametrize("outside", [(-0.01, 1), (1, -3), (6, 1), (1, 4), (1e308, -1e308)])
def test_an_end_off_the_map_is_named_and_the_planner_keeps_serving(planner_id, outside):
    planner = make_planner(planner_id, room())
    with pytest.raises(errors.StartOutsideMap):
        planner.plan(outside, (1, 1))
    with pytest.raises(errors.GoalOutsideMap):
        planner.plan((1, 1), outside)
    assert planner.plan((1, 1), (2, 1)).length == pytest.approx(1, abs=0.08)


def test_the_outermost_cells_can_be_used_by_a_robot_that_fits(planner_id):
    planner = make_planner(planner_id, room(), robot_radius=0.02, safety_margin=0)
    assert planner.plan((0.025, 3.975), (5.975, 3.975)).length == pytest.approx(5.95)


def test_a_goal_that_becomes_sealed_has_no_path_and_the_old_one_is_blocked(planner_id):
    grid = room()
    planner = make_planner(planner_id, grid)
    old = planner.plan((1, 1), (5, 3))
    grid.set_obstacles(np.arange(80) * 121 + 20)  # a wall of cells that touch only at corners
    assert not planner.is_clear(old.points + np.array([0, 0.5]))
    for sealed in (planner, make_planner(planner_id, grid, robot_radius=0, safety_margin=0)):
        with pytest.raises(errors.NoPath, match="sealed"):
            sealed.plan((1, 1), (5, 3))
    grid.set_obstacles([])
    assert planner.plan((1, 1), (5, 3)).length == pytest.approx(old.length)


@pytest.mark.parametrize("edge", [(3, 2), (3, 1), (3.5, 2), (0, 0), (6, 1), (2, 4)])
def test_a_point_robots_own_path_from_or_to_an_edge_is_clear(planner_id, edge):
    planner = make_planner(planner_id, room((3, 1, 3.5, 3)), robot_radius=0, safety_margin=0)
    assert planner.is_clear(planner.plan(edge, (1, 2)).points)
    assert planner.is_clear(planner.plan((1, 2), edge).points)
    assert not planner.is_clear([(3, 2), (3.5, 2)])
    assert not planner.is_clear([edge, (3.01, 2)])


@pytest.mark.parametrize("start", [(1.01, 1.04), (0.21, 0.21)])
@pytest.mark.parametrize("step", [0, 1e-13, 0.004])
def test_a_goal_where_the_robot_stands_gets_a_trivial_path(planner_id, start, step):
    path = make_planner(planner_id, room()).plan(start, (start[0] + step, start[1]))
    assert path.points.shape == (2, 2)
    assert path.length == pytest.approx(step, abs=1e-12)


@pytest.mark.parametrize("margin", [0, 0.05, 0.4])
@pytest.mark.parametrize("depth", [0.05, 1.5])
@pytest.mark.parametrize("width", [0.4, 0.45])
def test_a_doorway_that_the_body_fits_is_passed_down_its_middle(planner_id, width, depth, margin):
    grid = room((2, 0, 2 + depth, 2), (2, 2 + width, 2 + depth, 4))
    path = make_planner(planner_id, grid, safety_margin=margin).plan((1, 1), (5, 1))
    assert clearance(grid, path.points) >= (width / 2 if margin else 0.2) - 1e-9
    with pytest.raises(errors.NoPath):
        make_planner(planner_id, grid, robot_radius=width / 2 + 0.001).plan((1, 1), (5, 1))


@pytest.mark.parametrize(("dx", "dy"), [(0.35, 0.15), (0.3, 0.3), (0.05, 0.45)])
def test_a_slanting_gap_is_passed_with_nothing_to_spare(planner_id, dx, dy):
    grid, half = room((0, 0, 3, 2), (3 + dx, 2 + dy, 6, 4)), math.hypot(dx, dy) / 2
    path = make_planner(planner_id, grid, robot_radius=half).plan((1, 3), (5, 1))
    assert clearance(grid, path.points) == pytest.approx(half, abs=1e-9)


def test_ends_inside_a_corridor_without_a_free_cell_centre_are_joined_directly(planner_id):
    grid = room((0, 0, 6, 2), (0, 2.4, 6, 4))
    path = make_planner(planner_id, grid, robot_radius=0.19).plan((1.01, 2.195), (4.97, 2.207))
    assert path.length == pytest.approx(3.96, abs=0.06)
    assert clearance(grid, path.points) >= 0.19


def test_the_margin_is_given_up_only_at_the_narrow_place(planner_id):
    grid = room((2, 0, 2.1, 1), (2, 1.45, 2.1, 4), (4, 0, 4.1, 3))
    path, obstacles = make_planner(planner_id, grid).plan((1, 3), (5, 1)), Obstacles(grid)
    away = [point for point in samples(path) if math.dist(point, (2.05, 1.225)) > 0.2]
    assert min(map(obstacles.clearance, away)) >= 0.25 - 1e-9


@pytest.mark.parametrize(("wide_door", "crossing"), [(3, 3.5), (9, 2.225)])
def test_a_roomy_door_is_preferred_unless_it_is_a_long_way_round(planner_id, wide_door, crossing):
    walls = (3, 0, 3.1, 2), (3, 2.45, 3.1, wide_door), (3, wide_door + 1, 3.1, 12)
    path = make_planner(planner_id, room(*walls, size=(6, 12))).plan((1, 2.2), (5, 2.2))
    assert height_at(path, 3.05) == pytest.approx(crossing, abs=0.3)


@pytest.mark.parametrize("origin", [(3, -2, 1.0), (0, 0, 3.14), (4e5, 5.3e6, -2.0)])
def test_a_rotated_origin_rotates_the_path_with_it(planner_id, origin):
    def moved(points):
        turned = (np.array(points) @ [1, 1j]) * np.exp(1j * origin[2]) + complex(*origin[:2])
        return np.column_stack([turned.real, turned.imag])

    walls, ends = [(3, 0, 3.1, 3), (3, 3.4, 3.1, 4)], [(1.01, 1.02), (5.02, 0.51)]
    upright = make_planner(planner_id, room(*walls)).plan(*ends)
    planner = make_planner(planner_id, room(*walls, origin=origin))
    path = planner.plan(*moved(ends))
    assert shapely.LineString(path.points).hausdorff_distance(
        shapely.LineString(moved(upright.points))
    ) == pytest.approx(0, abs=0.02)
    assert planner.is_clear(path.points)


def test_a_taut_path_is_as_long_as_tangents_and_arcs():
    path = make_planner("smooth_astar", room((2.5, 0, 3.5, 3))).plan((1, 1), (5, 1))
    arc = 0.25 * (math.atan2(2, 1.5) + math.asin(0.25 / 2.5))
    assert path.length == pytest.approx(1 + 2 * (math.sqrt(2.5**2 - 0.25**2) + arc), rel=0.002)


def test_costs_are_infinite_for_bad_points_and_one_way_from_the_inflated_band(planner_id):
    points = [(1, 1), (2, 1), (0.1, 1), (3.05, 1), (5, 1), (-1, 0), (np.nan, 0)]
    costs = make_planner(planner_id, room((3, 0, 3.1, 4))).costs(points)
    expected = np.eye(7, dtype=bool)
    expected[:3, :2] = True
    assert np.array_equal(np.isfinite(costs), expected)


def test_a_search_can_be_cancelled_part_way_and_the_planner_keeps_serving(planner_id):
    cells = np.zeros((600, 600), dtype=bool)
    cells[1::3, 1::3] = cells[300, :-1] = True
    planner = make_planner(planner_id, OccupancyGrid(cells, 1.0))
    ends = [(0.5, 0.5), (0.5, 599.5)]
    before = planner.plan(*ends).length
    with pytest.raises(errors.Cancelled):
        planner.plan(*ends, cancel=iter([False, False, False, True]).__next__)
    with pytest.raises(errors.Cancelled):
        planner.costs(ends, cancel=lambda: True)
    assert planner.plan(*ends).length == before


def test_threads_can_share_a_planner_while_the_grid_changes(planner_id):
    grid = room((3, 0, 3.1, 3))
    planner = make_planner(planner_id, grid)

    def work(turn):
        grid.set_obstacles([turn % 5])
        return planner.plan((1, 1 + turn % 2), (5, 1)).length

    expected = [work(turn) for turn in range(100)]
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(work, range(100))) == pytest.approx(expected)


@pytest.mark.parametrize("corner", [(0.5, 0.5), (0.5, 4.5), (4.5, 0.5), (4.5, 4.5)])
def test_an_end_that_exactly_fills_a_corner_is_reached(planner_id, corner):
    planner = make_planner(planner_id, OccupancyGrid(np.zeros((5, 5)), 1.0), robot_radius=0.5)
    assert planner.plan(corner, (2.5, 2.5)).length == pytest.approx(8**0.5)
