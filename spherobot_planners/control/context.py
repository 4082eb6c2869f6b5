"""Everything that one control step decides from."""

import math
from dataclasses import dataclass
from functools import cached_property

from spherobot_planners.control._braking import can_stop
from spherobot_planners.control.settings import LEAST_GAP
from spherobot_planners.control.state import STOP, Velocity, towards
from spherobot_planners.perception._field import ObstacleField
from spherobot_planners.perception.mover import Mover
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.world.pose import Pose


@dataclass(frozen=True)
class ControlContext:
    time: float
    period: float
    latency: float
    robot: RobotProfile
    pose: Pose
    velocity: Velocity
    """The centre of the dynamic window."""
    field: ObstacleField
    span: float
    """How far from the robot `field` holds."""
    sight: float
    """How far the lidar can see."""
    movers: list[Mover]

    @cached_property
    def least_gap(self) -> float:
        """A robot that is already too near an obstacle may move, but no nearer."""
        return min(LEAST_GAP, self.field.gap_at(self.pose.x, self.pose.y) - 1e-9)

    @property
    def delay(self) -> float:
        """Seconds until the command after this one takes effect."""
        return self.period + self.latency

    def stopping_distance(self, velocity: Velocity) -> float:
        speed = abs(velocity.speed)
        return speed * self.delay + speed**2 / (2 * self.robot.max_accel)

    def allows(self, command: Velocity) -> bool:
        """Whether the robot could obey `command` and still stop, within what it can see."""
        if command.speed and self.stopping_distance(command) > self.sight - self.robot.radius:
            return False
        return can_stop(
            self.pose, command, self.robot, self.delay, self.field, self.least_gap, self.movers
        )

    def ramp(self, target: Velocity) -> Velocity:
        """The command within the window that is nearest to `target`."""
        robot, (speed, yaw_rate) = self.robot, self.velocity
        speed = towards(speed, target.speed, robot.max_accel * self.period)
        speed = _effective(speed, target.speed, robot.min_speed)
        yaw_rate = towards(yaw_rate, target.yaw_rate, robot.max_yaw_accel * self.period)
        if robot.turning_radius:
            yaw_rate = towards(0.0, yaw_rate, abs(speed) / robot.turning_radius)
        elif speed == 0:
            yaw_rate = _effective(yaw_rate, target.yaw_rate, robot.min_yaw_rate)
        return Velocity(speed, yaw_rate)

    def safe(self, wanted: Velocity) -> Velocity:
        """`wanted` within the robot's limits if the robot could stop after it; else braking."""
        robot = self.robot
        speed = min(max(wanted.speed, -robot.max_reverse_speed), robot.max_speed)
        command = self.ramp(Velocity(speed, towards(0.0, wanted.yaw_rate, robot.max_yaw_rate)))
        return command if self.allows(command) else self.braking()

    def braking(self) -> Velocity:
        return self.ramp(STOP)

    def braking_until_at_rest(self) -> Velocity | None:
        """How a task ends: None once the next command would be zero."""
        command = self.braking()
        return None if command == STOP else command


def _effective(value: float, target: float, least: float) -> float:
    if abs(value) >= least:
        return value
    return 0.0 if target == 0 or target * value < 0 else math.copysign(least, target)
