import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra

from benchmarks.energy_reference import fan_graph, hills, on_surface, usable_cells
from spherobot_planners import make_planner
from spherobot_planners.errors import BeyondCliff, Cancelled, GoalTooSteep, PlanningError
from spherobot_planners.robot.profile import PROFILES
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.terrain import Terrain


def cost(terrain, path):
    energy, length, _ = on_surface(
        terrain.heights, terrain.cell_size, terrain.to_cells(path.points)
    )
    return energy + length


def ramp(degrees, cell, side):
    """Rises to the north."""
    count = round(side / cell)
    return Terrain(
        np.outer(np.arange(count) * cell, np.ones(count)) * np.tan(np.radians(degrees)), cell
    )


def arcs_fit(points, radius):
    legs = np.diff(points, axis=0)
    turns = np.abs(np.diff(np.unwrap(np.arctan2(legs[:, 1], legs[:, 0]))))
    arcs = np.pad(radius * np.tan(turns / 2), 1)
    return (arcs[1:] + arcs[:-1] <= np.hypot(*legs.T) + 0.01).all()


@pytest.mark.parametrize(("seed", "size"), [(0, (3.0, 3.0)), (1, (10.0, 10.0)), (2, (7.4, 9.2))])
def test_it_beats_both_simpler_planners_and_matches_32_directions(seed, size):
    heights = hills((30, 36), 2.5, 0.25 * size[0], seed)
    heights[12:15, 20:23] = np.nan
    terrain = Terrain(heights, size, (5e5, 4e6, 0.3))
    usable, random = usable_cells(heights, size, 30), np.random.default_rng(seed)
    graph = fan_graph(heights, size, usable, 1)
    ours, *rivals = (
        make_planner(name, terrain) for name in ("smooth_energy", "energy_astar", "smooth_astar")
    )
    ratios = []
    for first, last in random.choice(np.flatnonzero(usable), (25, 2), replace=False):
        ends = terrain.to_map(np.transpose(np.divmod([first, last], 36))[:, ::-1] + 0.5)
        try:
            least = min(cost(terrain, rival.plan(*ends)) for rival in rivals)
        except PlanningError:
            continue
        path = ours.plan(*ends)
        assert (path.points[[0, -1]] == ends).all()
        assert ours.grid.is_clear(path.points, 0.2)
        assert cost(terrain, path) <= 1.005 * least
        assert path.energy + path.length == pytest.approx(cost(terrain, path), rel=0.02)
        ratios.append(cost(terrain, path) / dijkstra(graph, indices=first)[last])
    assert len(ratios) > 15
    assert np.mean(ratios) < 1


def test_on_even_ground_the_route_is_one_straight_line():
    path = make_planner("smooth_energy", ramp(8, 1.0, 40)).plan((2.2, 3.1), (35.7, 17.9))
    assert len(path.points) == 2


@pytest.mark.parametrize("cell", [0.05, 0.2, 1.0])
def test_a_descent_zigzags_to_spare_the_brakes_but_no_tighter_than_the_robot_turns(cell):
    planner, ends = make_planner("smooth_energy", ramp(25, cell, 16)), np.array([(8, 14), (8, 2)])
    path = planner.plan(*ends)
    assert arcs_fit(path.points, PROFILES["pendulum"].turning_radius)
    assert path.energy < 0.4 * planner.surface_energy(ends)


@pytest.mark.parametrize("cell", [0.1, 1.0])
def test_a_slope_too_steep_to_climb_is_taken_in_switchbacks(cell):
    planner = make_planner("smooth_energy", ramp(36, cell, 16), max_ground_slope_deg=40)
    path = planner.plan((8, 2), (8, 14))
    assert np.degrees(path.slopes.max()) < 31.5
    assert arcs_fit(path.points, PROFILES["pendulum"].turning_radius)


def test_a_ledge_is_not_cut_across():
    heights = np.zeros((20, 20))
    heights[10:] = 1.1  # 29 degrees by central differences, but a step of 48
    heights[:, 17:] = np.linspace(0, 1.1, 20)[:, None]
    planner = make_planner("smooth_energy", Terrain(heights, 1.0))
    assert np.degrees(planner.plan((2, 8), (2, 12)).slopes.max()) < 33
    heights[10:] = 5
    planner = make_planner("smooth_energy", Terrain(heights, 1.0))
    with pytest.raises(BeyondCliff):
        planner.plan((2, 5), (2, 15))
    with pytest.raises(GoalTooSteep):
        planner.plan((2, 5), (2, 10.5))


def test_sensed_obstacles_are_avoided_and_forgotten():
    planner = make_planner("smooth_energy", ramp(5, 0.25, 10))
    straight = planner.plan((1, 5), (9, 5))
    planner.grid.set_obstacles(np.arange(10, 30) * 40 + 20)
    assert not planner.is_clear(straight.points)
    assert planner.grid.is_clear(planner.plan((1, 5), (9, 5)).points, 0.24)
    beside = planner.plan((4.9, 5), (9, 5))
    assert "too near" in beside.notes[0]
    assert planner.is_clear(beside.points)
    planner.grid.set_obstacles([])
    assert planner.plan((1, 5), (9, 5)).length == straight.length


@pytest.mark.parametrize(("count", "error"), [(4, 1e-9), (14, 0.1)])
def test_tables_agree_with_plans(count, error):
    planner = make_planner("smooth_energy", Terrain(hills((30, 30), 3, 0.15, 3), 1.0))
    places = np.random.default_rng(0).uniform(1, 29, (count, 2))
    paths = [[planner.plan(a, b) for b in places] for a in places]
    costs = np.array([[path.energy + path.length for path in row] for row in paths])
    assert planner.costs(places) == pytest.approx(costs, rel=error)


def test_on_a_plain_map_it_is_smooth_astar():
    cells = np.zeros((40, 40), dtype=bool)
    cells[:30, 20] = True
    grid, ends = OccupancyGrid(cells, 0.1), ((0.5, 0.5), (3.5, 0.5))
    ours, plain = (
        make_planner(name, grid).plan(*ends) for name in ("smooth_energy", "smooth_astar")
    )
    assert ours.length == pytest.approx(plain.length)
    assert ours.energy == pytest.approx(ours.length * 1.7330 / (0.2 * 0.6), rel=1e-4)


def test_planning_can_be_cancelled_during_the_search():
    answers = iter([False, True])
    with pytest.raises(Cancelled):
        make_planner("smooth_energy", ramp(5, 1.0, 40)).plan(
            (2, 2), (30, 30), lambda: next(answers)
        )
