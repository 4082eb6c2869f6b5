"""Everything that one control step decides from."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from spherobot_planners.arrays import Point
from spherobot_planners.control._braking import stopping_way
from spherobot_planners.control.settings import LEAST_GAP
from spherobot_planners.control.state import STOP, Velocity, towards
from spherobot_planners.perception._field import ObstacleField
from spherobot_planners.perception.mover import Mover
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.world.pose import Pose, compose

_LONG_STOP = 0.9  # metres; a robot that needs more must not curve into what it cannot see
_LEAST_SPARE_LEAN = 0.1  # slowly it may ask for more than it has, and turn a little wider
_LEANING_GAP = 0.02  # a real sphere rocks
_JOSTLE_GAP = 0.1


@dataclass(frozen=True)
class ControlContext:
    """All in the map frame, and as it will be when this step's command takes effect."""

    time: float
    period: float
    latency: float
    """Seconds by which the robot may obey later than has been allowed for."""
    robot: RobotProfile
    max_speed: float
    """The profile's, or less in a speed zone or while the robot's response is not known."""
    pose: Pose
    """Where the commands so far will bring the robot. This pose answers a command at once."""
    odometry_pose: Pose
    """The same in the odometry frame, which never jumps."""
    velocity: Velocity
    """The last command, which is the centre of the dynamic window."""
    body_pose: Pose
    body_velocity: Velocity
    """The body trails behind `pose` and `velocity` by `lags`, of speed and of yaw rate."""
    lags: tuple[float, float]
    sway: float
    sway_per_curvature: float
    """A sphere that leans into a turn rolls sideways. The poses are those that it would have
    upright; its centre is `sway` metres to their left. Both are 0 for any other robot."""
    is_coasting: bool
    """Whether the body has yet to do what it has been told."""
    room: float
    """How many times an ideal robot's gap to walls this one needs at the same speed."""
    margin_per_speed: float
    """Metres by which the forecast of a stop may be off, for each m/s."""
    field: ObstacleField
    span: float
    """How far from the robot `field` holds."""
    sight: float
    """How far the lidar can see."""
    is_hidden: Callable[[list[Point]], bool]
    """Whether something that is not on the map would hide a part of the robot at any place."""
    movers: list[Mover]
    hazards: list[Mover]
    """What the movers, and what may prove to be one, might do. The robot can stop short of all."""

    @cached_property
    def least_gap(self) -> float:
        """A robot that is already too near an obstacle may move, but no nearer."""
        places = (compose(self.body_pose, Pose(0.0, aside)).point for aside in {0.0, self.sway})
        wanted = _LEANING_GAP if self.sway_per_curvature else LEAST_GAP
        return min(wanted, *(self.field.gap_at(*place) - 1e-9 for place in places))

    @cached_property
    def is_jostled(self) -> bool:
        """Whether a mover is too near to tell which way is away from it."""
        reach = self.robot.radius + _JOSTLE_GAP
        return any(math.dist(m.point, self.body_pose.point) < reach + m.radius for m in self.movers)

    @property
    def delay(self) -> float:
        """Seconds until the command after this one takes effect."""
        return self.period + self.latency

    @property
    def max_reverse_speed(self) -> float:
        is_limited = self.max_speed < self.robot.max_speed
        return min(self.robot.max_reverse_speed, self.max_speed if is_limited else math.inf)

    def stopping_distance(self, velocity: Velocity) -> float:
        speed = abs(velocity.speed)
        return speed * self.delay + speed**2 / (2 * self.robot.max_accel)

    def allows(self, command: Velocity) -> bool:
        """Whether the robot could obey `command` and still stop, within what it can see."""
        if command.speed and self.is_jostled:
            return False
        if command.speed and self.stopping_distance(command) > self.sight - self.robot.radius:
            return False
        # In a turn, braking early leads elsewhere than braking late, so both must be safe.
        holds = (self.delay, self.period) if self.margin_per_speed else (self.delay,)
        for hold in holds:
            way = stopping_way(self, command, hold)
            if way is None:
                return False
            is_far = self.margin_per_speed and math.dist(way[-1], self.body_pose.point) > _LONG_STOP
            if is_far and self.is_hidden(way):
                return False
        return True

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
        speed = min(max(wanted.speed, -self.max_reverse_speed), self.max_speed)
        yaw_rate = towards(0.0, wanted.yaw_rate, robot.max_yaw_rate)
        if self.sway_per_curvature and speed and yaw_rate:
            share = min(self._fastest_on(abs(yaw_rate / speed)) / abs(speed), 1.0)
            speed, yaw_rate = share * speed, share * yaw_rate
        command = self.ramp(Velocity(speed, yaw_rate))
        return command if self.allows(command) else self.braking()

    def _fastest_on(self, curvature: float) -> float:
        """A real sphere's turn flings its weight outwards, which uses up the servo's travel."""
        robot = self.robot
        spare = max(robot.max_lean / math.atan(curvature * robot.radius) - 1, _LEAST_SPARE_LEAN)
        return math.sqrt(spare * robot.radius / max(robot.swing_per_accel, 1e-9))

    def braking(self) -> Velocity:
        return self.ramp(STOP)

    def braking_until_at_rest(self) -> Velocity | None:
        """How a task ends: None once the next command would be zero, and the body follows."""
        command = self.braking()
        return None if command == STOP and not self.is_coasting else command


def _effective(value: float, target: float, least: float) -> float:
    if abs(value) >= least:
        return value
    return 0.0 if target == 0 or target * value < 0 else math.copysign(least, target)
