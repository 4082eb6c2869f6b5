"""How the navigation nodes notice that one of them has died; DDS takes many seconds to tell."""

import os
from time import monotonic

from unique_identifier_msgs.msg import UUID

from spherobot_planners.nodes.common.node import StackNode
from spherobot_planners.nodes.common.topics import best_effort

WATCHED = b"Sphr"
"""How the id of a goal begins if its client sends heartbeats about it."""
_PERIOD = 0.15
_THIS_PROCESS = os.urandom(16)
_QOS = best_effort(5)  # on a bad link, one lost beat must not hold up those behind it


class Heartbeat:
    """Says that the node is alive, with the id of its process or of a goal that it watches over."""

    def __init__(self, node: StackNode, name: str) -> None:
        self._publisher = node.publisher(UUID, f"{name}/_heartbeat", _QOS)
        self._goal, self._sent = _THIS_PROCESS, 0.0

    def beat(self, goal: bytes = _THIS_PROCESS) -> None:
        if goal != self._goal or monotonic() - self._sent > _PERIOD:
            self._goal, self._sent = goal, monotonic()
            self._publisher.publish(UUID(uuid=list(goal)))


class HeartbeatListener:
    """Hears another node's heartbeat. One that was never heard, as Nav2's own, is never silent."""

    def __init__(self, node: StackNode, name: str, timeout: float) -> None:
        self._inbox = node.inbox(UUID, f"{name}/_heartbeat", _QOS)
        self._timeout = timeout
        self._id = self._goal = b""
        self._heard_at = self._goal_heard_at = 0.0
        self.ids_heard = 0
        """How often the id has changed, counting the first."""

    def is_silent(self) -> bool:
        """Ask this or `has_left` regularly."""
        self._listen()
        return self.ids_heard > 0 and monotonic() - self._heard_at > self._timeout

    def is_alive(self) -> bool:
        return not self.is_silent() and self.ids_heard > 0

    def has_left(self, goal: bytes) -> bool:
        """Whether the node gave this goal, and has fallen silent about it."""
        if goal != self._goal:
            self._goal, self._goal_heard_at = goal, monotonic()
        self._listen()
        return goal.startswith(WATCHED) and monotonic() - self._goal_heard_at > self._timeout

    def _listen(self) -> None:
        for message in self._inbox:
            self.ids_heard += bytes(message.uuid) != self._id
            self._id, self._heard_at = bytes(message.uuid), monotonic()
            if self._id == self._goal:
                self._goal_heard_at = self._heard_at
