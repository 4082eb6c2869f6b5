"""The control loop: one task at a time, one safe command per step."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from spherobot_planners.arrays import Floats
from spherobot_planners.control.context import ControlContext
from spherobot_planners.control.hybrid_astar.following import SEARCH_ROOM, FollowWithHybridAStar
from spherobot_planners.control.reference_path import ReferencePath
from spherobot_planners.control.registry import make_controller
from spherobot_planners.control.settings import ControllerSettings
from spherobot_planners.control.state import (
    OTHER_CLOCK,
    STOP,
    DriveStatus,
    RobotState,
    Velocity,
    towards,
)
from spherobot_planners.control.tasks import FollowPath, Straight, Task, Turn
from spherobot_planners.errors import ControlError, InvalidPath, NoProgress, StaleInput
from spherobot_planners.perception.perception import Perception
from spherobot_planners.robot.profile import RobotProfile

_MOTOR_LAG = 0.4  # seconds of acceleration by which commands may lead the measured velocity
_LONGEST_PERIOD = 0.5


class ControlLoop:
    """Not thread-safe: call it from one thread, or under one lock.

    A new task takes over from the running one without a stop. With no task, the command is zero.
    """

    def __init__(self, robot: RobotProfile, settings: ControllerSettings | None = None) -> None:
        if robot.turning_radius:
            # In its tightest turn, the turn rate has to change as fast as the speed does.
            accel = min(robot.max_accel, robot.max_yaw_accel * robot.turning_radius)
            robot = replace(robot, max_accel=max(accel, 0.01))
        self._robot = robot
        self._settings = settings = settings or ControllerSettings()
        stopping = robot.max_speed * (
            _LONGEST_PERIOD + settings.latency + robot.max_speed / (1.3 * robot.max_accel)
        )
        reach = max(
            robot.max_speed * settings.horizon, stopping, SEARCH_ROOM * robot.turning_radius
        )
        self._span = reach + robot.radius + 0.5
        self.perception = Perception(robot.radius, self._span, settings)
        """Takes the map and the range readings."""
        self._default = self.controller = make_controller(robot, settings)
        self._task: Task | None = None
        self._command = STOP
        self._time = -math.inf
        self._silent_since: float | None = None
        self.status = DriveStatus()
        self.waiting_for = ""
        """Why the robot stands although it has a task; empty when its inputs are fresh."""

    @property
    def local_plan(self) -> Floats:
        return self.controller.local_plan if self._task else np.empty((0, 2))

    def follow(
        self, points: ArrayLike, yaw: float | None = None, other: ControllerSettings | None = None
    ) -> None:
        """Follow a path and end at `yaw`. An unusable path ends the task with InvalidPath.

        `other` names a controller to use for this path in place of the usual one.
        """
        if (other or self._default.settings) != self.controller.settings:
            self.controller = make_controller(self._robot, other) if other else self._default
        try:
            if yaw is not None and not math.isfinite(yaw):
                raise InvalidPath("the path's final heading is not a number")
            task = FollowWithHybridAStar if self._robot.turning_radius else FollowPath
            self._begin(task(ReferencePath(points), yaw, self.controller, self._task))
        except InvalidPath as error:
            self._end(error)

    def back_up(self, distance: float, speed: float = 0.15) -> None:
        self._begin(Straight(-distance, speed, self._settings))

    def turn(self, angle: float) -> None:
        self._begin(Turn(angle, self._settings))

    def stop(self) -> None:
        self._end(None)

    def forget_obstacles(self) -> None:
        self.perception.forget_obstacles()

    def step(self, time: float, state: RobotState | None) -> Velocity:
        """The command for this moment. `state` is None while no pose is known."""
        elapsed, self._time = time - self._time, time
        try:
            if elapsed < 0:
                self.perception.forget()
                raise StaleInput(f"time jumped back by {-elapsed:.1f} s")
            self._command = self._decide(time, elapsed, state) if self._task else STOP
        except ControlError as error:
            if isinstance(error, NoProgress) and self.controller.impasse:
                self.perception.mark_impasse(time, self.controller.impasse)
            if self._task:
                self._end(error)
        return self._command

    def _decide(self, time: float, elapsed: float, state: RobotState | None) -> Velocity:
        self.waiting_for = self._silent_input(time, state)
        if self.waiting_for:
            self._silent_since = time if self._silent_since is None else self._silent_since
            if time - self._silent_since >= self._settings.input_patience:
                raise StaleInput(self.waiting_for)
            return STOP
        self._silent_since = None
        assert self._task is not None and state is not None
        self.perception.stand_at(state.pose.point)
        now = self._context(time, elapsed, state)
        command = self._task.command(now)
        if command is None:
            self._end(None)
            return STOP
        self.status = DriveStatus(True, None, self._task.remaining)
        return now.safe(command)

    def _silent_input(self, time: float, state: RobotState | None) -> str:
        if state is None:
            return "the robot's pose is not known"
        if not state.is_finite():
            return "the robot's pose or odometry is not a number"
        settings = self._settings
        scan_time = self.perception.scan.time if self.perception.scan else -math.inf
        stamps = {"odometry": state.odometry_time, "pose": state.pose_time, "scan": scan_time}
        for name, stamp in stamps.items():
            age = time - stamp
            if not math.isfinite(age):
                return f"no usable {name} has arrived"
            if abs(age) > OTHER_CLOCK:
                return f"the {name} is stamped by another clock; check use_sim_time on every node"
            if age > (settings.localization_timeout if name == "pose" else settings.input_timeout):
                return f"no usable {name} for {age:.1f} s"
        return ""

    def _context(self, time: float, elapsed: float, state: RobotState) -> ControlContext:
        robot, nominal = self._robot, 1 / self._settings.frequency
        measured = elapsed if 0 < elapsed < math.inf and self._command != STOP else nominal
        # Motors lag, so the window follows the commands as long as the robot roughly does.
        speed_lead = robot.max_accel * _MOTOR_LAG + robot.min_speed
        yaw_lead = robot.max_yaw_accel * _MOTOR_LAG + robot.min_yaw_rate
        speed = towards(state.velocity.speed, self._command.speed, speed_lead)
        yaw_rate = towards(state.velocity.yaw_rate, self._command.yaw_rate, yaw_lead)
        speed = towards(0.0, speed, robot.max_speed)
        yaw_rate = towards(0.0, yaw_rate, robot.max_yaw_rate)
        return ControlContext(
            time=time,
            period=min(max(measured, nominal / 2), _LONGEST_PERIOD),
            latency=self._settings.latency,
            robot=robot,
            pose=state.pose,
            velocity=Velocity(speed, yaw_rate),
            field=self.perception.field(state.pose.point),
            span=self._span,
            sight=self.perception.scan.range_max if self.perception.scan else 0.0,
            movers=self.perception.movers_at(time),
        )

    def _begin(self, task: Task) -> None:
        if self._task is None:
            self._silent_since = self.controller.impasse = None
        self._task = task
        self.status = DriveStatus(True, None, task.remaining)

    def _end(self, error: ControlError | InvalidPath | None) -> None:
        self._task, self._command, self.waiting_for = None, STOP, ""
        self.status = DriveStatus(False, error, self.status.remaining)
