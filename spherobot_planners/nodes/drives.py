"""Nav2's driving actions as tasks of the controller, each with its feedback."""

import math
from typing import Any

from nav2_msgs.action import BackUp, FollowPath, Spin, Wait

from spherobot_planners.control.controller import Controller
from spherobot_planners.errors import InputError, InvalidPath, TimeLimit
from spherobot_planners.nodes import messages
from spherobot_planners.nodes.actions import Order
from spherobot_planners.nodes.codes import UnknownController
from spherobot_planners.nodes.senses import Senses
from spherobot_planners.settings import unknown_name

CONTROLLER_ID = "FollowPath"


class Drive:
    """Making one gives the controller its task, or raises a SpherobotError."""

    action: Any
    name: str

    def __init__(self, order: Order, controller: Controller, senses: Senses, now: float) -> None:
        self.order, self._controller, self._senses, self._began = order, controller, senses, now
        self._begin(order.request)

    def is_finished(self, now: float) -> bool:
        """Raises the SpherobotError that has ended it, if one has."""
        result, status = self.order.result, self._controller.status
        if hasattr(result, "total_elapsed_time"):
            result.total_elapsed_time = messages.duration(now - self._began)
        if status.error:
            raise self._senses.explain(status.error)
        if status.active and hasattr(self.order.request, "time_allowance"):
            allowed = messages.seconds(self.order.request.time_allowance)
            if 0 < allowed < now - self._began:
                raise TimeLimit(f"the time allowance of {allowed:g} s ran out")
        return not status.active

    def _begin(self, request: Any) -> None:
        raise NotImplementedError

    def feedback(self, now: float) -> dict[str, Any]:
        raise NotImplementedError


class Following(Drive):
    action, name = FollowPath, "follow_path"

    def _begin(self, request: Any) -> None:
        path, frames, frame = request.path, self._senses.frames, self._senses.frame
        if request.controller_id not in ("", CONTROLLER_ID):
            known = [CONTROLLER_ID]
            raise UnknownController(unknown_name("controller", request.controller_id, known))
        if not path.poses:
            raise InvalidPath("the path has no poses")
        source = path.header.frame_id or path.poses[0].header.frame_id
        points = frames.points(frame, source, messages.points_of(path))
        yaw = messages.yaw_of(path.poses[-1].pose.orientation)
        yaw = None if yaw is None else yaw + frames.origin(frame, source).yaw
        self._controller.follow(messages.corners(points), yaw)

    def feedback(self, now: float) -> dict[str, Any]:
        state = self._senses.state
        speed = abs(state.velocity.speed) if state and state.is_finite() else 0.0
        return {"distance_to_goal": float(self._controller.status.remaining), "speed": speed}


class BackingUp(Drive):
    action, name = BackUp, "backup"

    def _begin(self, request: Any) -> None:
        target, speed = request.target, abs(request.speed)
        if target.y or target.z or not math.isfinite(target.x) or not 0 < speed < math.inf:
            raise InputError("backup needs a finite target.x, no y or z, and a speed")
        self._controller.back_up(abs(target.x), speed)

    def feedback(self, now: float) -> dict[str, Any]:
        left = self._controller.status.remaining
        return {"distance_traveled": float(abs(self.order.request.target.x) - left)}


class Spinning(Drive):
    action, name = Spin, "spin"

    def _begin(self, request: Any) -> None:
        if not math.isfinite(request.target_yaw):
            raise InputError("target_yaw is not a finite angle")
        self._controller.turn(request.target_yaw)

    def feedback(self, now: float) -> dict[str, Any]:
        angle = self.order.request.target_yaw
        turned = angle - math.copysign(self._controller.status.remaining, angle)
        return {"angular_distance_traveled": float(turned)}


class Waiting(Drive):
    action, name = Wait, "wait"

    def _begin(self, request: Any) -> None:
        self._controller.stop()
        self._end = self._began + messages.seconds(request.time)

    def is_finished(self, now: float) -> bool:
        return super().is_finished(now) and not self._began <= now < self._end

    def feedback(self, now: float) -> dict[str, Any]:
        return {"time_left": messages.duration(self._end - now)}
