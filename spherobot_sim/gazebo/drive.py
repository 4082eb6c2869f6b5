"""What a motor board does and Gazebo does not: limits, ramps and a time-out."""

import math
from typing import NamedTuple

from spherobot_planners.control.state import STOP, Velocity, towards
from spherobot_planners.robot.profile import RobotProfile

_LONGEST_STEP = 0.1


class JointMotion(NamedTuple):
    """The body's velocity, and the joint commands of a pendulum sphere that moves so."""

    velocity: Velocity = STOP
    lean: float = 0.0
    shell_rate: float = 0.0


class KinematicDrive:
    def __init__(self, profile: RobotProfile, timeout: float) -> None:
        self._profile, self._timeout = profile, timeout
        self._wanted, self._wanted_at = STOP, -math.inf
        self._motion, self._time = JointMotion(), 0.0

    def command(self, velocity: Velocity, time: float) -> None:
        """A command that is not a number means stop."""
        self._wanted = velocity if all(map(math.isfinite, velocity)) else STOP
        self._wanted_at = time

    def stop(self) -> JointMotion:
        self._wanted, self._motion = STOP, JointMotion()
        return self._motion

    def step(self, time: float) -> JointMotion:
        profile, (speed, yaw_rate) = self._profile, self._motion.velocity
        elapsed, self._time = min(max(time - self._time, 0.0), _LONGEST_STEP), time
        if not 0 <= time - self._wanted_at <= self._timeout:
            self._wanted = STOP
        top_speed = profile.max_speed if self._wanted.speed > 0 else profile.max_reverse_speed
        wanted_speed = towards(0.0, self._wanted.speed, top_speed)
        wanted_turn = towards(0.0, self._wanted.yaw_rate, profile.max_yaw_rate)
        speed = towards(speed, wanted_speed, profile.max_accel * elapsed)
        yaw_rate = towards(yaw_rate, wanted_turn, profile.max_yaw_accel * elapsed)
        pendulum = profile.drive == "pendulum"
        self._motion = (
            self._leaning(speed, yaw_rate) if pendulum else JointMotion(Velocity(speed, yaw_rate))
        )
        return self._motion

    def _leaning(self, speed: float, yaw_rate: float) -> JointMotion:
        """A leaning shell rolls on a circle of radius r cos(lean), and turns on r / tan(lean)."""
        radius = self._profile.radius
        yaw_rate = towards(0.0, yaw_rate, abs(speed) / self._profile.turning_radius)
        lean = math.atan(radius * yaw_rate / speed) if speed else 0.0
        return JointMotion(Velocity(speed, yaw_rate), lean, speed / (radius * math.cos(lean)))
