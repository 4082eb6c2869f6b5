"""The grid planners on random maps, against shapely and scipy."""

import numpy as np
import pytest
import shapely
from geometry import Obstacles
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import dijkstra

from spherobot_planners import PlanningError, make_planner
from spherobot_planners.errors import GoalOccupied, NoPath, StartOccupied
from spherobot_planners.world.grid import OccupancyGrid

seeds = st.integers(0, 10**9)


def cluttered(rng):
    """A rotated map of boxes, specks and slanting walls, and settings that make it tight."""
    height, width = rng.integers(20, 75, 2)
    cells = (rng.random((height, width)) < rng.choice([0, 0.01, 0.03])) * 100
    for _ in range(rng.integers(3, 14)):
        x, y = rng.integers(0, (width, height))
        if rng.random() < 0.6:
            cells[y : y + rng.integers(1, 14), x : x + rng.integers(1, 14)] = 100
        else:
            along = np.linspace((x, y), rng.integers(0, (width, height)), 200).astype(int)
            cells[along[:100, 1], along[:100, 0]] = 100
    radius = rng.choice(
        [0, 0.04, 0.05, 0.1, 0.15, rng.uniform(0.05, 0.35), rng.uniform(0.05, 0.35)]
    )
    settings = {"robot_radius": radius, "safety_margin": rng.choice([0, 0.05, 0.13])}
    return OccupancyGrid(cells, 0.1, rng.uniform(-3, 3, 3)), settings


def anywhere(rng, grid, count):
    cells = rng.random((count, 2)) * grid.cells.shape[::-1]
    cells[::2] = np.floor(2 * cells[::2]) / 2  # centres, edges and corners tie with each other
    return grid.to_map(cells)


def length_or_inf(planner, start, goal):
    try:
        return planner.plan(start, goal).length
    except PlanningError:
        return np.inf


def joined(grid, radius, cells):
    """For each pair of points, whether a disc can get from one to the other."""
    rows, columns = np.nonzero(np.pad(grid.blocked, 1, constant_values=True))
    blocked = shapely.union_all(shapely.box(columns - 1, rows - 1, columns, rows))
    free = shapely.box(0, 0, *grid.cells.shape[::-1]) - blocked.buffer(radius, quad_segs=32)
    inside = np.array([shapely.contains_xy(part, *cells.T) for part in shapely.get_parts(free)])
    return inside.T @ inside


@given(seeds)
def test_a_path_is_found_exactly_when_the_body_fits_and_never_clips_a_cell(seed):
    rng = np.random.default_rng(seed)
    grid, settings = cluttered(rng)
    radius, obstacles = settings["robot_radius"], Obstacles(grid)
    plain, smooth = (make_planner(name, grid, **settings) for name in ("astar", "smooth_astar"))
    points = np.array(
        [p for p in anywhere(rng, grid, 40) if obstacles.clearance(p) > radius + 1e-9][:12]
    )
    if len(points) < 2:
        return
    possible = joined(grid, radius / 0.1 + 0.002, grid.to_cells(points))
    for i in range(len(points) - 1):
        start, goal = points[i : i + 2]
        try:
            paths = plain.plan(start, goal), smooth.plan(start, goal)
        except NoPath:
            assert not possible[i, i + 1]
            continue
        assert paths[1].length <= paths[0].length + 1e-9
        for path in paths:
            assert np.array_equal(path.points[[0, -1]], [start, goal])
            assert obstacles.clearance(path.points) > max(radius - 1e-9, 0)
            assert smooth.is_clear(path.points)


@given(seeds)
def test_an_exit_from_the_inflated_band_never_loses_clearance(seed):
    rng = np.random.default_rng(seed)
    grid, settings = cluttered(rng)
    radius, obstacles = settings["robot_radius"], Obstacles(grid)
    planner = make_planner("smooth_astar", grid, **settings)
    for start, goal in anywhere(rng, grid, 40).reshape(-1, 2, 2):
        if 1e-9 < obstacles.clearance(start) < radius - 1e-9:
            try:
                points = planner.plan(start, goal).points
            except (NoPath, GoalOccupied, StartOccupied):
                continue
            assert planner.is_clear(points)
            for i in range(min(len(points), 6)):
                least = min(obstacles.clearance(points[i]), radius)
                assert obstacles.clearance(points[i:]) > least - 1e-9


@given(seeds)
def test_astar_is_as_short_as_dijkstra(seed):
    rng = np.random.default_rng(seed)
    free = np.pad(rng.random(rng.integers(2, 80, 2)) > rng.choice([0.02, 0.15, 0.35]), 1)
    cells, width = np.flatnonzero(free), free.shape[1]
    flat, edges = free.ravel(), []
    for dx, dy in ((1, 0), (0, width), (1, width), (-1, width)):
        a = cells[flat[cells + dx] & flat[cells + dy] & flat[cells + dx + dy]]
        edges.append([np.full(len(a), 2**0.5 if dx and dy else 1), a, a + dx + dy])
    weights, a, b = np.hstack(edges)
    graph = coo_matrix((weights, (a.astype(int), b.astype(int))), (free.size, free.size))
    chosen = rng.choice(cells, 6)
    expected = dijkstra(graph.tocsr(), directed=False, indices=chosen)[:, chosen]
    points = np.column_stack(np.divmod(chosen, width)[::-1]) - 0.5
    grid = OccupancyGrid(~free[1:-1, 1:-1], 1.0)
    planner = make_planner("astar", grid, robot_radius=rng.choice([0, 0.5]), safety_margin=0)
    assert planner.costs(points) == pytest.approx(expected)
    assert [length_or_inf(planner, points[0], p) for p in points] == pytest.approx(expected[0])


@given(seeds)
def test_costs_follow_the_planned_lengths_and_failures(seed):
    rng = np.random.default_rng(seed)
    grid, settings = cluttered(rng)
    planner = make_planner("smooth_astar", grid, **settings, goal_tolerance=rng.choice([0, 0.3]))
    points = np.vstack([anywhere(rng, grid, 5), (1e3, 0)])
    lengths = np.array([[length_or_inf(planner, a, b) for b in points] for a in points])
    np.fill_diagonal(lengths, 0)
    costs, finite = planner.costs(points), np.isfinite(lengths)
    assert np.array_equal(np.isfinite(costs), finite)
    assert costs[finite].sum() == pytest.approx(lengths[finite].sum(), rel=0.08)


@given(seeds)
def test_a_planner_that_followed_changes_plans_like_a_new_one(seed):
    rng = np.random.default_rng(seed)
    grid, settings = cluttered(rng)
    planner = make_planner("astar", grid, **settings)
    numbers = np.arange(grid.cells.size).reshape(grid.cells.shape)
    for _ in range(3):
        y, x = rng.integers(0, grid.cells.shape)
        grid.set_obstacles(rng.choice(numbers[y : y + 9, x : x + 9].ravel(), rng.integers(0, 20)))
        fresh = make_planner("astar", OccupancyGrid(grid.blocked, 0.1, grid.origin), **settings)
        points = anywhere(rng, grid, 8)
        # Links are costed like grid steps, so routes of equal cost can differ a little in length.
        assert planner.costs(points) == pytest.approx(fresh.costs(points), rel=0.03)
        assert sorted(planner._roadmap.links.tolist()) == sorted(fresh._roadmap.links.tolist())
        assert np.array_equal(planner._roadmap.free_cells(), fresh._roadmap.free_cells())
