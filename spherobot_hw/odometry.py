"""Dead reckoning: distance from the encoders, heading from the gyro or else from the drive."""

import math
from collections import deque
from typing import NamedTuple

from spherobot_hw.board import BoardReading
from spherobot_hw.config import HardwareConfig
from spherobot_hw.gyro import GyroHeading
from spherobot_hw.imu import ImuReading
from spherobot_planners.control.state import STOP, Velocity
from spherobot_planners.world.pose import Pose, wrap_angle

_SMOOTHING = 2  # readings over which a velocity is measured
_SETTLING = 0.2
_CORNERING = 0.2  # m/s2 sideways


class Motion(NamedTuple):
    time: float
    pose: Pose
    velocity: Velocity
    wheel_angles: tuple[float, float]
    wheel_speeds: tuple[float, float]
    """Left and right, in radians. A pendulum drive has only the first."""
    lean: float


class Odometry:
    def __init__(self, config: HardwareConfig) -> None:
        self._config = config
        self.gyro = GyroHeading()
        self.motion = Motion(-math.inf, Pose(0.0, 0.0), STOP, (0.0, 0.0), (0.0, 0.0), 0.0)
        self.uses_gyro = False
        self._recent: deque[tuple[float, ...]] = deque(maxlen=_SMOOTHING)
        self._moved_at = -math.inf

    def observe_imu(self, reading: ImuReading) -> None:
        time, (speed, yaw_rate) = self.motion.time, self.motion.velocity
        resting = time - self._moved_at > _SETTLING and reading.time - time < _SETTLING
        self.gyro.observe(reading, resting, abs(speed * yaw_rate) > _CORNERING)

    def advance(self, reading: BoardReading, lean: float) -> Motion:
        config, left, right = self._config, reading.left, reading.right
        if config.is_pendulum:
            travel, right, turn = left, 0.0, left * math.tan(lean) / config.robot.radius
        else:
            travel, turn = (left + right) / 2, (right - left) / config.motors.wheel_separation
        if left or right:
            self._moved_at = reading.time
        sensed = self.gyro.turn_until(reading.time) if config.odometry.use_gyro else None
        self.uses_gyro = sensed is not None
        if not reading.period:  # what happened while the board was away is unknown
            self._recent.clear()
            turn = 0.0
        elif sensed is not None:
            turn = sensed

        radians = math.tau / config.motors.counts_per_turn / config.metres_per_count
        self._recent.append((reading.period, travel, turn, left * radians, right * radians))
        period, *totals = map(sum, zip(*self._recent, strict=True))
        speed, yaw_rate, left_speed, right_speed = (total / (period or 1.0) for total in totals)
        (x, y, yaw), angles = self.motion.pose, self.motion.wheel_angles
        heading = yaw + turn / 2
        x, y = x + travel * math.cos(heading), y + travel * math.sin(heading)
        self.motion = Motion(
            reading.time,
            Pose(x, y, wrap_angle(yaw + turn)),
            Velocity(speed, yaw_rate),
            (angles[0] + left * radians, angles[1] + right * radians),
            (left_speed, right_speed),
            lean,
        )
        return self.motion
