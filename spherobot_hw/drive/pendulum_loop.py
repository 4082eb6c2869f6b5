"""Runs `PendulumDrive` on the motor board's beat, with the IMU reading that fits each state."""

import math
from collections import deque

import numpy as np

from spherobot_hw.board.motor_board import BoardReading, Setpoint
from spherobot_hw.config import HardwareConfig
from spherobot_hw.drive.pendulum import PendulumDrive
from spherobot_hw.imu.chips import ImuReading
from spherobot_planners.arrays import Floats
from spherobot_planners.control.state import STOP, Velocity

_HISTORY = 25
_OLDEST = 0.06  # seconds; the slowest IMU rate is 20 Hz
_GUESSED_ARM = "robot.pendulum_arm does not fit in the shell, so 3/4 of the radius is taken; set it"


class PendulumLoop:
    def __init__(self, config: HardwareConfig) -> None:
        self.drive = PendulumDrive(config.pendulum)
        self.imu_axes: Floats = np.eye(3)
        """The IMU's rotation on the robot."""
        self._gyro_scale = config.odometry.gyro_scale
        self._readings: deque[ImuReading] = deque(maxlen=_HISTORY)
        self._motor, self._lean = 0.0, 0.0
        self._has_been_asked = False
        self._guess = "" if config.pendulum == config.robot else _GUESSED_ARM

    @property
    def warning(self) -> str:
        return self.drive.reason or self._guess

    def observe_imu(self, reading: ImuReading) -> None:
        self._readings.append(reading)

    def advance(self, reading: BoardReading, wanted: Velocity | None) -> None:
        """With no command, the attitude is still kept."""
        gyro = accel = None
        imu = min(self._readings, key=lambda each: abs(each.time - reading.time), default=None)
        if imu and abs(imu.time - reading.time) <= _OLDEST:
            gyro = self._gyro_scale * self.imu_axes @ imu.rotation
            accel = self.imu_axes @ imu.acceleration
        speed = reading.left / (reading.period or math.inf)
        self._motor, self._lean = self.drive.step(
            reading.time, *(wanted or STOP), gyro=gyro, accel=accel, motor_speed=speed
        )
        self._has_been_asked |= wanted is not None

    def setpoint(self, wanted: Velocity | None) -> Setpoint:
        """With no command, the motor brakes. The servo gets no pulses before the first one."""
        if wanted is None:
            self.halt()
        return Setpoint(self._motor, 0.0, self._lean if self._has_been_asked else None)

    def halt(self) -> None:
        self._motor = 0.0
        self.drive.halt()
