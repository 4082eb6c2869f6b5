"""Action servers that behave like Nav2's: accept every goal, and let a new one replace the old."""

from collections.abc import Callable
from functools import partial
from time import monotonic
from typing import Any

from rclpy.action import CancelResponse, GoalResponse
from rclpy.task import Future

from spherobot_planners.errors import Cancelled, SpherobotError
from spherobot_planners.nodes.common.codes import ClockStands, NotYet, code_of
from spherobot_planners.nodes.common.distribution import set_known
from spherobot_planners.nodes.common.node import StackNode
from spherobot_planners.nodes.common.rclpy_workarounds import (
    AttentiveActionServer,
    PackedGoal,
    acknowledging_first,
)
from spherobot_planners.nodes.common.ticker import call_later

_RESULT_KEPT = 30  # seconds; every kept goal lengthens the action's status messages
_RETRY_AFTER = 0.05


class ActionGoal:
    """One accepted goal, which ends exactly once. One that no client sent has no `handle`."""

    def __init__(self, node: StackNode, action: Any, request: Any, handle: Any = None) -> None:
        self.action, self.request, self.result = action, request, action.Result()
        self.id = bytes(handle.goal_id.uuid) if handle else b""
        self.done = False
        self.error: SpherobotError | None = None
        """Once it is done: why it did not succeed."""
        self.is_awaited = False
        """Whether its client has asked for the result."""
        self.ended = Future()
        self._node, self._handle = node, handle

    def feedback(self, **fields: Any) -> None:
        if self._handle and not self.done:
            self._handle.publish_feedback(self.action.Feedback(**fields))

    def succeed(self, note: str = "") -> None:
        self._end(None, 0, note)

    def fail(self, error: SpherobotError) -> None:
        if not self.done:
            self._node.get_logger().warning(f"{self.action.__name__} failed: {error}")
        self._end(error, code_of(error, self.action), str(error))

    def drop(self, reason: str) -> None:
        """End a goal that was cancelled or replaced."""
        self._end(Cancelled(reason), 0, reason)

    def _end(self, error: SpherobotError | None, code: int, message: str) -> None:
        if self.done:
            return
        self.done, self.error = True, error
        set_known(self.result, error_code=code, error_msg=message, success=error is None)
        self.ended.set_result(True)
        self._node.executor.wake()


Start = Callable[[ActionGoal], None]
"""Begins the work. It raises a SpherobotError to refuse, or NotYet to be called again soon."""


class SingleGoalServer:
    """Works on one goal at a time, from any of its actions.

    `halt` is called when a goal ends early with no other to take over, before its result is sent.
    """

    def __init__(
        self, node: StackNode, patience: float, halt: Callable[[], None] = lambda: None
    ) -> None:
        self._node, self._patience, self._halt = node, patience, halt
        self._goal: ActionGoal | None = None
        self._by_id: dict[bytes, ActionGoal] = {}
        self.on_result: Callable[[ActionGoal], None] = lambda _: None

    @property
    def busy(self) -> bool:
        return self._goal is not None and not self._goal.done

    def serve(self, action: Any, name: str, start: Start) -> None:
        node = self._node
        server = AttentiveActionServer(
            node,
            acknowledging_first(action) if hasattr(action.Goal, "path") else action,
            name,
            self._conclude,
            goal_callback=lambda _: GoalResponse.ACCEPT if node.active else GoalResponse.REJECT,
            handle_accepted_callback=partial(self._accept, action, start),
            cancel_callback=self._cancel,
            result_timeout=_RESULT_KEPT,
        )
        server.on_result_request = self._note_result_request

    def take(self, goal: ActionGoal, start: Start) -> None:
        if self._goal:
            self._goal.drop("replaced by a new goal")
        self._goal = goal
        self._try(goal, start, monotonic(), first=True)

    def abort(self, error: SpherobotError) -> None:
        if self._goal and self.busy:
            self._halt()
            self._goal.fail(error)

    def withdraw(self, goal: ActionGoal) -> None:
        if not goal.done:
            self._halt()
            goal.drop("cancelled")

    def _try(self, goal: ActionGoal, start: Start, began: float, first: bool = False) -> None:
        if goal.done:
            return
        try:
            start(goal)
        except SpherobotError as error:
            patience = min(self._patience, error.longest_wait) if isinstance(error, NotYet) else 0
            paused = isinstance(error, ClockStands)
            if paused or monotonic() - began < patience:
                again = partial(self._try, goal, start, monotonic() if paused else began)
                call_later(self._node, _RETRY_AFTER, again)
                if first:
                    self._halt()
            else:
                self.abort(error)

    def _accept(self, action: Any, start: Start, handle: Any) -> None:
        request = handle.request
        request = request.unpack() if isinstance(request, PackedGoal) else request
        goal = ActionGoal(self._node, action, request, handle)
        self._by_id[goal.id] = goal
        handle.execute()
        self.take(goal, start)

    def _note_result_request(self, goal_id: bytes) -> None:
        if goal := self._by_id.get(goal_id):
            goal.is_awaited = True

    def _cancel(self, handle: Any) -> CancelResponse:
        goal = self._by_id.get(bytes(handle.goal_id.uuid))
        if goal is None or goal.done:
            return CancelResponse.REJECT
        self.withdraw(goal)
        return CancelResponse.ACCEPT

    async def _conclude(self, handle: Any) -> Any:
        goal = self._by_id[bytes(handle.goal_id.uuid)]
        await goal.ended
        del self._by_id[goal.id]
        self.on_result(goal)
        if handle.is_cancel_requested:
            handle.canceled()
        elif goal.error:
            handle.abort()
        else:
            handle.succeed()
        return goal.result
