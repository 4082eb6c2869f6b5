"""From a command to the wheels and back, through the bridge, a pty and the real firmware."""

import math

import numpy as np
import pytest
from emulation import OFF

from spherobot_hw.bridge import Level
from spherobot_hw.config import HardwareConfig
from spherobot_planners.robot.profile import PROFILES

PENDULUM = HardwareConfig(robot=PROFILES["pendulum"]).updated(motors={"counts_per_turn": 6000})


@pytest.mark.parametrize(
    ("strength", "inertia", "friction"), [(0.85, 0.3, 0.15), (1.4, 0.04, 0.02)]
)
def test_speed_is_held_within_5_percent_by_motors_unlike_their_settings(
    make_rig, strength, inertia, friction
):
    rig = make_rig(lidar=OFF, imu=OFF)
    for motor in rig.bench.motors:
        motor.top_speed *= strength
        motor.time_constant, motor.friction = inertia, friction
    for speed in (0.1, 0.9, -0.3):
        rig.wanted = (speed, 0.0)
        rig.run(1.8)
        rig.stays(lambda speed=speed: rig.speed == pytest.approx(speed, rel=0.05), 0.4)


def test_odometry_follows_the_truth_with_motors_and_encoders_wired_any_way(make_rig):
    rig = make_rig(lidar=OFF, motors={"reverse_left": True, "reverse_right_encoder": True})
    rig.run(1.0)
    rig.cruise(0.5, 0.8)
    rig.run(3.0)
    assert rig.robot.body.velocity == pytest.approx((0.5, 0.8), rel=0.03)
    assert rig.motions[-1].velocity == pytest.approx((0.5, 0.8), rel=0.03)
    assert rig.odometry_error() == pytest.approx((0, 0), abs=0.02)
    assert rig.motions[-1].wheel_speeds == pytest.approx((0.42 / 0.04, 0.58 / 0.04), rel=0.05)


def test_the_gyro_keeps_the_heading_when_the_wheels_mislead(make_rig):
    rig = make_rig(lidar=OFF, imu={"model": "bno055"})
    rig.robot.config = rig.robot.config.updated(motors={"wheel_separation": 0.25})
    rig.run(1.0)
    rig.wanted = (0.0, 1.0)
    rig.run(2.5)
    assert rig.robot.body.pose.yaw == pytest.approx(1.9, abs=0.1)
    assert rig.odometry_error()[1] < 0.02
    assert rig.readings[-1].rotation == pytest.approx((0, 0, 0.8), abs=0.015)


def test_a_host_that_stalls_in_a_turn_does_not_lose_the_heading(rig):
    rig.bridge.odometry.gyro.bias = rig.robot.imu.bias
    rig.run(0.3)
    for _ in range(3):
        rig.wanted = (0.0, 2.0)
        rig.run(0.2)
        rig.host_alive = False
        rig.run(0.14)
        rig.host_alive, rig.wanted = True, (0.0, 0.0)
        rig.run(0.5)
    assert rig.bridge.odometry.uses_gyro and rig.odometry_error()[1] < 0.02


def test_a_gyro_that_reads_too_much_can_be_calibrated(make_rig, monkeypatch):
    rig = make_rig(lidar=OFF, odometry={"gyro_scale": 1 / 1.1})
    turning = rig.robot.imu._turning
    monkeypatch.setattr(rig.robot.imu, "_turning", lambda scale: turning(1.1 * scale))
    rig.run(1.0)
    rig.wanted = (0.0, 1.5)
    rig.run(1.0)
    assert rig.bridge.odometry.uses_gyro and rig.odometry_error()[1] < 0.03
    assert rig.motions[-1].velocity.yaw_rate == pytest.approx(1.5, rel=0.03)


def test_the_sag_under_load_is_not_taken_for_spent_charge(rig):
    rig.robot.volts = 12.0
    rig.run(0.3)
    rig.cruise()
    rig.robot.volts = 11.5
    rig.stays(lambda: rig.bridge.battery.charge == pytest.approx(0.75, abs=0.02), 0.5)


@pytest.mark.parametrize(
    ("wanted", "driven"),
    [((4.0, 2.0), (1.0, 0.5)), ((-0.6, 0.4), (-0.3, 0.2)), ((0.5, -8.0), (0.125, -2.0))],
)
def test_a_command_beyond_the_limits_is_slowed_along_the_same_arc(rig, wanted, driven):
    rig.wanted = wanted
    rig.run(1.5)
    assert rig.robot.body.velocity == pytest.approx(driven, rel=0.04)
    speeds = np.array([motion.velocity.speed for motion in rig.motions])
    assert np.abs(speeds[10:] - speeds[:-10]).max() / 0.2 < 1.15 * rig.bridge.config.robot.max_accel
    assert np.abs(speeds).max() < 1.05 * abs(driven[0]) + 0.01


def test_the_robot_stops_when_commands_cease(rig):
    rig.cruise()
    rig.wanted = None
    assert 0.2 < rig.time_until(lambda: not rig.powered) < 0.3


def test_a_pendulum_drive_never_spins_or_turns_tighter_than_it_can(make_rig):
    rig = make_rig(PENDULUM, lidar=OFF, imu=OFF)
    rig.run(0.3)
    assert rig.bench.servo_us == 0
    rig.wanted = (0.0, 1.0)
    rig.stays(lambda: not rig.powered and rig.robot.lean == 0, 0.5)
    assert "cannot turn on the spot" in rig.status("board").message
    rig.wanted = (0.2, 2.0)
    rig.run(2.5)
    speed, yaw_rate = rig.robot.body.velocity
    assert speed == pytest.approx(0.2, rel=0.1)
    assert 1 <= speed / yaw_rate / PENDULUM.robot.turning_radius < 1.05
    assert rig.bench.motors[1].position == 0


def test_the_ranger_measures_without_slowing_the_loop(make_rig):
    rig = make_rig(lidar=OFF, imu=OFF)
    rig.run(0.5)
    assert rig.echoes[-1].distance == math.inf
    rig.robot.body.place(rig.robot.body.pose._replace(x=8.75))
    rig.run(1.0)
    assert rig.echoes[-1].distance == pytest.approx(1.0, abs=0.01)
    assert len(rig.echoes) > 20
    assert np.diff([motion.time for motion in rig.motions]).max() < 0.03


def test_a_ranger_that_is_not_there_gives_no_reading(rig, monkeypatch):
    monkeypatch.setattr(rig.robot, "_echo_time", lambda: 0)
    rig.cruise()
    rig.run(0.3)
    assert not rig.echoes and rig.status("ranger").level == Level.WARNING
