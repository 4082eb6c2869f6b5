"""The mission's ports, over the planner's and the controller's actions and services."""

import json
import math
import uuid
from collections.abc import Callable, Sequence
from time import monotonic
from typing import Any, Generic, TypeVar

import numpy as np
from action_msgs.msg import GoalStatus
from nav2_msgs.action import BackUp, FollowPath, Spin
from nav2_msgs.srv import ClearEntireCostmap
from rclpy.action import ActionClient
from std_msgs.msg import String
from unique_identifier_msgs.msg import UUID

from spherobot_planners.arrays import Floats, Point
from spherobot_planners.control.state import DriveStatus
from spherobot_planners.errors import Cancelled, SpherobotError, StaleInput
from spherobot_planners.mission.ports import Ordering, Route
from spherobot_planners.nodes.common import messages
from spherobot_planners.nodes.common import planner_requests as channel
from spherobot_planners.nodes.common.codes import NotYet, PlannerSilent, error_of
from spherobot_planners.nodes.common.heartbeat import Heartbeat, Listener
from spherobot_planners.nodes.common.node import StackNode
from spherobot_planners.tour.budget import Allowance, BudgetRequest

T = TypeVar("T")
_BACKUP_SPEED = 0.15


class ActionJob(Generic[T]):
    """A goal at another node, as a mission's `Job`. `read` makes the answer of its result."""

    def __init__(
        self, client: ActionClient, action: Any, goal: Any, read: Callable[[Any], T], peer: "Peer"
    ) -> None:
        self.id = uuid.uuid4().bytes
        self._action, self._read, self._peer = action, read, peer
        self._handle: Any = None
        self._outcome: Any = None
        self._cancelled, self._sent = False, monotonic()
        sent = client.send_goal_async(goal, goal_uuid=UUID(uuid=list(self.id)))
        sent.add_done_callback(self._acknowledged)

    def done(self) -> bool:
        if self._handle is None:
            return monotonic() - self._sent > 2 * self._peer.timeout
        return not self._handle.accepted or (self._outcome is not None and self._outcome.done())

    def result(self) -> T:
        name = self._peer.name
        if self._outcome is None:
            raise self._peer.failure(f"{name} {'is not active' if self._handle else 'is silent'}")
        answer = self._outcome.result()
        if answer.status == GoalStatus.STATUS_SUCCEEDED:
            return self._read(answer.result)
        if not answer.result.error_code:
            raise Cancelled(f"another client has taken over {name}")
        raise error_of(answer.result.error_code, answer.result.error_msg, self._action)

    def cancel(self) -> None:
        """A goal that has not been acknowledged yet is cancelled as soon as it is."""
        if self._outcome is not None and not (self._cancelled or self._outcome.done()):
            self._handle.cancel_goal_async()
        self._cancelled = True

    def _acknowledged(self, sent: Any) -> None:
        self._handle = sent.result()
        if self._handle.accepted:
            self._outcome = self._handle.get_result_async()
            self._outcome.add_done_callback(lambda _: self._peer.on_answer())
            if self._cancelled:
                self._handle.cancel_goal_async()


class RequestJob(Generic[T]):
    """A request on the planner's channel, as a mission's `Job`."""

    def __init__(self, read: Callable[[Any], T], cancel: Callable[[], None]) -> None:
        self._read, self.cancel = read, cancel
        self.reply: dict[str, Any] = {}

    def done(self) -> bool:
        return bool(self.reply)

    def result(self) -> T:
        if "error" in self.reply:
            raise channel.read_error(self.reply["error"])
        return self._read(self.reply["result"])


class Peer:
    """Another navigation node. `on_answer` is called when it has ended a goal."""

    name: str
    failure: type[StaleInput]

    def __init__(self, node: StackNode, timeout: float, on_answer: Callable[[], None]) -> None:
        self._node, self.timeout, self.on_answer = node, timeout, on_answer
        self._listener = Listener(node, self.name, timeout)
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

    def _action(self, action: Any, name: str) -> Callable[[Any, Callable[[Any], Any]], Any]:
        client = ActionClient(self._node, action, name)
        self._readiness.append(client.server_is_ready)
        return lambda goal, read: ActionJob(client, action, goal, read, self)

    def _service(self, service: Any, name: str) -> Any:
        client = self._node.create_client(service, name)
        self._readiness.append(client.service_is_ready)
        return client

    def _header(self) -> Any:
        return messages.header(self._node.common.global_frame, self._node.now())


class RemotePlanning(Peer):
    name, failure = "planner_server", PlannerSilent

    def __init__(
        self, node: StackNode, timeout: float, on_answer: Callable[[], None], on_terrain: bool
    ) -> None:
        super().__init__(node, timeout, on_answer)
        self._on_terrain = on_terrain
        self._jobs: dict[str, RequestJob[Any]] = {}
        self._requests = node.publisher(String, channel.REQUESTS, channel.REQUEST_QOS)
        node.subscribe(String, channel.REPLIES, self._on_reply, channel.REPLY_QOS)
        self._readiness.append(lambda: self._requests.get_subscription_count() > 0)

    def order(
        self, start: Point, goals: Sequence[Point], closed: bool, keep_last: bool, seed: int
    ) -> RequestJob[Ordering]:
        def read(result: Any) -> Ordering:
            return Ordering(result["order"], channel.read_missed(result["missed"]))

        options = {"closed": closed, "keep_last": keep_last, "seed": seed}
        return self._ask("order", read, start=start, goals=goals, **options)

    def route(self, start: Point, targets: Sequence[Point]) -> RequestJob[Route]:
        def read(result: Any) -> Route:
            return Route(np.array(result["points"]), tuple(result["notes"]))

        return self._ask("route", read, start=start, targets=targets)

    def is_clear(self, points: Floats) -> RequestJob[bool]:
        return self._ask("is_clear", bool, points=points.tolist())

    def fit(self, request: BudgetRequest, available: float, drain: float) -> RequestJob[Allowance]:
        def read(result: Any) -> Allowance:
            missed = channel.read_missed(result["missed"])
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
            self.on_answer()


class RemoteDriving(Peer):
    name, failure = "controller_server", NotYet

    def __init__(self, node: StackNode, timeout: float, on_answer: Callable[[], None]) -> None:
        super().__init__(node, timeout, on_answer)
        self._follow = self._action(FollowPath, "follow_path")
        self._back_up = self._action(BackUp, "backup")
        self._spin = self._action(Spin, "spin")
        self._clear = self._service(
            ClearEntireCostmap, "local_costmap/clear_entirely_local_costmap"
        )
        self._heartbeat = Heartbeat(node, "bt_navigator")
        self._job: ActionJob[None] | None = None

    @property
    def status(self) -> DriveStatus:
        if self._job is None or not self._job.done():
            return DriveStatus(self._job is not None)
        try:
            self._job.result()
        except SpherobotError as error:
            return DriveStatus(False, error)
        return DriveStatus()

    def watch(self) -> None:
        """Call this regularly, or the controller takes the navigator for dead and stops."""
        if self._job:
            self._heartbeat.beat(self._job.id)

    def follow(self, points: Floats, yaw: float | None) -> None:
        path = messages.path_message(self._header(), points, yaw)
        self._give(self._follow(FollowPath.Goal(path=path), lambda _: None))

    def back_up(self, distance: float) -> None:
        goal = BackUp.Goal(speed=_BACKUP_SPEED)
        goal.target.x = float(distance)
        self._give(self._back_up(goal, lambda _: None))

    def turn(self, angle: float) -> None:
        self._give(self._spin(Spin.Goal(target_yaw=float(angle)), lambda _: None))

    def stop(self) -> None:
        if self._job:
            self._job.cancel()
        self._job = None

    def forget_obstacles(self) -> None:
        self._clear.call_async(ClearEntireCostmap.Request())

    def _give(self, job: ActionJob[None]) -> None:
        self._job = job
        self.watch()
