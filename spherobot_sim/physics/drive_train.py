"""What the bridge and the firmware do on a real robot, without the cable and the chip."""

from collections import deque

import numpy as np

from spherobot_hw.config import HardwareConfig
from spherobot_hw.drive.command import CommandRamp
from spherobot_hw.drive.pendulum import PendulumDrive
from spherobot_hw.drive.rolling import AxleTilt, ground_travel, moved
from spherobot_hw.imu.chips import Vector
from spherobot_planners.control.state import STOP, Velocity
from spherobot_planners.world.pose import Pose
from spherobot_sim.physics.body import MujocoBody
from spherobot_sim.physics.settings import PhysicsSettings
from spherobot_sim.physics.speed_loop import TICK, SpeedLoop

_TICKS_PER_STEP = 2
_PERIOD = _TICKS_PER_STEP * TICK
# Gyro, then accelerometer. The biases are what calibration at rest leaves.
_NOISE, _BIAS = np.repeat([0.002, 0.03], 3), np.repeat([0.002, 0.03], 3)


class DriveTrain:
    """Sees only the encoders and a noisy IMU. Call `tick` every `TICK`."""

    def __init__(
        self,
        config: HardwareConfig,
        physics: PhysicsSettings,
        body: MujocoBody,
        start: Pose,
        random: np.random.Generator,
    ) -> None:
        self._config, self._has_imu, self._body, self._random = config, physics.imu, body, random
        self._bias = random.normal(0.0, _BIAS)
        self._pendulum = PendulumDrive(config.robot) if config.is_pendulum else None
        self._ramp = CommandRamp(config)
        self._loops = [SpeedLoop(config) for _ in body.travels]
        self._under_way = deque([(0.0, 0.0)] * round(physics.drive_delay / TICK))
        self._targets, self._travels = (0.0, 0.0), body.travels
        self._ticks, self._pose, self._axle = 0, start, AxleTilt()
        self.velocity = STOP

    @property
    def pose(self) -> Pose:
        return self._pose._replace(yaw=self._pose.yaw + self._axle.skew)

    @property
    def tilt(self) -> tuple[float, float] | None:
        return (self._pendulum.roll, self._pendulum.pitch) if self._pendulum else None

    def tick(self, command: Velocity) -> tuple[list[float], float]:
        """The duty of each motor, and the servo's angle."""
        travels = self._body.travels
        if self._ticks % _TICKS_PER_STEP == 0:
            counted = [
                loop.counted(travel) for loop, travel in zip(self._loops, travels, strict=True)
            ]
            steps = [now - before for now, before in zip(counted, self._travels, strict=True)]
            self._travels, time = counted, self._ticks * TICK
            if self._pendulum:
                self._targets = self._step_pendulum(self._pendulum, time, command, steps[0])
            else:
                self._targets = self._step_wheels(time, command, *steps)
        self._ticks += 1
        self._under_way.append(self._targets)
        targets = self._under_way.popleft()
        duties = [
            loop.duty(*pair) for loop, *pair in zip(self._loops, targets, travels, strict=False)
        ]
        return duties, targets[1] if self._pendulum else 0.0

    def _step_pendulum(
        self, drive: PendulumDrive, time: float, command: Velocity, travel: float
    ) -> tuple[float, float]:
        gyro, accel = self._imu() or (None, None)
        targets = drive.step(time, *command, gyro=gyro, accel=accel, motor_speed=travel / _PERIOD)
        before, self._axle = self._axle, AxleTilt.of(drive.roll, drive.pitch)
        if time:
            turn = (self.velocity.yaw_rate + drive.yaw_rate) / 2 * _PERIOD
            radius = self._config.robot.radius
            self._pose = moved(self._pose, *ground_travel(radius, travel, before, self._axle), turn)
        self.velocity = Velocity(drive.speed, drive.yaw_rate)
        return targets

    def _step_wheels(
        self, time: float, command: Velocity, left: float, right: float
    ) -> tuple[float, float]:
        yaw_rate = (right - left) / self._config.motors.wheel_separation / _PERIOD
        if (left or right) and (imu := self._imu()):
            yaw_rate = imu[0][2]
        turn = (self.velocity.yaw_rate + yaw_rate) / 2 * _PERIOD
        self._pose = moved(self._pose, (left + right) / 2, 0.0, turn)
        self.velocity = Velocity((left + right) / 2 / _PERIOD, yaw_rate)
        self._ramp.command(command, time)
        return self._ramp.step(time)[:2]

    def _imu(self) -> tuple[Vector, Vector] | None:
        if not self._has_imu:
            return None
        errors = self._bias + _NOISE * self._random.standard_normal(6)
        p, q, r, x, y, z = (errors + np.ravel(self._body.imu)).tolist()
        return (p, q, r), (x, y, z)
