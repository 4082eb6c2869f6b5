"""Dead reckoning: distance from the encoders, and the drive's heading corrected by the gyro.

The board counts while the host is busy, but the gyro is seen only when it is read. So the gyro
replaces the drive's turn between two of its readings, and is never extrapolated.
"""

import math
from collections import deque
from typing import NamedTuple

from spherobot_hw.board.motor_board import BoardReading
from spherobot_hw.config import HardwareConfig
from spherobot_hw.imu.chips import ImuReading
from spherobot_hw.imu.gyro import GyroHeading
from spherobot_planners.control.state import STOP, Velocity
from spherobot_planners.world.pose import Pose, wrap_angle

_SMOOTHING = 2  # readings over which a velocity is measured
_SETTLING = 0.2
_HISTORY = 100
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
        self._drive_headings: deque[tuple[float, float]] = deque(maxlen=_HISTORY)
        self._moved_at = -math.inf

    @property
    def is_resting(self) -> bool:
        return self.motion.time - self._moved_at > _SETTLING

    def expect_motion(self, now: float) -> None:
        """The motors have been told to turn. The gyro feels that before the counts arrive."""
        self._moved_at = now

    def observe_imu(self, reading: ImuReading) -> None:
        time, (speed, yaw_rate) = self.motion.time, self.motion.velocity
        resting = self.is_resting and reading.time - time < _SETTLING
        self.gyro.observe(reading, resting, abs(speed * yaw_rate) > _CORNERING)

    def advance(self, reading: BoardReading, lean: float) -> Motion:
        config, left, right = self._config, reading.left, reading.right
        if config.is_pendulum:
            travel, right, turn = left, 0.0, left * math.tan(lean) / config.robot.radius
        else:
            travel, turn = (left + right) / 2, (right - left) / config.motors.wheel_separation
        if left or right:
            self._moved_at = max(self._moved_at, reading.time)
        if not reading.period:  # what happened while the board was away is unknown
            self._recent.clear()
            self._drive_headings.clear()
        before = self._drive_headings[-1][1] if self._drive_headings else 0.0
        self._drive_headings.append((reading.time, before + turn))

        radians = math.tau / config.motors.counts_per_turn / config.metres_per_count
        self._recent.append((reading.period, travel, turn, left * radians, right * radians))
        period, *totals = map(sum, zip(*self._recent, strict=True))
        speed, yaw_rate, left_speed, right_speed = (total / (period or 1.0) for total in totals)
        self.uses_gyro = config.odometry.use_gyro and self.gyro.is_current(reading.time)
        if self.uses_gyro:
            yaw_rate = self.gyro.rate * config.odometry.gyro_scale
        (x, y, yaw), angles = self.motion.pose, self.motion.wheel_angles
        turn += self._slip(reading.time) if config.odometry.use_gyro else 0.0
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

    def _slip(self, until: float) -> float:
        """How much farther the gyro has turned than the drive, since the last call."""
        slip = 0.0
        for start, end, angle in self.gyro.take_turns(until):
            if start >= self._drive_headings[0][0]:
                driven = self._drive_heading_at(end) - self._drive_heading_at(start)
                slip += angle * self._config.odometry.gyro_scale - driven
        return slip

    def _drive_heading_at(self, time: float) -> float:
        later, later_heading = self._drive_headings[-1]
        for earlier, heading in reversed(self._drive_headings):
            if earlier < time:
                return heading + (later_heading - heading) * (time - earlier) / (later - earlier)
            later, later_heading = earlier, heading
        return later_heading
