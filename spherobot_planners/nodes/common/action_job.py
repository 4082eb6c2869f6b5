"""A goal at another node, as a job that is asked whether it is done."""

import uuid
from collections.abc import Callable
from time import monotonic
from typing import Any

from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient
from unique_identifier_msgs.msg import UUID

from spherobot_planners.errors import Cancelled, SpherobotError
from spherobot_planners.nodes.common.codes import NotYet, error_of


class ActionLink(ActionClient):
    """A client of the node `server`, which has `timeout` seconds to acknowledge a goal."""

    def __init__(self, node: Any, action: Any, name: str, server: str, timeout: float) -> None:
        super().__init__(node, action, name)
        self.action, self.server, self.timeout = action, server, timeout

    def failure(self, goal_id: bytes, result: Any) -> SpherobotError | None:
        """Why a goal did not succeed; None while that is not known yet."""
        if not result.error_code:
            return Cancelled(f"another client has taken over {self.server}")
        return error_of(result.error_code, result.error_msg, self.action)


class ActionJob:
    def __init__(
        self,
        link: ActionLink,
        goal: Any,
        id_prefix: bytes = b"",
        on_result: Callable[[], None] = lambda: None,
    ) -> None:
        self.id = id_prefix + uuid.uuid4().bytes[len(id_prefix) :]
        self._link, self._on_result = link, on_result
        self._handle: Any = None
        self._outcome: Any = None
        self._cancelled, self._waits_since = False, monotonic()
        sent = link.send_goal_async(goal, goal_uuid=UUID(uuid=list(self.id)))
        sent.add_done_callback(self._acknowledged)

    def done(self) -> bool:
        if self._handle is not None and not self._handle.accepted:
            return True
        if self._outcome is not None and not self._outcome.done():
            self._waits_since = monotonic()
            return False
        if self._outcome is not None and (self._has_succeeded() or self._failure()):
            return True
        return monotonic() - self._waits_since > self._link.timeout

    def result(self) -> None:
        server = self._link.server
        if self._outcome is None:
            raise NotYet(f"{server} {'is not active' if self._handle else 'is silent'}")
        if not self._has_succeeded():
            raise self._failure() or Cancelled(f"{server} has ended the goal")

    def cancel(self) -> None:
        """A goal that has not been acknowledged yet is cancelled as soon as it is."""
        if self._outcome is not None and not (self._cancelled or self._outcome.done()):
            self._handle.cancel_goal_async()
        self._cancelled = True

    def _has_succeeded(self) -> bool:
        return self._outcome.result().status == GoalStatus.STATUS_SUCCEEDED

    def _failure(self) -> SpherobotError | None:
        return self._link.failure(self.id, self._outcome.result().result)

    def _acknowledged(self, sent: Any) -> None:
        self._handle = sent.result()
        if self._handle.accepted:
            self._outcome = self._handle.get_result_async()
            self._outcome.add_done_callback(lambda _: self._on_result())
            if self._cancelled:
                self._handle.cancel_goal_async()
