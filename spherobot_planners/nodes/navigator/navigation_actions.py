"""Nav2's navigation actions as requests to the mission, each with its feedback and result."""

from dataclasses import replace
from typing import Any

from nav2_msgs.action import NavigateThroughPoses, NavigateToPose

from spherobot_planners.errors import Cancelled, InputError
from spherobot_planners.mission.mission import Mission
from spherobot_planners.mission.report import MissionRequest, Report
from spherobot_planners.nodes.common import distribution, messages
from spherobot_planners.nodes.common.actions import ActionGoal
from spherobot_planners.nodes.common.codes import code_of


class NavigateAction:
    """navigate_to_pose or navigate_through_poses: any miss is a failure."""

    def __init__(
        self,
        goal: ActionGoal,
        poses: list[Any],
        mission: Mission,
        request: MissionRequest,
        now: float,
    ) -> None:
        self.goal, self._mission, self._began = goal, mission, now
        self._poses = poses
        self.report: Report = mission.begin(now, request)

    def feedback(self, now: float, pose: Any, speed: float) -> dict[str, Any]:
        report = self.report
        fields = {
            "current_pose": pose,
            "navigation_time": messages.duration(now - self._began),
            "estimated_time_remaining": messages.duration(report.remaining / speed),
            "number_of_recoveries": min(report.recoveries, 2**15 - 1),
            "distance_remaining": float(report.remaining),
        }
        if self.goal.action is NavigateThroughPoses:
            left = len(report.request.goals) - len(report.arrivals)
            fields["number_of_poses_remaining"] = min(left, 2**15 - 1)
            fields |= self._statuses()
        return fields

    def account(self) -> None:
        """Write what has happened so far into the result."""
        distribution.set_known(self.goal.result, **self._statuses())

    def conclude(self, now: float) -> None:
        """The mission has ended: end the goal, or begin the next mission that it needs."""
        if self.report.error:
            self.goal.fail(self.report.error)
        else:
            self.goal.succeed()

    def _statuses(self) -> dict[str, Any]:
        return distribution.waypoint_statuses(self._poses, len(self.report.arrivals))


class WaypointsAction(NavigateAction):
    """The actions with waypoints: misses are listed, and the list may be driven again."""

    def __init__(
        self,
        goal: ActionGoal,
        poses: list[Any],
        mission: Mission,
        request: MissionRequest,
        now: float,
    ) -> None:
        self._whole = request
        self._first, self._rounds_left = distribution.first_waypoint_and_loops(goal.request)
        if self._first >= len(request.goals):
            raise InputError(
                f"goal_index is {self._first}, but there are {len(request.goals)} poses"
            )
        self._earlier: list[Any] = []
        self._reasons: dict[int, str] = {}
        rest = replace(request, goals=request.goals[self._first :])
        super().__init__(goal, poses, mission, rest, now)

    def feedback(self, now: float, pose: Any, speed: float) -> dict[str, Any]:
        current = self.report.current
        return {} if current is None else {"current_waypoint": self._first + current}

    def account(self) -> None:
        missed = list(self._earlier)
        for miss in self.report.missed:
            if not isinstance(miss.error, Cancelled):
                index, code = self._first + miss.goal, code_of(miss.error, NavigateToPose)
                pose = self._poses[index]
                missed.append(distribution.missed_waypoint(index, pose, code, miss.reason))
                self._reasons[index] = miss.reason
        self.goal.result.missed_waypoints = missed

    def conclude(self, now: float) -> None:
        report = self.report
        if report.error and not report.completed:
            self.goal.fail(report.error)
        elif self._rounds_left and (report.arrivals or self._first):
            self._rounds_left, self._first = self._rounds_left - 1, 0
            self._earlier = list(self.goal.result.missed_waypoints)
            self.report = self._mission.begin(now, self._whole)
        else:
            reasons = sorted(self._reasons.items())
            self.goal.succeed("; ".join(f"missed waypoint {i}: {why}" for i, why in reasons))
