import numpy as np
import pytest
from geometry import Obstacles
from hypothesis import given
from hypothesis import strategies as st

from spherobot_planners.errors import InputError
from spherobot_planners.world.grid import OccupancyGrid


def scattered(rng):
    cells = (rng.random(rng.integers(1, 140, 2)) < rng.choice([0, 0.003, 0.05])) * 100
    return OccupancyGrid(cells, 0.05, rng.uniform(-3, 3, 3))


@given(st.integers(0, 10**6))
def test_clearance_of_points_and_segments_matches_geometry(seed):
    rng = np.random.default_rng(seed)
    grid = scattered(rng)
    obstacles = Obstacles(grid)
    cells = rng.uniform(-0.05, 1.05, (12, 2)) * grid.cells.shape[::-1]
    points = grid.to_map(cells)
    expected = [min(obstacles.clearance(point), 0.6) for point in points]
    assert grid.clearance_at(points, 0.6) == pytest.approx(expected, abs=1e-9)
    for cell, step in zip(cells, rng.normal(0, 9, (12, 2)), strict=True):
        segment = grid.to_map([cell, cell + step * rng.integers(0, 2, 2)])
        room = obstacles.clearance(segment)
        assert grid.is_clear(segment, room) == (room > 0)
        assert not grid.is_clear(segment, room + 1e-6)


@given(st.integers(0, 10**6))
def test_sensed_obstacles_replace_earlier_ones_and_leave_copies_alone(seed):
    rng = np.random.default_rng(seed)
    original = scattered(rng)
    points = original.to_map(rng.random((50, 2)) * original.cells.shape[::-1])
    before = original.clearance_at(points)
    grid = original.copy()
    for count in (30, 5, 0):
        sensed = rng.integers(0, grid.cells.size, count)
        grid.set_obstacles(sensed)
        cells = original.cells.copy()
        cells.flat[sensed] = 100
        fresh = OccupancyGrid(cells, grid.resolution, grid.origin)
        assert np.array_equal(grid.blocked, fresh.blocked)
        assert np.array_equal(grid.clearance.columns, fresh.clearance.columns)
        assert np.array_equal(grid.clearance_at(points), fresh.clearance_at(points))
        assert np.array_equal(original.clearance_at(points), before)


def test_points_off_the_map_or_not_finite_are_outside_and_blocked():
    grid = OccupancyGrid(np.zeros((2, 4)), 1.0)
    outside = [(-0.1, 1), (4, 1), (1, 2), (np.nan, 1), (np.inf, 1), (1e300, 1)]
    assert grid.contains((3.9, 1.9))
    assert not grid.contains(outside).any()
    assert not grid.clearance_at(outside).any()
    assert not any(grid.is_clear([(1, 1), point], 0) for point in outside)


def test_a_point_robot_cannot_slip_between_cells_that_touch_at_a_corner():
    grid = OccupancyGrid([[0, 100], [100, 0]], 1.0)
    assert not grid.is_clear([(0.5, 0.5), (1.5, 1.5)], 0)


@pytest.mark.parametrize(
    "arguments",
    [
        ([0, 0], 1),
        ([[]], 1),
        ([[0], [0, 0]], 1),
        ([["a"]], 1),
        ([[np.nan]], 1),
        ([[255]], 1),
        ([[0]], 0),
        ([[0]], np.nan),
        ([[0]], "1"),
        ([[0]], 1, (0, np.inf, 0)),
    ],
)
def test_a_bad_grid_is_refused(arguments):
    with pytest.raises(InputError, match="map"):
        OccupancyGrid(*arguments)


@pytest.mark.parametrize("indices", [[-1], [4], [0.5]])
def test_obstacle_cells_must_be_on_the_map(indices):
    with pytest.raises(InputError, match="0 to 3"):
        OccupancyGrid(np.zeros((2, 2)), 1).set_obstacles(indices)
