"""Nav2's driving actions as tasks of the controller, each with its feedback."""

import math
from typing import Any

from nav2_msgs.action import BackUp, FollowPath, Spin, Wait

from spherobot_planners.control.loop import ControlLoop
from spherobot_planners.errors import InputError, InvalidPath, TimeLimit
from spherobot_planners.nodes.common import messages
from spherobot_planners.nodes.common.actions import ActionGoal
from spherobot_planners.nodes.controller.controllers import ControllerParameters
from spherobot_planners.nodes.controller.sensors import SensorInputs


class MotionAction:
    """Making one gives the controller its task, or raises a SpherobotError."""

    action: Any
    name: str

    def __init__(
        self,
        goal_handle: ActionGoal,
        controller: ControlLoop,
        controllers: ControllerParameters,
        sensors: SensorInputs,
        now: float,
    ) -> None:
        self.goal_handle, self._began = goal_handle, now
        self._controller, self._controllers, self._sensors = controller, controllers, sensors
        self._begin(goal_handle.request)

    def is_finished(self, now: float) -> bool:
        """Raises the SpherobotError that has ended it, if one has."""
        result, status = self.goal_handle.result, self._controller.status
        if hasattr(result, "total_elapsed_time"):
            result.total_elapsed_time = messages.duration(now - self._began)
        if status.error:
            raise self._sensors.explain(status.error)
        if status.active and hasattr(self.goal_handle.request, "time_allowance"):
            allowed = messages.seconds(self.goal_handle.request.time_allowance)
            if 0 < allowed < now - self._began:
                raise TimeLimit(f"the time allowance of {allowed:g} s ran out")
        return not status.active

    def _begin(self, request: Any) -> None:
        raise NotImplementedError

    def feedback(self, now: float) -> dict[str, Any]:
        raise NotImplementedError


class FollowPathAction(MotionAction):
    action, name = FollowPath, "follow_path"

    def _begin(self, request: Any) -> None:
        path, frames, frame = request.path, self._sensors.frames, self._sensors.frame
        settings = self._controllers.settings(request.controller_id)
        if not path.poses:
            raise InvalidPath("the path has no poses")
        source = path.header.frame_id or path.poses[0].header.frame_id
        points = frames.points(frame, source, messages.points_of(path))
        yaw = messages.yaw_of(path.poses[-1].pose.orientation)
        yaw = None if yaw is None else yaw + frames.origin(frame, source).yaw
        self._controller.follow(messages.corners(points), yaw, settings)

    def feedback(self, now: float) -> dict[str, Any]:
        state = self._sensors.state
        speed = abs(state.velocity.speed) if state and state.is_finite() else 0.0
        return {"distance_to_goal": float(self._controller.status.remaining), "speed": speed}


class BackUpAction(MotionAction):
    action, name = BackUp, "backup"

    def _begin(self, request: Any) -> None:
        target, speed = request.target, abs(request.speed)
        if target.y or target.z or not math.isfinite(target.x) or not 0 < speed < math.inf:
            raise InputError("backup needs a finite target.x, no y or z, and a speed")
        self._controller.back_up(abs(target.x), speed)

    def feedback(self, now: float) -> dict[str, Any]:
        left = self._controller.status.remaining
        return {"distance_traveled": float(abs(self.goal_handle.request.target.x) - left)}


class SpinAction(MotionAction):
    action, name = Spin, "spin"

    def _begin(self, request: Any) -> None:
        if not math.isfinite(request.target_yaw):
            raise InputError("target_yaw is not a finite angle")
        self._controller.turn(request.target_yaw)

    def feedback(self, now: float) -> dict[str, Any]:
        angle = self.goal_handle.request.target_yaw
        turned = angle - math.copysign(self._controller.status.remaining, angle)
        return {"angular_distance_traveled": float(turned)}


class WaitAction(MotionAction):
    action, name = Wait, "wait"

    def _begin(self, request: Any) -> None:
        self._controller.stop()
        self._end = self._began + messages.seconds(request.time)

    def is_finished(self, now: float) -> bool:
        return super().is_finished(now) and not self._began <= now < self._end

    def feedback(self, now: float) -> dict[str, Any]:
        return {"time_left": messages.duration(self._end - now)}


ALL = (FollowPathAction, BackUpAction, SpinAction, WaitAction)
