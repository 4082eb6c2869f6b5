"""The mission's ports, over the planner's and the controller's actions and services."""

import json
import math
import uuid
from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar

import numpy as np
from nav2_msgs.action import BackUp, FollowPath, Spin
from nav2_msgs.srv import ClearEntireCostmap
from std_msgs.msg import Bool, String

from spherobot_planners.arrays import Floats, Point
from spherobot_planners.control.loop import LOST
from spherobot_planners.control.state import DriveStatus
from spherobot_planners.errors import Lost, SpherobotError, StaleInput
from spherobot_planners.mission.ports import Ordering, Route
from spherobot_planners.nodes.common import channels, messages
from spherobot_planners.nodes.common.action_job import ActionJob, ActionLink
from spherobot_planners.nodes.common.codes import NotYet, PlannerSilent
from spherobot_planners.nodes.common.distribution import HAS_ERROR_CODES
from spherobot_planners.nodes.common.heartbeat import WATCHED, Heartbeat, HeartbeatListener
from spherobot_planners.nodes.common.node import StackNode
from spherobot_planners.nodes.common.topics import latched
from spherobot_planners.search.path import ModeChange
from spherobot_planners.tour.budget import Allowance, BudgetRequest

T = TypeVar("T")
_BACKUP_SPEED = 0.15


class RequestJob(Generic[T]):
    """A request on the planner's channel, as a mission's `Job`."""

    def __init__(self, read: Callable[[Any], T], cancel: Callable[[], None]) -> None:
        self._read, self.cancel = read, cancel
        self.reply: dict[str, Any] = {}

    def done(self) -> bool:
        return bool(self.reply)

    def result(self) -> T:
        if "error" in self.reply:
            raise channels.read_error(self.reply["error"])
        return self._read(self.reply["result"])


class RemoteServer:
    """Another navigation node. `on_answer` is called when it has ended a request."""

    name: str
    failure: type[StaleInput]

    def __init__(self, node: StackNode, timeout: float, on_answer: Callable[[], None]) -> None:
        self._node, self._on_answer = node, on_answer
        self._listener = HeartbeatListener(node, self.name, timeout)
        self._readiness: list[Callable[[], bool]] = []
        self._ids_heard = 1

    def trouble(self, thorough: bool = False) -> SpherobotError | None:
        """Why the node cannot be used, if it cannot. Ask this regularly."""
        if self._listener.is_silent():
            return self.failure(f"{self.name} has gone silent or is not active")
        if thorough and not all(is_ready() for is_ready in self._readiness):
            return self.failure(f"{self.name} is not running")
        return None

    def restart(self) -> SpherobotError | None:
        """Tells once of a new process, which will never answer what the old one was asked."""
        if self._listener.ids_heard <= self._ids_heard:
            return None
        self._ids_heard = self._listener.ids_heard
        return self.failure(f"{self.name} was restarted, or runs twice")


class RemotePlanning(RemoteServer):
    name, failure = "planner_server", PlannerSilent

    def __init__(
        self, node: StackNode, timeout: float, on_answer: Callable[[], None], on_terrain: bool
    ) -> None:
        super().__init__(node, timeout, on_answer)
        self._on_terrain = on_terrain
        self._jobs: dict[str, RequestJob[Any]] = {}
        self._requests = node.publisher(String, channels.REQUESTS, channels.REQUEST_QOS)
        node.subscribe(String, channels.REPLIES, self._on_reply, channels.REPLY_QOS)
        self._readiness.append(lambda: self._requests.get_subscription_count() > 0)

    def order(
        self, start: Point, goals: Sequence[Point], closed: bool, keep_last: bool, seed: int
    ) -> RequestJob[Ordering]:
        def read(result: Any) -> Ordering:
            return Ordering(result["order"], channels.read_missed(result["missed"]))

        options = {"closed": closed, "keep_last": keep_last, "seed": seed}
        return self._ask("order", read, start=start, goals=goals, **options)

    def route(
        self, start: Point, targets: Sequence[Point], mode: str | None = None
    ) -> RequestJob[Route]:
        def read(result: Any) -> Route:
            points = result["points"]
            changes = (ModeChange(at, tuple(points[at]), to) for at, to in result["mode_changes"])
            return Route(
                np.array(points), tuple(result["notes"]), result["first_mode"], tuple(changes)
            )

        return self._ask("route", read, start=start, targets=targets, mode=mode)

    def is_clear(self, points: Floats) -> RequestJob[bool]:
        return self._ask("is_clear", bool, points=points.tolist())

    def fit(self, request: BudgetRequest, available: float, drain: float) -> RequestJob[Allowance]:
        def read(result: Any) -> Allowance:
            missed = channels.read_missed(result["missed"])
            return Allowance(result["asked"], dict(result["legs"]), result["way_home"], missed)

        budget = {"available": available if available < math.inf else None, "drain": drain}
        return self._ask(
            "fit", read, request=request._asdict(), on_terrain=self._on_terrain, **budget
        )

    def _ask(self, kind: str, read: Callable[[Any], T], **arguments: Any) -> RequestJob[T]:
        request_id = uuid.uuid4().hex
        self._jobs[request_id] = job = RequestJob(read, lambda: self._cancel(request_id))
        self._requests.publish(
            String(data=json.dumps({"id": request_id, "kind": kind, **arguments}))
        )
        return job

    def _cancel(self, request_id: str) -> None:
        if self._jobs.pop(request_id, None):
            self._requests.publish(String(data=json.dumps({"id": request_id, "kind": "cancel"})))

    def _on_reply(self, message: String) -> None:
        reply = json.loads(message.data)
        if job := self._jobs.pop(reply["id"], None):
            job.reply = reply
            self._on_answer()


class ControllerLink(ActionLink):
    """On Humble, the cause of a failure comes on a private channel."""

    failures: channels.FailureReceiver | None = None

    def failure(self, goal_id: bytes, result: Any) -> SpherobotError | None:
        return self.failures.failure(goal_id) if self.failures else super().failure(goal_id, result)


class RemoteDriving(RemoteServer):
    name, failure = "controller_server", NotYet

    def __init__(self, node: StackNode, timeout: float, on_answer: Callable[[], None]) -> None:
        super().__init__(node, timeout, on_answer)
        failures = None if HAS_ERROR_CODES else channels.FailureReceiver(node)
        self._links: dict[Any, ControllerLink] = {}
        for action, name in ((FollowPath, "follow_path"), (BackUp, "backup"), (Spin, "spin")):
            self._links[action] = link = ControllerLink(node, action, name, self.name, 2 * timeout)
            link.failures = failures
            self._readiness.append(link.server_is_ready)
        name = "local_costmap/clear_entirely_local_costmap"
        self._clear = node.create_client(ClearEntireCostmap, name)
        self._readiness.append(self._clear.service_is_ready)
        self._heartbeat = Heartbeat(node, "bt_navigator")
        self._job: ActionJob | None = None
        self._losses, self._is_lost = node.inbox(Bool, channels.LOST, latched()), False

    @property
    def status(self) -> DriveStatus:
        if self._job is None or not self._job.done():
            return DriveStatus(self._job is not None)
        try:
            self._job.result()
        except SpherobotError as error:
            return DriveStatus(False, error)
        return DriveStatus()

    def lost(self) -> Lost | None:
        """The controller's word on that counts also while it has no goal from here."""
        if message := self._losses.newest():
            self._is_lost = message.data
        return Lost(LOST) if self._is_lost else None

    def watch(self) -> None:
        """Call this regularly, or the controller takes the navigator for dead and stops."""
        if self._job:
            self._heartbeat.beat(self._job.id)
        else:
            self._heartbeat.beat()

    def follow(self, points: Floats, yaw: float | None) -> None:
        head = messages.header(self._node.common.global_frame, self._node.now())
        self._give(FollowPath, FollowPath.Goal(path=messages.path_message(head, points, yaw)))

    def back_up(self, distance: float) -> None:
        goal = BackUp.Goal(speed=_BACKUP_SPEED)
        goal.target.x = float(distance)
        self._give(BackUp, goal)

    def turn(self, angle: float) -> None:
        self._give(Spin, Spin.Goal(target_yaw=float(angle)))

    def stop(self) -> None:
        if self._job:
            self._job.cancel()
        self._job = None

    def forget_obstacles(self) -> None:
        self._clear.call_async(ClearEntireCostmap.Request())

    def _give(self, action: Any, goal: Any) -> None:
        self._job = ActionJob(self._links[action], goal, WATCHED, self._on_answer)
        self.watch()
