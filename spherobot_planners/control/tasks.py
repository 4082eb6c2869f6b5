"""The things that the control loop can be asked to do. Each gives one command per step."""

import math
from typing import Protocol

from spherobot_planners.arrays import Floats
from spherobot_planners.control.context import ControlContext
from spherobot_planners.control.controller import Controller
from spherobot_planners.control.reference_path import ReferencePath
from spherobot_planners.control.settings import ControllerSettings
from spherobot_planners.control.state import STOP, Velocity
from spherobot_planners.errors import ControlError, NoProgress, NoValidControl
from spherobot_planners.wording import position_text
from spherobot_planners.world.pose import Pose, wrap_angle

GOAL_TOLERANCE_SHARE = 0.5
"""The controller's share. The rest is the planner's, which may have moved the goal."""
_PROGRESS_STEP = 0.1
_SETTLE_TIME = 1.5
_PAUSE = 1.0


class Task(Protocol):
    @property
    def remaining(self) -> float:
        """Metres, or radians for a turn."""

    def command(self, now: ControlContext) -> Velocity | None:
        """The next command, or None once done and at rest. Raises a ControlError to give up."""


class Turn:
    """Turn on the spot through `angle`, which may be more than a full circle."""

    def __init__(self, angle: float, settings: ControllerSettings) -> None:
        self._left = angle
        self._settings = settings
        self._yaw: float | None = None
        self._deadline = math.inf

    @property
    def remaining(self) -> float:
        return abs(self._left)

    def command(self, now: ControlContext) -> Velocity | None:
        robot, tolerance = now.robot, self._settings.yaw_tolerance
        if robot.turning_radius:
            raise NoValidControl("a pendulum sphere cannot turn on the spot")
        if self._yaw is None:
            needed = self.remaining / robot.max_yaw_rate
            needed += 2 * math.sqrt(self.remaining / robot.max_yaw_accel)
            self._deadline = now.time + 2 * needed + self._settings.progress_timeout
        else:
            # Counting what was turned, not the way to the target, fixes the direction once.
            self._left -= wrap_angle(now.odometry_pose.yaw - self._yaw)
        self._yaw = now.odometry_pose.yaw
        if now.time > self._deadline:
            raise NoProgress(f"the robot does not turn; {self.remaining:.2f} rad are left")
        if self.remaining < max(tolerance / 3, min(robot.min_yaw_rate * now.delay, tolerance)):
            return now.braking_until_at_rest()
        rate = min(robot.max_yaw_rate, math.sqrt(robot.max_yaw_accel * self.remaining))
        rate = max(min(rate, self.remaining / (2.5 * now.delay)), robot.min_yaw_rate)
        return Velocity(0.0, math.copysign(rate, self._left))


class Straight:
    """Drive `distance` in a straight line; a negative one backs up."""

    def __init__(self, distance: float, speed: float, settings: ControllerSettings) -> None:
        self._distance, self._speed = distance, abs(speed)
        self._timeout = settings.progress_timeout
        self._start: Pose | None = None
        self._deadline = math.inf
        self.remaining = abs(distance)

    def command(self, now: ControlContext) -> Velocity | None:
        robot = now.robot
        top = min(self._speed, robot.max_speed if self._distance > 0 else robot.max_reverse_speed)
        if top == 0:
            raise NoValidControl("the speed or the robot's profile does not allow this move")
        if self._start is None:
            self._start = now.odometry_pose
            self._deadline = now.time + 2 * self.remaining / top + self._timeout
        travelled = math.dist(now.odometry_pose.point, self._start.point)
        self.remaining = max(abs(self._distance) - travelled, 0)
        if self.remaining < 0.01:
            return now.braking_until_at_rest()
        if now.time > self._deadline:
            raise NoProgress(f"the robot does not move; {self.remaining:.2f} m are left")
        speed = max(min(top, math.sqrt(robot.max_accel * self.remaining)), robot.min_speed)
        command = now.ramp(Velocity(math.copysign(speed, self._distance), 0.0))
        if now.allows(command):
            return command
        if now.braking() == STOP:
            raise NoValidControl("an obstacle is in the way")
        return now.braking()


class FollowPath:
    """Follow a path to its end, then turn to `yaw` if there is one."""

    def __init__(
        self,
        path: ReferencePath,
        yaw: float | None,
        controller: Controller,
        previous: Task | None,
    ) -> None:
        self._path, self._yaw = path, yaw
        self._controller, self._settings = controller, controller.settings
        self._arrived = False
        self._turn: Turn | None = None
        self._gained = 0.0
        self._gained_at: float | None = None
        self._least_remaining = self._asked_at = math.inf
        self._fresh = True
        if isinstance(previous, FollowPath) and previous.has_goal(path, yaw):
            # A replanned route must restart neither the arrival nor the progress clock.
            self._arrived, self._turn = previous._arrived, previous._turn
            self._gained, self._gained_at = previous._gained, previous._gained_at
            self._fresh = previous._fresh

    @property
    def remaining(self) -> float:
        return self._path.remaining

    def next_metres(self, length: float) -> Floats:
        """Close points on the path ahead."""
        return self._path.stations(length)[0]

    def command(self, now: ControlContext) -> Velocity | None:
        self._path.follow(now.pose.point, 0.6 + 2 * abs(now.velocity.speed) * now.period)
        return self._drive(now, self._time_without_progress(now))

    def _drive(self, now: ControlContext, idle: float) -> Velocity | None:
        self._arrived = self._has_arrived(now, idle)
        self._fresh = False
        if self._arrived:
            return self._finish(now)
        self._turn = None
        half_turn = math.pi / now.robot.max_yaw_rate
        if idle > self._settings.progress_timeout + half_turn:
            raise NoProgress(
                f"no progress for {idle:.0f} s at {position_text(now.pose.point)}, "
                f"{self.remaining:.1f} m before the goal"
            )
        return self._steer(now)

    def _steer(self, now: ControlContext) -> Velocity:
        try:
            command = Velocity(*map(float, self._controller.command(now, self._path)))
        except ControlError:
            raise
        except Exception as error:  # another package's controller must not leave the motors on
            raise ControlError(f"controller {self._settings.id} broke down: {error!r}") from error
        if not math.isfinite(sum(command)):
            raise ControlError(f"controller {self._settings.id} gave a command that is not finite")
        return command

    def has_goal(self, path: ReferencePath, yaw: float | None) -> bool:
        near = math.dist(path.end, self._path.end) < self._settings.goal_tolerance
        return near and yaw == self._yaw

    def _time_without_progress(self, now: ControlContext) -> float:
        if self._gained_at is not None and now.time - self._asked_at > _PAUSE:
            self._gained_at += now.time - self._asked_at  # it was made to wait
        self._asked_at = now.time
        left = self.remaining + math.dist(now.pose.point, self._path.beside())
        if left < self._least_remaining:
            self._gained += self._least_remaining - left if self._least_remaining < math.inf else 0
            self._least_remaining = left
        step = min(_PROGRESS_STEP, now.robot.max_speed, now.robot.max_accel, max(left / 2, 0.01))
        if self._gained_at is None or self._gained >= step or self._arrived:
            self._gained, self._gained_at = 0.0, now.time
        return now.time - self._gained_at

    def _has_arrived(self, now: ControlContext, idle: float) -> bool:
        """Aim well inside the tolerance, and leave again only well outside it."""
        tolerance = self._settings.goal_tolerance
        distance = math.dist(now.pose.point, self._path.end)
        if self.remaining > 2 * tolerance:
            return False
        if self._arrived:
            return distance < 1.5 * tolerance
        rolls_on = now.stopping_distance(now.velocity)
        if idle > max(self._settings.progress_timeout / 2, _SETTLE_TIME):
            return distance + rolls_on < 0.95 * tolerance  # it can get no nearer
        if self._fresh or idle > _SETTLE_TIME:
            return distance + rolls_on < GOAL_TOLERANCE_SHARE * tolerance
        return distance < tolerance / 3 and distance + rolls_on < tolerance

    def _finish(self, now: ControlContext) -> Velocity | None:
        if self._yaw is None:
            return now.braking_until_at_rest()
        if self._turn is None:
            if now.braking().speed != 0:
                return now.braking()
            self._turn = Turn(wrap_angle(self._yaw - now.pose.yaw), self._settings)
        return self._turn.command(now)
