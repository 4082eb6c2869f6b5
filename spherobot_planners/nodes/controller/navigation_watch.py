"""Notices when Nav2's own navigator has given up a goal without cancelling it.

It does so when an acknowledgement comes too late for it: its navigation fails, and the robot would
drive on to the end of the path.
"""

import math
from time import monotonic

from action_msgs.msg import GoalStatus, GoalStatusArray

from spherobot_planners.nodes.common.actions import ActionGoal
from spherobot_planners.nodes.common.node import StackNode
from spherobot_planners.nodes.common.topics import latched

_ACTIONS = ("navigate_to_pose", "navigate_through_poses")
_RUNNING = (GoalStatus.STATUS_ACCEPTED, GoalStatus.STATUS_EXECUTING)
_JUST_NOW = 1.0  # seconds
_TIME_TO_ASK = 2.0


class NavigationWatch:
    """A goal that comes during a navigation belongs to it. So does one that comes just after a
    navigation was given up, unless somebody asks for its result. Until then the robot stands.
    """

    def __init__(self, node: StackNode) -> None:
        self._inboxes = [
            node.inbox(GoalStatusArray, f"{name}/_action/status", latched()) for name in _ACTIONS
        ]
        self._statuses: list[dict[bytes, int]] = [{} for _ in _ACTIONS]
        self._given_up_at = self._accepted_at = -math.inf
        self._goal: ActionGoal | None = None
        self._came_during = False

    def update(self) -> None:
        for inbox, known in zip(self._inboxes, self._statuses, strict=True):
            if message := inbox.newest():
                news = {bytes(s.goal_info.goal_id.uuid): s.status for s in message.status_list}
                endings = [s for key, s in news.items() if s not in (*_RUNNING, known.get(key))]
                if endings:
                    succeeded = endings[-1] == GoalStatus.STATUS_SUCCEEDED
                    self._given_up_at = -math.inf if succeeded else monotonic()
                known.clear()
                known.update(news)

    def watch(self, goal: ActionGoal) -> None:
        self.update()
        self._goal, self._accepted_at, self._came_during = goal, monotonic(), self._is_navigating()

    def has_given_up(self, goal: ActionGoal) -> bool:
        if self.is_unclaimed(goal):
            return monotonic() - self._accepted_at > _TIME_TO_ASK
        return self._came_during and self._was_given_up_since(goal, self._accepted_at)

    def is_unclaimed(self, goal: ActionGoal) -> bool:
        """Whether it may belong to a navigation that has ended, or to a client that is slow."""
        if self._came_during or goal.is_awaited:
            return False
        return self._was_given_up_since(goal, self._accepted_at - _JUST_NOW)

    def _was_given_up_since(self, goal: ActionGoal, moment: float) -> bool:
        if goal is not self._goal:
            return False
        self.update()
        return not self._is_navigating() and self._given_up_at > moment

    def _is_navigating(self) -> bool:
        return any(status in _RUNNING for known in self._statuses for status in known.values())
