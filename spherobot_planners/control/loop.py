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
from spherobot_planners.control.response import ResponseModel
from spherobot_planners.control.restrictions import Restrictions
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
from spherobot_planners.errors import ControlError, InvalidPath, Lost, NoProgress, StaleInput
from spherobot_planners.perception.perception import Perception
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.world.pose import Pose, along_arc, compose, wrap_angle
from spherobot_planners.world.zones import NO_ZONES, Zones

_MOTOR_LAG = 0.4  # seconds of acceleration by which commands may lead the forecast velocity
_LONGEST_PERIOD = 0.5
_CAUTIOUS_SPEED = 0.3  # until the robot's response is known
_LATENCY_SHARE = 0.12  # of delay and lag: how much later than forecast the robot may obey
_ROOM_PER_SECOND, _ROOM_PER_METRE = 1.0, 3.0  # of delay and lag, and of the localiser's error
_MARGIN_PER_SECOND = 0.06
_LEAST_SIGHT = 0.1
_AT_REST = (0.015, 0.03)  # metres and radians that the body may still have to go
LOST = "the robot is lost: its scans do not fit the map where the localiser puts it"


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
        self.response = ResponseModel(robot)
        self.speed_limit = math.inf
        """In m/s, beside the profile's and the zones' own."""
        self._restrictions, self._underfoot_due = Restrictions(robot, NO_ZONES), False
        self._task: Task | None = None
        self._command = STOP
        self._time = self._busy_at = -math.inf
        self._silent_since: float | None = None
        self.status = DriveStatus()
        self.waiting_for = ""
        """Why the robot stands although it has a task; empty when its inputs are fresh."""

    @property
    def local_plan(self) -> Floats:
        return self.controller.local_plan if self._task else np.empty((0, 2))

    @property
    def diagnostics(self) -> dict[str, float]:
        """What has been learnt of the robot; NaN for what is not known yet."""
        values = {"pose_error": self.perception.localization.doubt}
        for prefix, response in (("", self.response.speed), ("yaw_", self.response.yaw_rate)):
            values[f"{prefix}delay"] = response.delay if response.is_known else math.nan
            values[f"{prefix}lag"] = response.lag if response.is_known else math.nan
        return values

    def set_zones(self, zones: Zones) -> None:
        self._restrict(zones, self._restrictions.mode)

    def set_mode(self, mode: str) -> None:
        """The mode that an amphibious base is in. Raises InputError if the profile lacks it."""
        if mode != self._restrictions.mode:
            self._restrict(self._restrictions.zones, mode)

    def begin(self, task: Task) -> None:
        if self._task is None:
            self._silent_since = self.controller.impasse = None
        self._switch_to(task)
        self._underfoot_due = True
        self.status = DriveStatus(True, None, task.remaining)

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
            self.begin(task(ReferencePath(points), yaw, self.controller, self._task))
        except InvalidPath as error:
            self._end(error)

    def back_up(self, distance: float, speed: float = 0.15) -> None:
        self.drive_straight(-distance, speed)

    def drive_straight(self, distance: float, speed: float) -> None:
        self.begin(Straight(distance, speed, self._settings))

    def turn(self, angle: float) -> None:
        self.begin(Turn(angle, self._settings))

    def stop(self) -> None:
        self._end(None)

    def forget_obstacles(self) -> None:
        self.perception.forget_obstacles()

    def step(
        self, time: float, state: RobotState | None, trouble: str = "", patience: float = 0.0
    ) -> Velocity:
        """The command for this moment. `state` is None while no pose is known.

        `trouble` is a reason to stand still, for at least `patience` seconds before giving up.
        """
        elapsed, self._time = time - self._time, time
        self._busy_at = time if self._task else self._busy_at
        self.perception.keeps_obstacles = 0 <= time - self._busy_at < self._settings.obstacle_memory
        try:
            if elapsed < 0:
                self.perception.forget()
                self.response.forget_commands()
                raise StaleInput(f"time jumped back by {-elapsed:.1f} s")
            if state and state.is_finite():
                self.perception.locate(state.frame, state.pose)
            if self._task is None or self._must_wait(
                time, trouble or self._silent_input(time, state), patience
            ):
                self._command = STOP
            else:
                assert state is not None
                self._command = self._decide(self._task, time, elapsed, state)
        except ControlError as error:
            if isinstance(error, NoProgress) and self.controller.impasse:
                self.perception.mark_impasse(time, self.controller.impasse)
            if self._task:
                self._end(error)
        self.response.sent(time, self._command)
        return self._command

    def _must_wait(self, time: float, trouble: str, patience: float) -> bool:
        self.waiting_for = trouble
        if not trouble:
            self._silent_since = None
            return False
        self._silent_since = time if self._silent_since is None else self._silent_since
        if time - self._silent_since >= max(patience, self._settings.input_patience):
            raise StaleInput(trouble)
        return True

    def _decide(self, task: Task, time: float, elapsed: float, state: RobotState) -> Velocity:
        localization, follows = self.perception.localization, isinstance(task, FollowPath)
        if follows and localization.is_lost:  # a spin may still help the localiser
            raise Lost(LOST)
        if self._underfoot_due:
            self.perception.set_off_from(compose(localization.frame, state.pose).point)
            self._underfoot_due = False
        self.response.learn(state.odometry_time, state.velocity)
        self.perception.stand_at(compose(localization.frame, state.pose).point)
        now = self._context(time, elapsed, state)
        command = task.command(now)
        if command is None:
            if not (follows and localization.is_suspect):  # or it may be the wrong place
                self._end(None)
            return STOP
        self.status = DriveStatus(True, None, task.remaining)
        return now.safe(command)

    def _silent_input(self, time: float, state: RobotState | None) -> str:
        if state is None:
            return "the robot's pose is not known"
        if not state.is_finite():
            return "the robot's pose or odometry is not a number"
        settings = self._settings
        scan_time = self.perception.scan.time if self.perception.scan else -math.inf
        stamps = {
            "odometry": state.odometry_time,
            "pose": state.localization_time,
            "scan": scan_time,
        }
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
        leans = bool(robot.turning_radius) and state.roll is not None
        lean = towards(0.0, -(state.roll or 0.0), robot.max_lean) if leans else 0.0
        upright = compose(state.pose, Pose(0.0, -robot.radius * lean)) if lean else state.pose
        forecast = self.response.forecast(
            time, state.odometry_time, upright, state.velocity, lean / robot.radius
        )
        body, (speed_lag, yaw_lag) = forecast.velocity, forecast.lags
        settled = along_arc(forecast.pose, speed_lag * body.speed, yaw_lag * body.yaw_rate)
        # The window follows the commands for as long as the robot roughly does.
        speed_lead = robot.max_accel * (_MOTOR_LAG + speed_lag) + robot.min_speed
        yaw_lead = robot.max_yaw_accel * (_MOTOR_LAG + yaw_lag) + robot.min_yaw_rate
        speed = towards(body.speed, self._command.speed, speed_lead)
        yaw_rate = towards(body.yaw_rate, self._command.yaw_rate, yaw_lead)
        speed = towards(0.0, speed, robot.max_speed)
        yaw_rate = towards(0.0, yaw_rate, robot.max_yaw_rate)
        perception, frame = self.perception, self.perception.localization.frame
        body_pose, sluggishness = compose(frame, forecast.pose), forecast.delay + speed_lag
        latency = max(self._settings.latency - forecast.delay, _LATENCY_SHARE * sluggishness)
        latency += 2 * self.response.speed.doubt
        period = min(max(measured, nominal / 2), _LONGEST_PERIOD)
        doubt = perception.localization.doubt
        to_go = math.dist(settled.point, upright.point), wrap_angle(settled.yaw - state.pose.yaw)
        here, reaction = compose(frame, state.pose).point, 2 * period + latency + 4 * sluggishness
        max_speed = min(self._restrictions.max_speed(here, reaction, 2 * doubt), self.speed_limit)
        if self.response.is_untried:
            max_speed = min(max_speed, _CAUTIOUS_SPEED)
        assert perception.scan is not None
        # A lidar that dips sees less far, but the robot may always creep.
        sight = perception.scan.sight - abs(body.speed) * (
            sluggishness + time - perception.scan.time
        )
        sight = min(perception.scan.range_max, max(sight, robot.radius + _LEAST_SIGHT))
        return ControlContext(
            time=time,
            period=period,
            latency=latency,
            robot=robot,
            max_speed=max(max_speed, robot.min_speed),
            pose=compose(frame, settled),
            odometry_pose=settled,
            velocity=Velocity(speed, yaw_rate),
            body_pose=body_pose,
            body_velocity=body,
            lags=forecast.lags,
            sway=leans * robot.radius**2 * forecast.curvature,
            sway_per_curvature=leans * robot.radius**2,
            is_coasting=to_go[0] > _AT_REST[0] or abs(to_go[1]) > _AT_REST[1],
            room=1 + _ROOM_PER_SECOND * sluggishness + _ROOM_PER_METRE * min(doubt, 0.2),
            margin_per_speed=_MARGIN_PER_SECOND * sluggishness,
            field=perception.field(body_pose.point),
            span=self._span,
            sight=sight,
            is_hidden=perception.is_hidden,
            movers=perception.movers_at(time + forecast.delay),
            hazards=perception.hazards_at(time + forecast.delay),
        )

    def _restrict(self, zones: Zones, mode: str | None) -> None:
        self._restrictions = Restrictions(self._robot, zones, mode)
        self.perception.set_barred(self._restrictions.barred)

    def _switch_to(self, task: Task | None) -> None:
        if isinstance(self._task, FollowPath):
            ahead = self._task.next_metres(self._settings.obstacle_range)
            self.perception.pin_obstacles_on(ahead)
        self._task = task

    def _end(self, error: ControlError | InvalidPath | None) -> None:
        self._switch_to(None)
        self._command, self.waiting_for = STOP, ""
        self.status = DriveStatus(False, error, self.status.remaining)
