"""Action servers that behave like Nav2's: accept every goal, and let a new one replace the old."""

from collections.abc import Callable
from functools import partial
from time import monotonic
from typing import Any

from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.task import Future

from spherobot_planners.errors import SpherobotError
from spherobot_planners.nodes.base import StackNode
from spherobot_planners.nodes.codes import NotYet, code_of
from spherobot_planners.nodes.ticker import call_later

_RESULT_KEPT = 30  # seconds; every kept goal lengthens the action's status messages
_RETRY_AFTER = 0.05


class Order:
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


Start = Callable[[Order], None]
"""Begins the work. It raises a SpherobotError to refuse, or NotYet to be called again soon."""


class Desk:
    """Works on one order at a time, from any of its actions.

    `halt` is called when an order ends early with no other to take over, before its result is sent.
    """

    def __init__(
        self, node: StackNode, patience: float, halt: Callable[[], None] = lambda: None
    ) -> None:
        self._node, self._patience, self._halt = node, patience, halt
        self._order: Order | None = None
        self._by_id: dict[bytes, Order] = {}

    @property
    def busy(self) -> bool:
        return self._order is not None and not self._order.done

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

    def take(self, order: Order, start: Start) -> None:
        if self._order:
            self._order.drop("replaced by a new goal")
        self._order = order
        self._try(order, start, monotonic(), first=True)

    def abort(self, error: SpherobotError) -> None:
        if self._order and self.busy:
            self._halt()
            self._order.fail(error)

    def _try(self, order: Order, start: Start, began: float, first: bool = False) -> None:
        if order.done:
            return
        try:
            start(order)
        except SpherobotError as error:
            patience = min(self._patience, error.longest_wait) if isinstance(error, NotYet) else 0
            if monotonic() - began < patience:
                call_later(self._node, _RETRY_AFTER, partial(self._try, order, start, began))
                if first:
                    self._halt()
            else:
                self.abort(error)

    def _accept(self, action: Any, start: Start, handle: Any) -> None:
        order = Order(self._node, action, handle.request, handle)
        self._by_id[order.id] = order
        handle.execute()
        self.take(order, start)

    def _cancel(self, handle: Any) -> CancelResponse:
        order = self._by_id.get(bytes(handle.goal_id.uuid))
        if order is None or order.done:
            return CancelResponse.REJECT
        self._halt()
        order.drop("cancelled")
        return CancelResponse.ACCEPT

    async def _conclude(self, handle: Any) -> Any:
        order = self._by_id[bytes(handle.goal_id.uuid)]
        succeeded = await order.succeeded
        del self._by_id[order.id]
        if handle.is_cancel_requested:
            handle.canceled()
        elif succeeded:
            handle.succeed()
        else:
            handle.abort()
        return order.result
