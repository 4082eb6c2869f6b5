"""The MuJoCo robots, against mechanics and geometry."""

import math
import sys

import numpy as np
import pytest
from rooms import room
from scipy.spatial.transform import Rotation

from spherobot_planners import InputError
from spherobot_planners.control.state import STOP, Velocity
from spherobot_planners.robot.profile import PROFILES
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.pose import Pose
from spherobot_planners.world.terrain import Terrain
from spherobot_sim.ground import terrain_fields
from spherobot_sim.movers import Movers
from spherobot_sim.physics.robot import PhysicalRobot
from spherobot_sim.physics.settings import PhysicsSettings
from spherobot_sim.scenario import Scenario, SimulatedLidarSettings

pytest.importorskip("mujoco")

OPEN = OccupancyGrid(np.zeros((40, 40), int), 1.0, (-20, -20, 0))
UTM = (512000.0, 4301000.0)
SLOPE = 0.15


def make(profile="pendulum", start=(0, 0, 0), physics=None, **fields):
    fields = {"map": OPEN, "robot": PROFILES.get(profile, profile), **fields}
    lidar, physics = SimulatedLidarSettings(noise=0), PhysicsSettings(**physics or {})
    return PhysicalRobot(
        Scenario(start=Pose(*start), goals=[], lidar=lidar, physics=physics, **fields)
    )


def on_ramp(profile, yaw=0.0):
    terrain = Terrain(2000 + SLOPE * np.tile(np.arange(40.0), (40, 1)), 1.0, UTM)
    return make(profile, (UTM[0] + 20, UTM[1] + 20, yaw), **terrain_fields(terrain))


def drive(robot, speed, yaw_rate, seconds):
    for _ in range(round(seconds / 0.05)):
        robot.drive(Velocity(speed, yaw_rate), 0.05)


@pytest.mark.parametrize("profile", PROFILES)
def test_it_obeys_reckons_its_way_and_comes_to_rest(profile):
    robot = make(profile, (1, 2, 3))
    drive(robot, 0.7, -0.6, 5)
    assert robot.velocity == pytest.approx((0.7, -0.6), rel=0.03) and not robot.at_rest
    pose, velocity = robot.odometry
    assert pose.point == pytest.approx(robot.pose.point, abs=0.04)
    assert velocity == pytest.approx(robot.velocity, abs=0.02)
    assert robot.tilt == pytest.approx(robot.attitude, abs=0.02)
    drive(robot, 0, 0, 4)
    assert robot.at_rest and robot.distance == pytest.approx(3.5, abs=0.1)
    robot.place(Pose(5, 5, 1))
    drive(robot, 0, 0, 0.5)
    assert robot.pose == pytest.approx((5, 5, 1), abs=0.005) == robot.odometry[0]


def test_a_pendulum_sphere_turns_on_the_cone_of_its_lean():
    robot = make()
    drive(robot, 0.8, 0.8, 5)
    speed, yaw_rate = robot.velocity
    assert speed / yaw_rate == pytest.approx(0.2 / math.tan(-robot.attitude[0]), rel=0.05)


def test_without_its_weight_it_goes_nowhere():
    robot = make(physics={"mass_factor": 0.2, "arm_factor": 0.2, "friction_factor": 5})
    drive(robot, 0.5, 0, 3)
    assert abs(robot.pose.x) < 0.25  # of 1.2 m


def test_the_time_step_is_fine_enough():
    coarse, fine = make(), make(physics={"time_step": 0.001})
    for robot in (coarse, fine):
        drive(robot, 1.0, 1.0, 2)
        drive(robot, 0.5, -0.7, 2)
    assert coarse.pose == pytest.approx(fine.pose, abs=0.02)


@pytest.mark.parametrize(
    ("profile", "mass", "drag"), [("pendulum", 4.15, 0.025), ("wheeled", 4, 0.1)]
)
def test_on_a_ramp_far_from_the_origin_the_motor_pays_for_height_and_drag(profile, mass, drag):
    robot = on_ramp(profile)
    drive(robot, 0.5, 0, 3)
    work, (x, _, z) = robot.body.motor_work, robot.body.centre
    drive(robot, 0.5, 0, 3)
    run, _, rise = robot.body.centre - (x, 0, z)
    assert math.hypot(run, rise) == pytest.approx(1.5, rel=0.03)
    assert rise == pytest.approx(SLOPE * run, rel=0.01)
    assert robot.body.motor_work - work == pytest.approx(
        mass * 9.81 * (rise + drag * run), rel=0.06
    )


@pytest.mark.parametrize("profile", PROFILES)
def test_a_wall_stops_it_and_counts_as_a_contact(profile):
    walls = OccupancyGrid(room().cells, 0.05, (100, -50, 0.7))
    robot = make(profile, (*walls.to_map((180, 60)), 0.7), map=walls)
    drive(robot, 0.6, 0, 1.2)
    assert not robot.contacts
    drive(robot, 0.6, 0, 2)
    assert robot.contacts and robot.contacts[0].walker is None
    assert -0.02 < robot.clearance < 0.2 and walls.to_cells(robot.pose.point)[0] < 196


def ends_of_beams(robot):
    turn = Rotation.from_euler("xyz", [*robot.attitude, robot.pose.yaw])
    angles, ranges = np.linspace(-math.pi, math.pi, 360, endpoint=False), robot.scan()
    points = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])[np.isfinite(ranges)]
    return robot.body.centre + turn.apply(points * ranges[np.isfinite(ranges), None] + (0, 0, 0.24))


def test_a_tilted_lidar_sees_floor_walls_and_walkers_where_they_are():
    robot = make(start=(3, 3, 0.3), map=room(), movers=Movers([0, 9], 1, 4.0, 4.5))
    drive(robot, 1, 0.8, 0.7)
    x, y, z = ends_of_beams(robot).T
    floor, walker = np.abs(z) < 1e-6, np.abs(np.hypot(x - 4, y - 4.5) - 0.25) < 1e-6
    wall = (
        np.array([robot.world.wall_distance(point, 1) for point in zip(x, y, strict=True)]) < 1e-6
    )
    assert (floor | walker | wall).all() and min(floor.sum(), walker.sum(), wall.sum()) > 5
    assert z.min() > -1e-6 and z.max() <= 2


def test_the_lidar_sees_a_hillside():
    robot = on_ramp("pendulum", 0.4)
    drive(robot, 0.5, 0, 1)
    x, _, z = ends_of_beams(robot).T
    assert len(x) > 60 and z == pytest.approx(2000 + SLOPE * (x - UTM[0] - 0.5), abs=1e-4)


def test_with_no_imu_the_pendulum_sphere_goes_slowly():
    robot = make(physics={"imu": False})
    drive(robot, 1, 0, 4)
    assert 0.2 < robot.velocity.speed < 0.32


@pytest.mark.parametrize(
    "profile",
    [
        PROFILES["wheeled"].updated({"radius": 0.06, "wheel_radius": 0.015, "mass": 0.3}),
        PROFILES["wheeled"].updated({"radius": 0.6, "wheel_radius": 0.15, "mass": 80}),
        PROFILES["pendulum"].updated({"radius": 0.08, "pendulum_arm": 0.05, "shell_mass": 0.5}),
        PROFILES["pendulum"].updated(
            {"radius": 0.6, "pendulum_arm": 0.45, "pendulum_mass": 40, "shell_mass": 8}
        ),
    ],
)
def test_robots_of_other_sizes_drive_as_told(profile):
    robot = make(profile)
    drive(robot, 0.5, 0.2, 4)
    distance, yaw = robot.distance, robot.pose.yaw
    drive(robot, 0.5, 0.2, 2)
    assert (robot.distance - distance, robot.pose.yaw - yaw) == pytest.approx((1, 0.4), rel=0.08)
    drive(robot, *STOP, 4)
    assert robot.at_rest


def test_an_arm_that_does_not_fit_is_refused():
    with pytest.raises(InputError, match="arm_factor"):
        make(physics={"arm_factor": 1.5})


def test_without_mujoco_it_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "mujoco", None)
    with pytest.raises(InputError, match="pip install"):
        make()
