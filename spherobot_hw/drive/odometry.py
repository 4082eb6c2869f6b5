"""Dead reckoning: distance from the encoders, and the drive's heading corrected by the gyro.

The board counts while the host is busy, but the gyro is seen only when it is read. So the gyro
replaces the drive's turn between two of its readings, and is never extrapolated. A pendulum
sphere's drive has an estimate of its own, which allows for the swing of the gyro's axes.
"""

import math
from collections import deque
from typing import NamedTuple

from spherobot_hw.board.motor_board import BoardReading
from spherobot_hw.config import HardwareConfig
from spherobot_hw.drive.pendulum import PendulumDrive
from spherobot_hw.drive.rolling import AxleTilt, ground_travel, moved
from spherobot_hw.imu.chips import ImuReading
from spherobot_hw.imu.gyro import GyroHeading
from spherobot_planners.control.state import STOP, Velocity
from spherobot_planners.world.pose import Pose

_SMOOTHING = 2  # readings over which a velocity is measured
_SETTLING = 0.2
_HISTORY = 100
_CREEP = 0.02  # rad/s that a resting robot is not believed to turn
_CORNERING = 0.2  # m/s2 sideways


class Motion(NamedTuple):
    time: float
    pose: Pose
    velocity: Velocity
    wheel_angles: tuple[float, float]
    wheel_speeds: tuple[float, float]
    """Left and right, in radians. A pendulum drive has only the first."""
    tilt: AxleTilt


class Odometry:
    def __init__(self, config: HardwareConfig) -> None:
        self._config = config
        self.gyro = GyroHeading()
        self.motion = Motion(-math.inf, Pose(0.0, 0.0), STOP, (0.0, 0.0), (0.0, 0.0), AxleTilt())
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

    def advance(self, reading: BoardReading, drive: PendulumDrive | None = None) -> Motion:
        """`drive` is a pendulum sphere's, and has been stepped to this reading."""
        config, left, right = self._config, reading.left, 0.0 if drive else reading.right
        if left or right:
            self._moved_at = max(self._moved_at, reading.time)
        if not reading.period:  # what happened while the board was away is unknown
            self._recent.clear()
            self._drive_headings.clear()
        self._recent.append((reading.period, left, right))
        period, *totals = map(sum, zip(*self._recent, strict=True))
        speeds = [total / (period or 1.0) for total in totals]
        self.uses_gyro = config.odometry.use_gyro and self.gyro.is_current(reading.time)
        tilt = AxleTilt.of(drive.roll, drive.pitch) if drive else AxleTilt()
        pose, velocity = (
            self._rolled(reading, drive, tilt) if drive else self._driven(reading, *speeds)
        )
        radians = math.tau / config.motors.counts_per_turn / config.metres_per_count
        angles = self.motion.wheel_angles
        angles = angles[0] + left * radians, angles[1] + right * radians
        rates = speeds[0] * radians, speeds[1] * radians
        self.motion = Motion(reading.time, pose, velocity, angles, rates, tilt)
        return self.motion

    def _driven(
        self, reading: BoardReading, left_speed: float, right_speed: float
    ) -> tuple[Pose, Velocity]:
        config, separation = self._config, self._config.motors.wheel_separation
        turn = (reading.right - reading.left) / separation
        before = self._drive_headings[-1][1] if self._drive_headings else 0.0
        self._drive_headings.append((reading.time, before + turn))
        turn += self._slip(reading.time) if config.odometry.use_gyro else 0.0
        yaw_rate = (right_speed - left_speed) / separation
        if self.uses_gyro:
            yaw_rate = self.gyro.rate * config.odometry.gyro_scale
        pose = moved(self.motion.pose, (reading.left + reading.right) / 2, 0.0, turn)
        return pose, Velocity((left_speed + right_speed) / 2, yaw_rate)

    def _rolled(
        self, reading: BoardReading, drive: PendulumDrive, tilt: AxleTilt
    ) -> tuple[Pose, Velocity]:
        before, radius = self.motion, self._config.robot.radius
        yaw_rate = drive.yaw_rate if self.uses_gyro else -drive.speed * math.tan(tilt.roll) / radius
        velocity = Velocity(drive.speed, yaw_rate)
        if self.is_resting and abs(yaw_rate) < _CREEP and abs(drive.speed) < _CREEP * radius:
            velocity = STOP
        if not reading.period:
            return before.pose, velocity
        turn = (before.velocity.yaw_rate + velocity.yaw_rate) / 2 * reading.period
        travel = ground_travel(radius, reading.left, before.tilt, tilt)
        return moved(before.pose, *travel, turn), velocity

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
