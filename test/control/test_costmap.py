import numpy as np
from rooms import room

from spherobot_planners.control.costmap import Costmap, local_costmap, with_obstacles
from spherobot_planners.formats.filter_masks import keep_out_zones, speed_zones
from spherobot_planners.perception.mover import Mover
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.world.grid import OccupancyGrid


def at(costmap, *places):
    columns, rows = np.floor(costmap.grid.to_cells(places)).astype(int).T
    return costmap.costs[rows, columns].tolist()


def test_costs_follow_the_distance_to_the_nearest_blocked_square():
    cells = np.where(np.random.default_rng(0).random((30, 40)) < 0.01, 100, 0)
    costs = Costmap(OccupancyGrid(cells, 0.1, (3, -2, 0.7)), 0.22, 0.2).costs
    walls = np.argwhere(np.pad(cells, 1, constant_values=100)) - 1
    offsets = np.abs(np.argwhere(cells >= 0)[:, None] - walls)
    metres = 0.1 * np.linalg.norm(np.maximum(offsets - 0.5, 0), axis=2).min(axis=1)
    costs = costs.ravel().astype(int)
    assert np.array_equal(costs == 254, metres == 0)
    assert np.array_equal(costs >= 253, metres < 0.22)
    assert np.array_equal(costs == 0, metres > 0.4196)
    assert (np.diff(costs[np.argsort(metres)]) <= 0).all()


def test_the_topics_scale_is_nav2s():
    costmap = Costmap(OccupancyGrid([[0] * 6], 1.0), 0.1, 0.1)
    costmap.costs[0] = 0, 1, 252, 253, 254, 255
    assert costmap.occupancy().cells.tolist() == [[0, 1, 98, 99, 100, -1]]


def test_the_local_costmap_shows_walls_obstacles_movers_and_zones_but_not_its_own_edge():
    mask = OccupancyGrid([[100, 30]], 0.5, (1.0, 3.8, 0.0))
    barred = keep_out_zones(mask).barred(RobotProfile())
    walker = Mover(2.0, 2.0, 0.0, 0.0, 0.2, 0.0, 0.0)
    local = local_costmap((1.2, 3.0), 0.2, room(), np.array([[2.01, 3.01]]), [walker], barred)
    assert local.costs.shape == (60, 60)
    assert at(local, (0.02, 3), (2.01, 3.01), (2.05, 2.05), (1.2, 4.0)) == [254] * 4
    assert at(local, (1.2, 3.0), (2.68, 4.48)) == [0, 0]
    assert not with_obstacles(room(), np.array([[-5.0, 99.0]])).blocked[1:-1, 1:-1].any()


def test_a_speed_mask_has_no_limit_where_it_is_free_unknown_or_not_above_zero():
    zones = speed_zones(OccupancyGrid([[0, -1, 25, 80, 100]], 1.0), 1.0, -0.01)
    limits = zones.speed_limit_at([(x + 0.5, 0.5) for x in range(5)])
    assert np.allclose(limits, [np.inf, np.inf, 0.75, 0.2, np.inf])
