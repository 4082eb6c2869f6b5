"""Nav2's driving actions as tasks of the control loop, each with its feedback."""

import math
from typing import Any, NamedTuple

from nav2_msgs.action import AssistedTeleop, BackUp, DriveOnHeading, FollowPath, Spin, Wait
from std_msgs.msg import Empty

from spherobot_planners.control.loop import ControlLoop
from spherobot_planners.control.teleop import Teleop
from spherobot_planners.errors import InputError, InvalidPath, TimeLimit
from spherobot_planners.nodes.common import messages
from spherobot_planners.nodes.common.actions import ActionGoal
from spherobot_planners.nodes.common.cmd_vel import CmdVel
from spherobot_planners.nodes.common.distribution import follow_path_feedback, set_known
from spherobot_planners.nodes.common.node import StackNode
from spherobot_planners.nodes.common.topics import best_effort
from spherobot_planners.nodes.controller.controllers import ControllerParameters
from spherobot_planners.nodes.controller.sensors import SensorInputs
from spherobot_planners.nodes.settings import TeleopSettings


class TeleopInputs:
    def __init__(self, node: StackNode, cmd_vel: CmdVel) -> None:
        self.settings, self._cmd_vel = node.parameters.live(TeleopSettings()), cmd_vel
        self._commands = node.inbox(cmd_vel.kind, "cmd_vel_teleop", best_effort())
        self._endings = node.inbox(Empty, "preempt_teleop")

    def discard(self) -> None:
        self._commands.newest()
        self._endings.newest()

    def pass_on(self, task: Teleop, now: float) -> None:
        if command := self._commands.newest():
            task.ask(now, self._cmd_vel.velocity(command))
        if self._endings.newest():
            task.finish()


class ControllerParts(NamedTuple):
    loop: ControlLoop
    controllers: ControllerParameters
    sensors: SensorInputs
    teleop: TeleopInputs


class MotionAction:
    """Making one gives the control loop its task, or raises a SpherobotError."""

    action: Any
    name: str

    def __init__(self, goal: ActionGoal, parts: ControllerParts, now: float) -> None:
        self.goal, self._parts, self._loop, self._began = goal, parts, parts.loop, now
        self._begin(goal.request)

    def listen(self, now: float) -> None:
        """Called before each step of the control loop."""

    def is_finished(self, now: float) -> bool:
        """Raises the SpherobotError that has ended it, if one has."""
        status = self._loop.status
        set_known(self.goal.result, total_elapsed_time=messages.duration(now - self._began))
        if status.error:
            raise self._parts.sensors.explain(status.error)
        if status.active and hasattr(self.goal.request, "time_allowance"):
            allowed = messages.seconds(self.goal.request.time_allowance)
            if 0 < allowed < now - self._began:
                raise TimeLimit(f"the time allowance of {allowed:g} s ran out")
        return not status.active

    def _begin(self, request: Any) -> None:
        raise NotImplementedError

    def feedback(self, now: float) -> dict[str, Any]:
        return {}


class FollowPathAction(MotionAction):
    action, name = FollowPath, "follow_path"

    def _begin(self, request: Any) -> None:
        path, sensors = request.path, self._parts.sensors
        settings = self._parts.controllers.settings(request.controller_id)
        if not path.poses:
            raise InvalidPath("the path has no poses")
        source = messages.frame_of(path)
        points = sensors.frames.points(sensors.frame, source, messages.points_of(path))
        yaw = messages.yaw_of(path.poses[-1].pose.orientation)
        yaw = None if yaw is None else yaw + sensors.frames.origin(sensors.frame, source).yaw
        self._loop.follow(messages.corners(points), yaw, settings)

    def feedback(self, now: float) -> dict[str, Any]:
        state = self._parts.sensors.state
        speed = abs(state.velocity.speed) if state and state.is_finite() else 0.0
        return follow_path_feedback(float(self._loop.status.remaining), float(speed))


class DriveOnHeadingAction(MotionAction):
    action, name = DriveOnHeading, "drive_on_heading"

    def _begin(self, request: Any) -> None:
        target, speed = request.target, abs(request.speed)
        if target.y or target.z or not math.isfinite(target.x) or not 0 < speed < math.inf:
            raise InputError(f"{self.name} needs a finite target.x, no y or z, and a speed")
        self._loop.drive_straight(self._distance(request), speed)

    def _distance(self, request: Any) -> float:
        if request.target.x * request.speed < 0:
            raise InputError("target.x and speed must have the same sign")
        return request.target.x

    def feedback(self, now: float) -> dict[str, Any]:
        left = self._loop.status.remaining
        return {"distance_traveled": float(abs(self.goal.request.target.x) - left)}


class BackUpAction(DriveOnHeadingAction):
    action, name = BackUp, "backup"

    def _distance(self, request: Any) -> float:
        return -abs(request.target.x)


class SpinAction(MotionAction):
    action, name = Spin, "spin"

    def _begin(self, request: Any) -> None:
        if not math.isfinite(request.target_yaw):
            raise InputError("target_yaw is not a finite angle")
        self._loop.turn(request.target_yaw)

    def feedback(self, now: float) -> dict[str, Any]:
        angle = self.goal.request.target_yaw
        turned = angle - math.copysign(self._loop.status.remaining, angle)
        return {"angular_distance_traveled": float(turned)}


class WaitAction(MotionAction):
    action, name = Wait, "wait"

    def _begin(self, request: Any) -> None:
        self._loop.stop()
        self._end = self._began + messages.seconds(request.time)

    def is_finished(self, now: float) -> bool:
        return super().is_finished(now) and not self._began <= now < self._end

    def feedback(self, now: float) -> dict[str, Any]:
        return {"time_left": messages.duration(self._end - now)}


class AssistedTeleopAction(MotionAction):
    action, name = AssistedTeleop, "assisted_teleop"

    def _begin(self, request: Any) -> None:
        self._parts.teleop.discard()
        self._task = Teleop(self._parts.teleop.settings.value.teleop_timeout)
        self._loop.begin(self._task)

    def listen(self, now: float) -> None:
        self._parts.teleop.pass_on(self._task, now)

    def feedback(self, now: float) -> dict[str, Any]:
        return {"current_teleop_duration": messages.duration(now - self._began)}


class DockingMotion(MotionAction):
    """No client sends this one: its request is a task of the docking server's."""

    name = "docking"

    def _begin(self, request: Any) -> None:
        self._loop.begin(request)


SERVED = (
    FollowPathAction,
    DriveOnHeadingAction,
    BackUpAction,
    SpinAction,
    WaitAction,
    AssistedTeleopAction,
)
