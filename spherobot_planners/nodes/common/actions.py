"""Action servers that behave like Nav2's: accept every goal, and let a new one replace the old."""

from collections.abc import Callable
from functools import partial
from time import monotonic
from typing import Any

from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.task import Future

from spherobot_planners.errors import SpherobotError
from spherobot_planners.nodes.common.codes import NotYet, code_of
from spherobot_planners.nodes.common.node import StackNode
from spherobot_planners.nodes.common.ticker import call_later

_RESULT_KEPT = 30  # seconds; every kept goal lengthens the action's status messages
_RETRY_AFTER = 0.05


class ActionGoal:
    """One accepted goal, which ends exactly once. One that came by topic has no `handle`."""

    def __init__(self, node: StackNode, action: Any, request: Any, handle: Any = None) -> None:
        self.action, self.request, self.result = action, request, action.Result()
        self.id = bytes(handle.goal_id.uuid) if handle else b""
        self.done = False
        self.succeeded = Future()
        self._node, self._handle = node, handle

    def feedback(self, **fields: Any) -> None:
        if self._handle and not self.done:
            self._handle.publish_feedback(self.action.Feedback(**fields))

    def succeed(self, note: str = "") -> None:
        self._end(True, 0, note)

    def fail(self, error: SpherobotError) -> None:
        if not self.done:
            self._node.get_logger().warning(f"{self.action.__name__} failed: {error}")
        self._end(False, code_of(error, self.action), str(error))

    def drop(self, reason: str) -> None:
        """End a goal that was cancelled or replaced."""
        self._end(False, 0, reason)

    def _end(self, succeeded: bool, code: int, message: str) -> None:
        if self.done:
            return
        self.done = True
        if hasattr(self.result, "error_msg"):
            self.result.error_code, self.result.error_msg = code, message
        self.succeeded.set_result(succeeded)
        self._node.executor.wake()


Start = Callable[[ActionGoal], None]
"""Begins the work. It raises a SpherobotError to refuse, or NotYet to be called again soon."""


class SingleGoalServer:
    """Works on one order at a time, from any of its actions.

    `halt` is called when an order ends early with no other to take over, before its result is sent.
    """

    def __init__(
        self, node: StackNode, patience: float, halt: Callable[[], None] = lambda: None
    ) -> None:
        self._node, self._patience, self._halt = node, patience, halt
        self._goal_handle: ActionGoal | None = None
        self._by_id: dict[bytes, ActionGoal] = {}

    @property
    def busy(self) -> bool:
        return self._goal_handle is not None and not self._goal_handle.done

    def serve(self, action: Any, name: str, start: Start) -> None:
        node = self._node
        ActionServer(
            node,
            action,
            name,
            self._conclude,
            goal_callback=lambda _: GoalResponse.ACCEPT if node.active else GoalResponse.REJECT,
            handle_accepted_callback=partial(self._accept, action, start),
            cancel_callback=self._cancel,
            result_timeout=_RESULT_KEPT,
        )

    def take(self, goal_handle: ActionGoal, start: Start) -> None:
        if self._goal_handle:
            self._goal_handle.drop("replaced by a new goal")
        self._goal_handle = goal_handle
        self._try(goal_handle, start, monotonic(), first=True)

    def abort(self, error: SpherobotError) -> None:
        if self._goal_handle and self.busy:
            self._halt()
            self._goal_handle.fail(error)

    def _try(
        self, goal_handle: ActionGoal, start: Start, began: float, first: bool = False
    ) -> None:
        if goal_handle.done:
            return
        try:
            start(goal_handle)
        except SpherobotError as error:
            patience = min(self._patience, error.longest_wait) if isinstance(error, NotYet) else 0
            if monotonic() - began < patience:
                call_later(self._node, _RETRY_AFTER, partial(self._try, goal_handle, start, began))
                if first:
                    self._halt()
            else:
                self.abort(error)

    def _accept(self, action: Any, start: Start, handle: Any) -> None:
        goal_handle = ActionGoal(self._node, action, handle.request, handle)
        self._by_id[goal_handle.id] = goal_handle
        handle.execute()
        self.take(goal_handle, start)

    def _cancel(self, handle: Any) -> CancelResponse:
        goal_handle = self._by_id.get(bytes(handle.goal_id.uuid))
        if goal_handle is None or goal_handle.done:
            return CancelResponse.REJECT
        self._halt()
        goal_handle.drop("cancelled")
        return CancelResponse.ACCEPT

    async def _conclude(self, handle: Any) -> Any:
        goal_handle = self._by_id[bytes(handle.goal_id.uuid)]
        succeeded = await goal_handle.succeeded
        del self._by_id[goal_handle.id]
        if handle.is_cancel_requested:
            handle.canceled()
        elif succeeded:
            handle.succeed()
        else:
            handle.abort()
        return goal_handle.result
