import math

import numpy as np
import pytest
import shapely
from rooms import room, scenario

from spherobot_planners.control.state import Velocity
from spherobot_planners.errors import StartOccupied, StartOutsideMap
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.pose import Pose
from spherobot_sim.movers import Movers
from spherobot_sim.planar.robot import PlanarRobot
from spherobot_sim.run import run_scenario
from spherobot_sim.scenario import RunSettings, SimulatedLidarSettings
from spherobot_sim.world import TrueWorld


def robot_in(grid, start, movers=None):
    return PlanarRobot(
        TrueWorld(grid, movers), RobotProfile(), SimulatedLidarSettings(), Pose(*start), 0
    )


def drive(robot, command, seconds):
    for _ in range(round(seconds / 0.05)):
        robot.drive(Velocity(*command), 0.05)


@pytest.mark.parametrize("seed", range(3))
def test_rays_and_distances_agree_with_polygon_geometry(seed):
    random = np.random.default_rng(seed)
    cells = (random.random((30, 40)) < 0.05) * 100
    cells[15, 20] = 0
    grid = OccupancyGrid(cells, 0.1, (2.0, -1.0, random.uniform(-3, 3)))
    corners = np.argwhere(cells)[:, None, ::-1] + np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    solid = shapely.union_all(shapely.polygons(grid.to_map(corners)))
    origin = tuple(grid.to_map((20.3, 15.6)))
    bearings = random.uniform(-math.pi, math.pi, 60)
    ends = origin + 3 * np.column_stack([np.cos(bearings), np.sin(bearings)])
    hits = shapely.intersection([shapely.LineString([origin, end]) for end in ends], solid)
    expected = np.nan_to_num(
        shapely.distance(shapely.Point(origin), hits), nan=math.inf, posinf=math.inf
    )
    world = TrueWorld(grid)
    assert world.ranges(0, origin, bearings, 3.0) == pytest.approx(expected)
    assert world.wall_distance(origin, 2.0) == pytest.approx(solid.distance(shapely.Point(origin)))


def test_speed_follows_the_acceleration_limit():
    robot = robot_in(room(), (1, 3, 0))
    drive(robot, (9.0, 0.0), 0.5)
    assert robot.velocity.speed == pytest.approx(1.5 * 0.5)
    assert robot.pose.x - 1 == pytest.approx(1.5 * 0.5**2 / 2)


def test_a_wall_stops_the_body_and_counts_as_one_contact():
    robot = robot_in(room(boxes=[(3, 0, 3.05, 6)]), (1, 3, 0))
    drive(robot, (1.0, 0.0), 5)
    assert len(robot.contacts) == 1
    assert 2.77 < robot.pose.x <= 2.8


@pytest.mark.parametrize(("speed", "at_fault"), [(0.0, False), (1.0, True)])
def test_a_contact_is_at_fault_only_when_the_robot_drives_at_the_walker(speed, at_fault):
    movers = Movers([0, 6], "walker", [6, 0], 3)
    robot = robot_in(room(), (1, 3, 0), movers)
    drive(robot, (speed, 0.0), 6)
    assert [contact.at_fault for contact in robot.contacts] == [at_fault]


def test_a_seed_fixes_the_run():
    def run(seed):
        world = room(boxes=[(3, 2.5, 3.5, 3.5)])
        return run_scenario(scenario((1, 3), [(5, 3)], world=world, run=RunSettings(seed=seed)))

    first = run(1).trajectory
    assert np.array_equal(first, run(1).trajectory)
    assert not np.array_equal(first, run(2).trajectory)


@pytest.mark.parametrize(
    ("start", "error"), [((-1, 3), StartOutsideMap), ((0.1, 3), StartOccupied)]
)
def test_a_start_where_no_robot_can_be_is_refused(start, error):
    with pytest.raises(error, match="start"):
        run_scenario(scenario(start, [(5, 3)]))
