"""A pendulum sphere in MuJoCo, driven by the bridge through the real firmware."""

import math

import numpy as np
import pytest
from emulation import OFF
from scipy.spatial.transform import Rotation

from spherobot_hw.bridge import Level
from spherobot_hw.config import HardwareConfig
from spherobot_planners.perception.scan import Scan
from spherobot_planners.perception.tilt import without_ground
from spherobot_planners.robot.profile import PROFILES
from spherobot_planners.world.pose import Pose

PENDULUM = HardwareConfig(robot=PROFILES["pendulum"])
LIDAR = np.array([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0.44], [0, 0, 0, 1]])
FIELDS = {"angle_min": -math.pi, "angle_increment": math.tau / 360, "range_min": 0, "range_max": 12}


def test_it_drives_an_arc_and_the_odometry_allows_for_the_swing(make_rig):
    rig = make_rig(PENDULUM, mujoco=True, lidar=OFF)
    rig.run(1.5)
    assert rig.motions[-1].velocity == (0, 0) and rig.status("pendulum").level == Level.OK
    rig.wanted = (0.8, 0.8)
    # The motor alone would be 4 cm ahead while the weight is out, and 4 cm aside in the turn.
    rig.stays(lambda: rig.odometry_error()[0] < 0.02, 2.5)
    assert rig.robot.body.velocity == pytest.approx((0.8, 0.8), rel=0.06)
    assert rig.motions[-1].velocity == pytest.approx((0.8, 0.8), rel=0.06)

    rig.wanted = (0.0, 0.0)
    rig.step()
    rig.wanted = None
    rig.stays(lambda: abs(rig.robot.body.attitude[1]) < 0.25, 3.0)
    assert abs(rig.speed) < 0.01 and not rig.powered
    assert rig.odometry_error() == pytest.approx((0, 0), abs=0.03)


def test_the_ranger_does_not_report_the_floor_while_the_sphere_brakes(make_rig):
    rig = make_rig(PENDULUM, mujoco=True, lidar=OFF)
    rig.run(0.3)
    rig.cruise(0.8)
    rig.wanted = (0.0, 0.0)
    rig.time_until(lambda: rig.bench.echo_us < 2e6 * 3.0 / 343, limit=1)
    rig.run(1.0)
    assert {echo.distance for echo in rig.echoes} == {math.inf}


def test_with_no_imu_it_goes_slowly_says_so_and_brakes_when_commands_cease(make_rig):
    rig = make_rig(PENDULUM, mujoco=True, lidar=OFF, imu=OFF)
    rig.wanted = (1.0, 0.0)
    rig.stays(lambda: rig.speed < 0.35, 2.5)
    status = rig.status("pendulum")
    assert rig.speed > 0.2 and status.level == Level.WARNING and "IMU" in status.message
    rig.wanted = None
    assert rig.time_until(lambda: not rig.powered) < 0.3


def test_both_scans_show_the_walls_where_they_are_and_no_floor(make_rig):
    rig = make_rig(PENDULUM, mujoco=True)
    deskewer, world = rig.bridge.deskewer, rig.robot.body.world
    deskewer.mount = LIDAR
    rig.run(1.5)
    rig.scans.clear()
    for rig.wanted in ((1.0, 0.0), (0.6, 0.8), (0.6, -0.8), (0.0, 0.0)):
        rig.run(1.0)
    times, tilts = zip(*((motion.time, motion.tilt) for motion in rig.motions), strict=True)
    assert np.abs(tilts).max(axis=0) == pytest.approx((0.26, 0.19), abs=0.07)
    assert len(rig.scans) > 25
    for scan in rig.scans[:-1]:
        x, y, yaw = rig.true_pose(scan.time)
        tilt = [np.interp(scan.time, times, part) for part in np.transpose(tilts)]
        yaw -= Rotation.from_euler("XY", tilt).as_euler("xyz")[2]
        pose, tilted = Pose(x, y, yaw), deskewer.tilted_mount(tilt)
        for ranges, mount in ((scan.ranges, LIDAR), (scan.tilted_ranges, tilted)):
            seen = Scan.from_laser(0, pose, ranges, mount=mount, height=mount[2, 3], **FIELDS)
            gaps = [world.wall_distance(point, 1) for point in without_ground(seen).points]
            assert len(gaps) > 100 and max(gaps) < 0.25 and np.mean(gaps) < 0.04
    # A beam that ends on the floor clears the way up to there, which only the tilted scan can say.
    level, tilted = (sum(np.isnan(scan[part]).sum() for scan in rig.scans) for part in (-2, -1))
    assert level > 1000 and tilted < level / 2


def test_a_calibration_that_gives_only_a_small_radius_still_drives_and_asks_for_the_arm(make_rig):
    rig = make_rig(PENDULUM, lidar=OFF, robot={"radius": 0.12})
    rig.cruise(0.5)
    assert "robot.pendulum_arm" in rig.status("pendulum").message
