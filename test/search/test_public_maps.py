"""The grid planners against published optima, and on maps from real robots."""

import numpy as np
import pytest
from geometry import Obstacles

from spherobot_planners import load_map, make_planner

MOVING_AI = ["16room_000", "Berlin_0_256", "den520d", "maze512-8-0", "random512-20-0"]


def queries(file, grid, count, inset=0.5):
    rows = np.loadtxt(file, skiprows=1, usecols=range(4, 9))
    height = len(grid.cells)
    for x0, y0, x1, y1, optimum in rows[len(rows) // count - 1 :: len(rows) // count]:
        yield (x0 + inset, height - y0 - inset), (x1 + inset, height - y1 - inset), optimum


@pytest.mark.parametrize("name", MOVING_AI)
def test_astar_is_optimal_and_smoothing_shortens_it_without_clipping_a_cell(data, name):
    grid = load_map(data / "movingai" / f"{name}.map")
    obstacles, ratios = Obstacles(grid), []
    for radius in (0, 0.5):
        plain = make_planner("astar", grid, robot_radius=radius, safety_margin=0)
        smooth = make_planner("smooth_astar", grid, robot_radius=radius, safety_margin=0)
        for start, goal, optimum in queries(data / "movingai" / f"{name}.map.scen", grid, 15):
            length, path = plain.plan(start, goal).length, smooth.plan(start, goal)
            assert length == pytest.approx(optimum, abs=0.01)
            assert path.length <= length + 1e-9
            assert obstacles.clearance(path.points) > max(radius - 1e-9, 0)
            ratios.append(path.length / length)
    assert np.mean(ratios) <= 0.96


def test_smooth_paths_are_near_the_any_angle_optimum(data):
    grid = load_map(data / "movingai" / "AcrosstheCape.map")
    planner = make_planner("smooth_astar", grid, robot_radius=0, safety_margin=0)
    cases = queries(data / "movingai" / "AcrosstheCape.anyangle.scen", grid, 201, inset=0)
    ratios = [planner.plan(start, goal).length / optimum for start, goal, optimum in cases]
    assert min(ratios) > 1 - 1e-4
    assert np.mean(ratios) <= 1.01


@pytest.mark.parametrize("file", ["willow/willow-2010-02-18-0.10", "mit_stata/stata_basement"])
def test_paths_and_costs_agree_on_laser_maps(data, file):
    grid = load_map(data / "ros_maps" / f"{file}.yaml")
    planner, obstacles = make_planner("smooth_astar", grid), Obstacles(grid)
    points = grid.to_map(np.random.default_rng(0).random((400, 2)) * grid.cells.shape[::-1])
    points = points[grid.clearance_at(points) >= 0.2][:10]
    costs = planner.costs(points)
    pairs = np.argwhere(np.triu(np.isfinite(costs), 1))
    assert len(pairs) > 20
    for i, j in pairs:
        path = planner.plan(points[i], points[j])
        assert obstacles.clearance(path.points) >= 0.2 - 1e-9
        assert costs[i, j] == pytest.approx(path.length, rel=0.03, abs=0.25)
