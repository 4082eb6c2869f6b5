"""The IMU drivers, and the heading that comes from them."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from spherobot_hw.bridge import Level
from spherobot_hw.config import ImuSettings
from spherobot_hw.imu.chips import GRAVITY, ImuReading, make_imu
from spherobot_hw.imu.gyro import GyroHeading
from spherobot_sim.devices.imu import IMUS


def readings(imu, start, seconds):
    return [each for now in np.arange(start, start + seconds, 0.02) for each in imu.poll(now)]


def connected(model, **settings):
    chip = IMUS[model]()
    return chip, make_imu(ImuSettings(**{"model": model, **settings}), lambda _: chip)


@pytest.mark.parametrize("model", IMUS)
def test_readings_are_in_si_units(model):
    chip, imu = connected(model)
    chip.acceleration, chip.rotation, chip.bias = (1.0, -2.0, 9.0), (0.5, -9.0, 3.0), (0, 0, 0)
    chip.yaw = 1.0
    reading = readings(imu, 0, 0.5)[-1]
    assert reading.acceleration == pytest.approx(chip.acceleration, abs=0.12)
    assert reading.rotation == pytest.approx(chip.rotation, abs=0.01)
    if model == "bno055":
        assert Rotation.from_quat(reading.orientation).as_rotvec() == pytest.approx(
            (0, 0, 1), abs=1e-3
        )


@pytest.mark.parametrize("model", IMUS)
def test_a_chip_that_lost_power_is_set_up_again(model):
    chip, imu = connected(model)
    readings(imu, 0, 0.5)
    chip.power_cycle()
    after = readings(imu, 0.5, 3.0)
    assert after[0].time < 1.5
    assert all(each.acceleration[2] == pytest.approx(GRAVITY, abs=0.2) for each in after)


def test_a_chip_whose_readings_freeze_is_not_believed(monkeypatch):
    chip, imu = connected("mpu6050")
    readings(imu, 0, 0.5)
    monkeypatch.setattr(chip, "_sample", lambda: None)
    assert not readings(imu, 0.5, 1.0) and "no sound readings" in imu.problem


@pytest.mark.parametrize("register", [0x09, 0x19, 0x21, 0x27])
def test_a_top_bit_flipped_by_clock_stretching_drops_the_reading(monkeypatch, register):
    chip, imu = connected("bno055")
    readings(imu, 0, 0.5)
    monkeypatch.setattr(chip, "_sample", lambda: None)
    chip.registers[register] ^= 0x80
    chip.registers[0x21] ^= 0x20 * (register == 0x21)  # a flip of w = 1 alone gives -1: as good
    assert not imu.poll(0.5) and imu.dropped == 1


def test_the_wrong_chip_or_address_is_named():
    _, imu = connected("mpu6050", address=0x69)
    assert not readings(imu, 0, 0.5) and "no MPU-6050 at 0x69" in imu.problem
    chip, imu = connected("mpu6050")
    chip.registers[0x75] = 0x12
    assert not readings(imu, 0, 0.5) and "calls itself 0x12" in imu.problem


@pytest.mark.parametrize(
    ("identity", "low_pass"), [(0x68, 0), (0x70, 4), (0x71, 4), (0x73, 4), (0x74, 4)]
)
def test_the_mpu_6050s_relatives_work_with_their_accelerometer_filtered(identity, low_pass):
    chip, imu = connected("mpu6050")
    chip.AT_POWER_ON = chip.AT_POWER_ON | {0x75: identity}
    chip.power_cycle()
    assert readings(imu, 0, 0.5)[-1].acceleration[2] == pytest.approx(GRAVITY, abs=0.2)
    assert chip.registers[0x1D] == low_pass


def test_a_file_that_is_no_i2c_bus_is_named(tmp_path):
    (tmp_path / "bus").touch()
    imu = make_imu(ImuSettings(bus=str(tmp_path / "bus")))
    assert not imu.poll(0.0) and f"{tmp_path / 'bus'} cannot be used" in imu.problem


def test_i2c_errors_neither_stop_the_robot_nor_make_the_odometry_jump(rig):
    rig.run(1.0)
    rig.cruise(0.4, 0.8)
    rig.robot.imu.error_rate = 0.2
    rig.stays(lambda: rig.powered and rig.bridge.odometry.uses_gyro, 1.0)
    rig.robot.imu.error_rate = 1.0
    rig.stays(lambda: rig.powered, 1.0)
    assert rig.status("imu").level == Level.ERROR and not rig.bridge.odometry.uses_gyro
    rig.robot.imu.error_rate = 0.0
    assert rig.time_until(lambda: rig.bridge.odometry.uses_gyro) < 3.0
    assert rig.odometry_error() == pytest.approx((0, 0), abs=0.03)
    rig.assert_no_jump()


class Chassis:
    """Feeds a `GyroHeading` from an IMU mounted at any angle, with bias and noise."""

    def __init__(self, seed):
        self.random = np.random.default_rng(seed)
        self.mount = Rotation.from_rotvec(self.random.normal(0, 2, 3))
        self.bias = self.random.uniform(-0.2, 0.2, 3)
        self.gyro, self.time, self.attitude = GyroHeading(), 0.0, Rotation.identity()

    def run(self, seconds, yaw_rate=0.0, rocking=0.0, resting=False):
        """Returns the turn that the gyro saw."""
        yaw = self.attitude.as_euler("ZYX")[0]
        times = np.arange(round(seconds * 50) + 1) / 50
        angles = np.c_[yaw + yaw_rate * times, rocking * np.sin(math.tau * times)]
        attitudes = Rotation.from_euler("ZY", angles)
        chips = attitudes * self.mount
        rates = (chips[:-1].inv() * chips[1:]).as_rotvec() * 50 + self.bias
        rates += self.random.normal(0, 0.002, rates.shape)
        turn = 0.0
        for force, rate in zip(chips[1:].inv().apply([0, 0, GRAVITY]), rates, strict=True):
            self.time += 0.02
            self.gyro.observe(ImuReading(self.time, tuple(force), tuple(rate)), resting, False)
            turn += sum(each.angle for each in self.gyro.take_turns(self.time))
        self.attitude = attitudes[-1]
        return turn


@pytest.mark.parametrize("seed", range(4))
def test_heading_holds_in_any_mounting_while_the_chassis_rocks(seed):
    chassis = Chassis(seed)
    chassis.run(2.0, resting=True)
    assert chassis.run(10.0, 1.0, rocking=0.5) == pytest.approx(10.0, abs=0.06)


def test_bias_is_followed_as_it_drifts_but_not_learnt_from_rocking_or_being_turned():
    chassis = Chassis(0)
    assert chassis.run(2.0, rocking=0.1, resting=True) == 0 and chassis.gyro.bias is None
    chassis.run(1.0, resting=True)
    assert chassis.run(3.0, 0.2, resting=True) == pytest.approx(0.6, abs=0.02)
    for _ in range(5):
        chassis.bias += 0.005
        assert chassis.run(4.0, resting=True) == pytest.approx(0, abs=0.005)
    chassis.run(4.0, resting=True)
    assert chassis.gyro.bias == pytest.approx(chassis.bias, abs=0.002)


def test_each_rest_counts_alike_towards_the_first_bias():
    gyro = GyroHeading()
    for step in range(4 * 26):
        rate = 0.034 if step < 26 else 0.03
        gyro.observe(ImuReading(step / 49.9, (0, 0, GRAVITY), (0, 0, rate)), True, False)
    assert gyro.bias[2] == pytest.approx(0.031)


def test_the_start_of_a_turn_is_not_learnt_as_bias_while_the_counts_are_late(rig):
    rig.run(1.0)
    rig.wanted = (0.0, 0.05)
    rig.step()
    assert rig.bridge.odometry.motion.wheel_angles == (0, 0) and not rig.bridge.odometry.is_resting
