import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from rooms import LEVEL_RATE, room
from scipy.sparse.csgraph import dijkstra

from benchmarks.energy_reference import REAL_TERRAINS, hills, step_graph, usable_cells
from spherobot_planners import errors, load_terrain, make_planner
from spherobot_planners.world.overlay import lay_over
from spherobot_planners.world.terrain import Terrain

UTM = (559705.0, 4380220.0)
BOTH = ["energy_astar", "smooth_astar"]


def agrees_with_dijkstra(terrain, weight, max_slope, count, seed):
    usable = usable_cells(terrain.heights, terrain.cell_size, max_slope)
    assert np.array_equal(usable, ~terrain.blocked(max_slope))
    if not usable.any():
        return 0
    cells = np.random.default_rng(seed).choice(np.flatnonzero(usable), count)
    graph = step_graph(terrain.heights, terrain.cell_size, usable, weight)
    wanted = dijkstra(graph, indices=cells)[:, cells]
    points = terrain.to_map(np.column_stack(np.divmod(cells, usable.shape[1])[::-1]) + 0.5)
    planner = make_planner(
        "energy_astar", terrain, energy_weight=weight, max_ground_slope_deg=max_slope
    )
    slack = 1e-6 * weight + 1e-12  # a microjoule, for a slope that takes almost no torque
    assert planner.costs(points) == pytest.approx(wanted, rel=1e-6, abs=slack)
    energies = planner.energies(points)
    for (i, j), cost in np.ndenumerate(wanted):
        if cost == math.inf:
            with pytest.raises(errors.NoPath):
                planner.plan(points[i], points[j])
            continue
        path = planner.plan(points[i], points[j])
        assert weight * path.energy + path.length == pytest.approx(cost, rel=1e-7, abs=slack)
        assert np.array_equal(path.points[[0, -1]], points[[i, j]])
        if weight and np.nanstd(terrain.heights) > 0:  # otherwise equal routes may differ
            assert planner.surface_energy(path.points) == pytest.approx(energies[i, j], rel=1e-5)
    return np.isfinite(wanted).sum() - count


@pytest.mark.filterwarnings("ignore:.*taken as degrees")
@pytest.mark.parametrize("name", REAL_TERRAINS)
def test_cost_is_dijkstras_on_real_terrain_in_both_directions(data, name):
    assert agrees_with_dijkstra(load_terrain(data / "terrain" / name), 1.0, 30, 5, 0) >= 6


@given(
    seed=st.integers(0, 10**6),
    shape=st.tuples(st.integers(2, 14), st.integers(2, 14)),
    size=st.sampled_from([(1, 1), (0.5, 0.5), (1, 2), (3, 1.3), (74.5, 92.5)]),
    slope=st.sampled_from([0.0, 0.05, 0.3, 0.6]),
    weight=st.sampled_from([0.0, 0.01, 1.0, 1000.0]),
    max_slope=st.sampled_from([20, 30, 90]),
)
def test_cost_is_dijkstras_on_random_ground(seed, shape, size, slope, weight, max_slope):
    heights = hills(shape, 1.0, slope * min(size), seed)
    heights.flat[1:][np.random.default_rng(seed).random(heights.size - 1) < 0.1] = np.nan
    agrees_with_dijkstra(Terrain(heights, size, (*UTM, seed % 2)), weight, max_slope, 3, seed)


def test_ends_between_centres_are_kept_and_cost_about_as_much():
    planner = make_planner("energy_astar", Terrain(hills((20, 20), 3, 0.15, 1), 1.0, UTM))
    start, goal = np.add(UTM, [(2.5, 3.5), (17.5, 15.5)])
    centred, shifted = planner.plan(start, goal), planner.plan(start + 1e-3, goal - 1e-3)
    assert np.array_equal(shifted.points[[0, -1]], [start + 1e-3, goal - 1e-3])
    assert shifted.energy == pytest.approx(centred.energy, rel=1e-3)


def test_a_replan_from_half_way_along_a_step_does_not_turn_back():
    planner = make_planner("energy_astar", Terrain(np.zeros((5, 9)), 10.0))
    assert planner.plan((17.0, 25.0), (83.0, 25.0)).length == pytest.approx(66.0)
    assert planner.plan((17.0, 22.0), (14.0, 26.0)).length == pytest.approx(5.0)
    assert planner.plan((17.0, 22.0), (17.0, 22.0)).energy == 0


@pytest.mark.parametrize("planner_id", BOTH)
@pytest.mark.parametrize("size", [(0.1, 0.1), (0.1, 0.17), (0.45, 0.6), (2.0, 1.3)])
def test_routes_keep_the_radius_from_blocked_cells(planner_id, size):
    random = np.random.default_rng(3)
    heights = hills((40, 40), 4, 0.1 * size[0], 0)
    heights[random.random(heights.shape) < (0.01 if size[0] < 0.2 else 0.15)] = np.nan
    terrain = Terrain(heights, size, UTM)
    planner = make_planner(planner_id, terrain)
    rows, columns = np.nonzero(np.isnan(heights))
    (x, y), (dx, dy) = (columns * size[0], rows * size[1]), size
    holes = shapely.union_all(shapely.box(x, y, x + dx, y + dy))
    places = terrain.to_map(random.uniform(0, 40, (30, 2)))
    places = [place for place in places if planner.grid.is_clear(place, 0.2)][:6]
    costs = planner.costs(places)
    assert np.isfinite(costs).sum() > 12
    for i, j in np.argwhere(np.isfinite(costs) & (costs > 0)):
        points = planner.plan(places[i], places[j]).points
        assert holes.distance(shapely.LineString(points - UTM)) > 0.2 - 1e-5
        assert planner.is_clear(points)


def test_the_margin_is_kept_where_there_is_room_and_a_start_in_the_band_gets_out():
    heights = np.zeros((60, 60))
    heights[:30, 28:32] = np.nan
    planner = make_planner("energy_astar", Terrain(heights, 0.1), safety_margin=0.2)
    assert planner.grid.is_clear(planner.plan((1, 1), (5, 1)).points, 0.4)
    path = planner.plan((2.72, 1), (5, 1))
    assert "too near" in path.notes[0]
    assert planner.is_clear(path.points)


@pytest.mark.parametrize("planner_id", BOTH)
@pytest.mark.parametrize(
    ("start", "goal", "failure", "words"),
    [
        ((2, 2), (2.5, 8.5), errors.GoalOnNoData, "no-data"),
        ((2.5, 8.5), (2, 2), errors.StartOnNoData, "no-data"),
        ((2, 2), (10.5, 2), errors.GoalTooSteep, "78.7 degrees"),
        ((2, 2), (15, 2), errors.BeyondCliff, "beyond a cliff"),
        ((2, 2), (2, 11), errors.BeyondNoData, "no-data"),
        ((2, 2), (-1, 2), errors.GoalOutsideMap, r"from \(0, 0\) to \(20, 12\)"),
        ((2, 1e30), (2, 2), errors.StartOutsideMap, "outside"),
    ],
)
def test_each_failure_is_named(planner_id, start, goal, failure, words):
    heights = np.zeros((12, 20))
    heights[:, 10:], heights[8] = 10, np.nan
    with pytest.raises(failure, match=words):
        make_planner(planner_id, Terrain(heights, 1.0)).plan(start, goal)


@pytest.mark.parametrize("planner_id", BOTH)
def test_no_planner_drives_over_a_ledge_that_the_ground_slope_smooths_away(planner_id):
    terrain = Terrain([[0, 0, 0, 1, 1, 1]] * 3, 1.0)
    assert not terrain.blocked(30).any()
    with pytest.raises(errors.BeyondCliff):
        make_planner(planner_id, terrain).plan((0.5, 1.5), (5.5, 1.5))


def test_a_slope_can_be_one_way():
    terrain = Terrain([np.arange(6) * math.tan(math.radians(34))], 1.0)
    planner = make_planner("energy_astar", terrain, max_ground_slope_deg=45)
    assert planner.plan((5.5, 0.5), (0.5, 0.5)).torques.max() < 0
    with pytest.raises(errors.BeyondCliff):
        planner.plan((0.5, 0.5), (5.5, 0.5))


def test_a_goal_just_on_no_data_is_moved_within_the_tolerance():
    heights = np.zeros((6, 6))
    heights[:, 4:] = np.nan
    planner = make_planner("energy_astar", Terrain(heights, 1.0), goal_tolerance=1.0)
    path = planner.plan((1, 1), (4.2, 3.5))
    assert "moved" in path.notes[0]
    assert math.dist(path.points[-1], (4.2, 3.5)) <= 1


def test_on_a_plain_map_it_is_the_shortest_path_at_the_level_rate():
    grid = room(boxes=[(4, 0, 4.2, 4)])
    path = make_planner("energy_astar", grid).plan((1, 1), (8, 1))
    assert path.length == pytest.approx(make_planner("astar", grid).plan((1, 1), (8, 1)).length)
    assert path.energy == pytest.approx(path.length * LEVEL_RATE, rel=1e-4)


@pytest.mark.parametrize("planner_id", BOTH)
def test_a_door_in_an_overlaid_map_survives_coarse_terrain(planner_id):
    grid = room(boxes=[(4, 0, 4.2, 3), (4, 3.4, 4.2, 6)])
    ramp = Terrain(np.tile(np.arange(5) * 0.5, (4, 1)), 5.0, (-5, -5))
    planner = make_planner(planner_id, lay_over(ramp, grid), robot_radius=0.19)
    path = planner.plan((1, 1), (8, 1))
    assert grid.is_clear(path.points, 0.19)
    assert path.track[-1, 2] - path.track[0, 2] == pytest.approx(0.7)
    assert planner.plan((-3, -3), (15, -3)).length < 18.2


def test_sensed_obstacles_are_avoided_and_forgotten():
    planner = make_planner("energy_astar", Terrain(np.zeros((9, 9)), (1.0, 1.3)))
    ends = (0.5, 5.85), (8.5, 5.85)
    column, row = planner.grid.to_cells((4.05, 5.85)).astype(int)
    planner.grid.set_obstacles([row * planner.grid.cells.shape[1] + column])
    assert not planner.is_clear(ends)
    assert planner.is_clear(planner.plan(*ends).points)
    planner.grid.set_obstacles([])
    assert planner.plan(*ends).length == pytest.approx(8)


def test_the_robot_is_chosen_by_name_and_a_search_can_be_cancelled():
    terrain = Terrain(np.zeros((3, 12)), 1.0)
    planner = make_planner("energy_astar", terrain, robot="wheeled")
    assert planner.plan((1, 1.5), (11, 1.5)).energy == pytest.approx(10 * 0.1 * 4 * 9.8 / 0.6)
    answers = iter([False, True])
    with pytest.raises(errors.Cancelled):
        planner.plan((1, 1), (11, 1), cancel=lambda: next(answers))
