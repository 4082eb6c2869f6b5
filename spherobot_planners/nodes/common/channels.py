"""The nodes' private channels. docs/architecture.md describes their formats.

No Nav2 type has fields for an ordering or a budget, and no client's request may replace the
navigator's. So the navigator asks the planner in JSON, on two `std_msgs/String` topics.
"""

import json
from collections import deque
from collections.abc import Mapping
from typing import Any, NamedTuple

from rclpy.qos import QoSProfile
from std_msgs.msg import String

from spherobot_planners import errors
from spherobot_planners.nodes.common.actions import ActionGoal
from spherobot_planners.nodes.common.node import StackNode
from spherobot_planners.nodes.common.topics import latched

REQUESTS, REPLIES = "planner_server/_requests", "planner_server/_replies"
REQUEST_QOS = QoSProfile(depth=20)
REPLY_QOS = latched(20)  # so that a reply cannot outrun the discovery of its reader
ALLOW_UNKNOWN = "planner_server/_allow_unknown"
LOST = "controller_server/_lost"
FAILURES = "controller_server/_failures"
SATELLITES = "gnss_localizer/_state"


class SatelliteState(NamedTuple):
    trouble: str
    """Why the robot should not drive on this position; empty if it may."""
    patience: float
    """Seconds for which to wait for that to pass."""
    error: float
    """Metres, of the first usable fix; 0 before it."""
    has_heading: bool


class SatelliteStateReceiver:
    def __init__(self, node: StackNode) -> None:
        self._inbox = node.inbox(String, SATELLITES, latched())
        self._state: SatelliteState | None = None

    def state(self) -> SatelliteState | None:
        """None on a robot that has another localiser."""
        if message := self._inbox.newest():
            self._state = SatelliteState(**json.loads(message.data))
        return self._state

    def trouble(self) -> tuple[str, float]:
        """With the patience for it."""
        state = self.state()
        return (state.trouble, state.patience) if state and state.trouble else ("", 0.0)


class FailureSender:
    """Tells the navigator why a goal failed, where Nav2's results have no field for that."""

    def __init__(self, node: StackNode) -> None:
        self._publisher = node.publisher(String, FAILURES, REPLY_QOS)

    def send(self, goal: ActionGoal) -> None:
        if goal.error:
            fields = {"id": goal.id.hex(), "error": write_error(goal.error)}
            self._publisher.publish(String(data=json.dumps(fields)))


class FailureReceiver:
    def __init__(self, node: StackNode) -> None:
        self._inbox = node.inbox(String, FAILURES, REPLY_QOS)
        self._recent: deque[dict[str, Any]] = deque(maxlen=REPLY_QOS.depth)

    def failure(self, goal_id: bytes) -> errors.SpherobotError | None:
        self._recent.extend(json.loads(message.data) for message in self._inbox)
        told = (entry["error"] for entry in self._recent if entry["id"] == goal_id.hex())
        return next(map(read_error, told), None)


def write_error(error: errors.SpherobotError) -> dict[str, str]:
    known = next(kind for kind in type(error).__mro__ if hasattr(errors, kind.__name__))
    return {"name": known.__name__, "message": str(error)}


def read_error(fields: Mapping[str, str]) -> Any:
    return getattr(errors, fields["name"], errors.SpherobotError)(fields["message"])


def write_missed(missed: Mapping[int, errors.PlanningError]) -> list[dict[str, Any]]:
    return [{"goal": int(goal), **write_error(error)} for goal, error in missed.items()]


def read_missed(entries: list[dict[str, Any]]) -> dict[int, errors.PlanningError]:
    return {entry["goal"]: read_error(entry) for entry in entries}
