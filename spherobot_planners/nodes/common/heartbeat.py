"""How the navigation nodes notice that one of them has died; DDS takes many seconds to tell."""

import os
from time import monotonic

from unique_identifier_msgs.msg import UUID

from spherobot_planners.nodes.common.node import StackNode

_PERIOD = 0.15
_THIS_PROCESS = os.urandom(16)


class Heartbeat:
    """Says that the node is alive, with the id of its process or of a goal that it watches over."""

    def __init__(self, node: StackNode, name: str) -> None:
        self._publisher = node.publisher(UUID, f"{name}/_heartbeat", 5)
        self._goal, self._sent = _THIS_PROCESS, 0.0

    def beat(self, goal: bytes = _THIS_PROCESS) -> None:
        if goal != self._goal or monotonic() - self._sent > _PERIOD:
            self._goal, self._sent = goal, monotonic()
            self._publisher.publish(UUID(uuid=list(goal)))


class Listener:
    """Hears another node's heartbeat. One that was never heard, as Nav2's own, is never silent."""

    def __init__(self, node: StackNode, name: str, timeout: float) -> None:
        self._inbox = node.inbox(UUID, f"{name}/_heartbeat", 5)
        self._timeout = timeout
        self._heard: dict[bytes | None, float] = {}
        self.ids_heard = 0
        """How often the id has changed, counting the first."""
        self._id = b""

    def is_silent(self, goal: bytes | None = None) -> bool:
        """Whether the node has fallen silent, altogether or about `goal`. Ask this regularly."""
        wall = monotonic()
        for message in self._inbox:
            self._heard = {key: at for key, at in self._heard.items() if key == goal or at == wall}
            self.ids_heard += bytes(message.uuid) != self._id
            self._id = bytes(message.uuid)
            self._heard[None] = self._heard[self._id] = wall
        return wall - self._heard.get(goal, wall) > self._timeout
