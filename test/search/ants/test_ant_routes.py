"""The routes of the grid ants, against geometry and A*."""

from types import SimpleNamespace

import numpy as np
import pytest
from geometry import Obstacles
from hypothesis import given, settings
from hypothesis import strategies as st
from rooms import room, scenario
from search.test_random_maps import anywhere, cluttered

from benchmarks.ant_maps import PAPER_MAPS, warehouse
from spherobot_planners import PlanningError, load_map, make_planner
from spherobot_planners.search.ants.complexity import complexities
from spherobot_planners.search.ants.network import AntNetwork
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_sim.run import run_scenario

both = pytest.mark.parametrize("planner_id", ["ant_colony", "regional"])


@both
@settings(max_examples=25)
@given(seed=st.integers(0, 10**9))
def test_ants_solve_what_astar_solves_at_any_coarseness_and_keep_the_radius(planner_id, seed):
    rng = np.random.default_rng(seed)
    grid, robot = cluttered(rng)
    robot["goal_tolerance"] = rng.choice([0, 0.3])
    own = {"most_nodes": rng.choice([100, 2500]), "smoothing": bool(rng.integers(2)), "seed": seed}
    if planner_id == "regional":
        own |= {"region_size": rng.integers(2, 9), "complexity_threshold": rng.uniform(0, 0.3)}
    ants = make_planner(planner_id, grid, **robot, **own, ants=3, iterations=3)
    exact, obstacles = make_planner("smooth_astar", grid, **robot), Obstacles(grid)
    for start, goal in anywhere(rng, grid, 12).reshape(-1, 2, 2):
        try:
            expected = exact.plan(start, goal)
        except PlanningError as error:
            with pytest.raises(type(error)):
                ants.plan(start, goal)
            continue
        path = ants.plan(start, goal)
        assert np.array_equal(path.points[[0, -1]], expected.points[[0, -1]])
        assert path.notes == expected.notes
        least = min(robot["robot_radius"], obstacles.clearance(start))
        assert obstacles.clearance(path.points) > least - 1e-9
        assert ants.is_clear(path.points) == exact.is_clear(expected.points)


@pytest.mark.parametrize("name", PAPER_MAPS)
def test_unsmoothed_routes_average_within_two_percent_of_the_grid_optimum(name):
    grid, *ends = PAPER_MAPS[name]()
    optimum = make_planner("astar", grid).plan(*ends).length
    paths = [
        make_planner("ant_colony", grid, seed=s, smoothing=False).plan(*ends) for s in range(4)
    ]
    assert optimum - 1e-9 <= np.mean([path.length for path in paths]) <= 1.02 * optimum
    for path in paths:
        assert np.abs(np.diff(path.points, axis=0)).max() == 1
        assert path.history[-1] == pytest.approx(path.length)


def maze(rooms, side, rng):
    """A tree of rooms with thin walls, and doors 8 cells wide."""
    cells = np.zeros((rooms * side,) * 2, dtype=bool)
    cells[side::side] = cells[:, side::side] = True
    for row, column in np.ndindex(rooms, rooms):
        door = rng.integers(1, side - 8)
        if row and (not column or rng.random() < 0.5):
            cells[row * side, column * side + door :][:8] = False
        elif column:
            cells[row * side + door :, column * side][:8] = False
    return cells


@both
def test_doors_that_the_body_only_just_fits_survive_coarsening(planner_id):
    grid = OccupancyGrid(maze(8, 40, np.random.default_rng(0)), 0.05, (3, -2, 0.7))
    ends = grid.to_map([(300, 20), (20, 300)])
    path = make_planner(planner_id, grid).plan(*ends)
    assert Obstacles(grid).clearance(path.points) == pytest.approx(0.2)
    assert path.length <= 1.05 * make_planner("smooth_astar", grid).plan(*ends).length


@both
def test_paths_in_a_real_office_are_nearly_as_short_as_smooth_astars(planner_id, data):
    grid = load_map(data / "ros_maps/willow/willow-2010-02-18-0.10.yaml")
    exact, ants = (make_planner(name, grid) for name in ("smooth_astar", planner_id))
    cells = np.random.default_rng(0).choice(np.argwhere(~grid.blocked), 12)
    points = grid.to_map(cells[:, ::-1] + 0.5)
    points = points[grid.clearance_at(points) > 0.3]
    pairs = [points[pair] for pair in np.argwhere(np.triu(np.isfinite(exact.costs(points)), 1))[:4]]
    assert np.mean([ants.plan(*p).length / exact.plan(*p).length for p in pairs]) <= 1.05


def test_ant_colony_plans_without_any_graph_search(monkeypatch):
    planner = make_planner("ant_colony", room(boxes=[(4, 0, 4.2, 4)]))
    lookup_only = SimpleNamespace(node_at=planner._roadmap.graph.node_at)
    monkeypatch.setattr(planner._roadmap, "graph", lookup_only)
    monkeypatch.delattr(AntNetwork, "a_star")
    assert planner.plan((1, 1), (9, 1)).points[:, 1].max() > 4.2


def test_complexity_is_the_share_of_neighbours_that_differ():
    chessboard, stripes = np.indices((4, 4)).sum(axis=0) % 2, np.indices((4, 4))[0] % 2
    tiles = np.hstack([np.zeros((4, 4)), chessboard, stripes, np.ones((4, 4))]) > 0
    assert complexities(tiles, 1, 4).tolist() == [[0, 1, 0.5, 0]]
    assert complexities(tiles.repeat(3, 0).repeat(3, 1), 3, 4).tolist() == [[0, 1, 0.5, 0]]
    cells = np.random.default_rng(0).random((7, 9)) < 0.3
    edge = cells[5:, 5:]
    expected = ((edge[1:] != edge[:-1]).mean() + (edge[:, 1:] != edge[:, :-1]).mean()) / 2
    assert complexities(cells, 1, 5)[1, 1] == pytest.approx(expected)


def test_regional_sends_no_ants_across_the_open_yard():
    grid, _, goal = warehouse()
    path = make_planner("regional", grid).plan((44.5, 28.5), goal)
    assert path.best_iteration == 0
    assert path.length == pytest.approx(np.hypot(5, 28))


def test_regional_leaves_the_hall_to_the_ants_and_the_yard_to_astar():
    grid, start, goal = warehouse()
    exact, blind = make_planner("astar", grid), {"heuristic_weight": 0, "shortcuts": False}
    for seed in range(3):
        planner = make_planner(
            "regional", grid, seed=seed, ants=1, iterations=1, smoothing=False, **blind
        )
        path = planner.plan(start, goal)
        assert path.length > 1.3 * exact.plan(start, goal).length
        yard = path.points[-6:]
        assert np.hypot(*np.diff(yard, axis=0).T).sum() == pytest.approx(
            exact.plan(yard[0], goal).length
        )


@both
def test_a_mission_reaches_its_goals_past_an_unmapped_box(planner_id):
    walls = [(3, 0, 3.2, 3), (1, 4, 1.4, 4.4), (4.4, 1.6, 4.8, 2)]
    world = room(7, 6, [*walls, (2.8, 3, 3.4, 3.8)])
    plan = scenario((1, 1, 0), [(6, 1)], room(7, 6, walls), world=world, planner=planner_id)
    result = run_scenario(plan)
    assert result.status == "succeeded"
    assert not result.contacts
