import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from spherobot_planners.control.settings import ControllerSettings
from spherobot_planners.perception.perception import Perception
from spherobot_planners.perception.scan import Scan
from spherobot_planners.perception.tilt import tilted_mount, without_ground
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.world.pose import Pose

ROBOT = RobotProfile(lidar_height=0.3)
ANGLES = np.radians(np.arange(360) - 179.5)


def seen(roll, pitch, wall=math.inf, wall_height=2.0, slope=0.0, error=0.0, time=0.0):
    """Plain geometry: ground that rises by `slope` along x, and a wall across x = `wall`."""
    turn = Rotation.from_euler("xyz", [roll, pitch, 0])
    origin = turn.apply([0, 0, 0.1]) + np.array([0, 0, 0.2])
    ways = turn.apply(np.column_stack([np.cos(ANGLES), np.sin(ANGLES), 0 * ANGLES])) + 1e-12
    to_ground = (slope * origin[0] - origin[2]) / (ways[:, 2] - slope * ways[:, 0])
    to_wall = (wall - origin[0]) / ways[:, 0]
    with np.errstate(invalid="ignore"):
        to_wall[origin[2] + to_wall * ways[:, 2] > wall_height] = math.inf
    ranges = np.where(np.array([to_ground, to_wall]) > 0, [to_ground, to_wall], math.inf).min(
        axis=0
    )
    mount, height = tilted_mount(ROBOT, roll + error, pitch - error)
    geometry = {"angle_min": ANGLES[0], "angle_increment": math.radians(1), "range_min": 0.05}
    ranges[ranges > 8] = math.inf
    return Scan.from_laser(
        time, Pose(0, 0), ranges, range_max=8, mount=mount, height=height, **geometry
    )


@pytest.mark.parametrize("seed", range(12))
def test_the_floor_is_dropped_and_a_wall_is_laid_where_it_stands(seed):
    roll, pitch = np.random.default_rng(seed).uniform((-0.4, -0.3), (0.4, 0.15))
    scan = seen(roll, pitch, wall=1.2)
    points = without_ground(scan).points
    assert len(points) > 30
    assert points[:, 0] == pytest.approx(1.2, abs=1e-6)
    assert len(scan.points) > len(points)


@pytest.mark.parametrize("error", [-0.02, 0.02])
@pytest.mark.parametrize("pitch", [0.06, 0.15, -0.3])
def test_the_floor_is_dropped_although_the_tilt_is_a_degree_off(pitch, error):
    assert not len(without_ground(seen(0.0, pitch, error=error)).points)


def test_a_slope_is_ground_only_where_the_terrain_says_so():
    scan = seen(0.0, 0.01, slope=0.2)
    assert len(without_ground(scan).points) > 100
    assert not len(without_ground(scan, lambda points: 0.2 * points[:, 0]).points)


@pytest.mark.parametrize("pitch", [0.3, -0.3])
def test_a_beam_into_the_ground_or_overhead_clears_nothing_beyond(pitch):
    perception = Perception(0.2, 4.0, ControllerSettings())
    for time in np.arange(0, 0.5, 0.1):
        perception.observe(seen(0, 0, wall=2, wall_height=0.4, time=time))
    perception.observe(seen(0, pitch, wall=2, wall_height=0.4, time=0.5))
    assert perception.field((0, 0)).gap_at(1.7, 0) == pytest.approx(0.1, abs=0.03)
    assert (np.abs(perception.obstacles[:, 1]) < 0.1).any()
    perception.observe(seen(0, 0, time=0.6))
    assert not len(perception.obstacles)


def test_a_swept_scan_is_straightened():
    speed, yaw_rate, times = 1.0, 2.0, np.arange(360) * 0.1 / 360
    ranges = (2 - speed / yaw_rate * np.sin(yaw_rate * times)) / np.cos(ANGLES + yaw_rate * times)
    geometry = {"angle_min": ANGLES[0], "angle_increment": math.radians(1), "range_min": 0.05}
    motion = {"time_increment": times[1], "velocity": (speed, yaw_rate)}
    scan = Scan.from_laser(0, Pose(0, 0), ranges, range_max=6, **geometry, **motion)
    assert scan.points[:, 0] == pytest.approx(2, abs=0.002)


@pytest.mark.parametrize("pitch", [0.05, 0.2])
def test_a_wall_is_seen_within_the_stated_sight_and_not_beyond(pitch):
    sight = without_ground(seen(0, pitch)).sight
    near, far = (without_ground(seen(0, pitch, wall=share * sight)).points for share in (0.9, 1.2))
    assert (np.abs(near[:, 1]) < 0.1).any()
    assert not (np.abs(far[:, 1]) < 0.1).any()


def test_a_miss_in_single_precision_is_a_miss_and_too_close_is_a_return():
    ranges = np.array([5.6, -math.inf], dtype=np.float32)
    geometry = {"angle_min": 0, "angle_increment": 1, "range_min": 0.45, "range_max": 5.6}
    scan = Scan.from_laser(0, Pose(0, 0), ranges, body_radius=0.2, **geometry)
    assert scan.ranges[0] == math.inf and 0.2 < scan.ranges[1] < 0.25
