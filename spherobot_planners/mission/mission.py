"""The mission: orders the goals, drives one leg after another, and accounts for every goal."""

import math

from spherobot_planners.errors import (
    Cancelled,
    InputError,
    PlanningError,
    SpherobotError,
    StaleInput,
    StartOccupied,
    StartOutsideMap,
)
from spherobot_planners.mission.battery import BatteryGuard
from spherobot_planners.mission.leg import HANDOVER, Leg, check_patience
from spherobot_planners.mission.mode_switch import ModeSwitch
from spherobot_planners.mission.ports import Driving, Job, Ordering, Planning
from spherobot_planners.mission.recoveries.registry import check_recoveries
from spherobot_planners.mission.report import Miss, MissionRequest, Report, Status
from spherobot_planners.mission.settings import MissionSettings
from spherobot_planners.tour.budget import Allowance
from spherobot_planners.world.pose import Goal, Pose

_POSE_PATIENCE = 3.0
_FATAL = (StaleInput, StartOccupied, StartOutsideMap, InputError)
"""Failures that the next goal would meet too."""


class Mission:
    """Runs one request at a time. Not thread-safe; it never waits, so `step` can share a loop
    with the controller. Every ending but a replacement stops the robot.
    """

    def __init__(
        self,
        planning: Planning,
        driving: Driving,
        settings: MissionSettings | None = None,
        battery: BatteryGuard | None = None,
        modes: ModeSwitch | None = None,
    ) -> None:
        self._planning, self._driving, self._battery = planning, driving, battery
        self._settings = settings or MissionSettings()
        check_recoveries(self._settings)
        self.modes = modes or ModeSwitch()
        self._report: Report | None = None
        self.waiting_for = ""
        """Why the mission cannot go on just now."""
        self._home: Pose | None = None
        self._ordering: Job[Ordering] | None = None
        self._leg: Leg | None = None
        self._leg_goals: list[int] = []
        self._under_way = False
        self._queue: list[list[int]] = []
        """The goals of each leg still to come; the way home has none."""
        self._began = self._time = self._pose_time = self._leave_at = 0.0

    @property
    def active(self) -> bool:
        return self._report is not None

    def begin(self, time: float, request: MissionRequest) -> Report:
        """Take over from any running request, without a stop."""
        self._end(time, "replaced", Cancelled("replaced by a new goal"))
        self._report = report = Report(request)
        self._home, self._queue, self._under_way = None, [], False
        self._began = self._time = self._pose_time = self._leave_at = time
        if not request.goals:
            self.abort(time, InputError("no goals were given"))
        elif not all(math.isfinite(g.x + g.y + (g.yaw or 0.0)) for g in request.goals):
            self.abort(time, InputError("a goal is not a finite position"))
        return report

    def measure_charge(self, time: float, joules: float) -> None:
        if self._battery:
            self._battery.measure(time, joules)

    def cancel(self, time: float) -> None:
        self._end(time, "cancelled", Cancelled("cancelled"))

    def abort(self, time: float, error: SpherobotError) -> None:
        """Give up all that is left, for this reason."""
        if self._report:
            self._end(time, "partial" if self._report.arrivals else "failed", error)

    def step(self, time: float, pose: Pose | None, why: str = "", patience: float = 0.0) -> None:
        """`pose` is None while it is not known; `why`, and how long to bear that, may be given."""
        report, self.waiting_for = self._report, ""
        if report is None:
            return
        elapsed, self._time = time - self._time, time
        try:
            if elapsed < 0:
                raise StaleInput(f"time jumped back by {-elapsed:.1f} s")
            if pose is None or not all(map(math.isfinite, pose)):
                why = why or "the robot's pose is not known: it needs odometry and a localiser"
                if time - self._pose_time > max(patience, _POSE_PATIENCE):
                    raise (self._driving.status.error if self._leg else None) or StaleInput(why)
                self.waiting_for = why
                return
            self._pose_time = time
            if self._home is None:
                self._set_out(report, pose)
            if self._ordering:
                self._await_order(report, self._ordering)
            if not self._ordering and self._within_budget(report, pose):
                self._drive(report, pose)
        except SpherobotError as error:
            self.abort(time, error)

    def _set_out(self, report: Report, pose: Pose) -> None:
        self._home, request = pose, report.request
        if self._battery:
            self._battery.begin(self._time, report, pose.point)
        if request.order == "best":
            goals = [goal.point for goal in request.goals]
            self._ordering = self._planning.order(
                pose.point, goals, request.return_to_start, request.keep_last, request.seed
            )
        else:
            self._schedule(report, list(range(len(request.goals))))

    def _await_order(self, report: Report, job: Job[Ordering]) -> None:
        if not job.done():
            self._wait_to_leave()
            return
        self._ordering = None
        order, missed = job.result()
        self._schedule(report, order)
        self._leave_out(report, missed)

    def _wait_to_leave(self) -> None:
        check_patience(self._time - self._began, self._settings)
        if self._time - self._began > HANDOVER and self._driving.status.active:
            self._driving.stop()

    def _leave_out(self, report: Report, missed: dict[int, PlanningError]) -> None:
        for goal, error in sorted(missed.items()):
            self._miss(report, [goal], error)
        # Once under way, stopping for the battery's sake would leave the robot far from home.
        if missed and self._settings.stop_on_failure and not self._under_way:
            raise report.missed[0].error

    def _within_budget(self, report: Report, pose: Pose) -> bool:
        """Lets the battery's guard cut the mission short; False until it has had its first say."""
        if self._battery is None:
            return True
        self._battery.mode = self.modes.current
        leg, later = self._leg, [goal for goals in self._queue for goal in goals]
        present = self._leg_goals[leg.passed :] if leg else []
        route = leg.ahead if leg else None
        if allowance := self._battery.step(self._time, pose.point, present + later, later, route):
            self._leave_out(report, allowance.left_out)
            self._reschedule(report, present, allowance)
        if self._battery.undecided:
            self.waiting_for = "waiting for the battery's charge, and the budget"
            self._wait_to_leave()
        return not self._battery.undecided

    def _reschedule(self, report: Report, present: list[int], allowance: Allowance) -> None:
        order = list(allowance.legs)
        report.order = [*(goal for goal in report.order if goal in report.arrivals), *order]
        goes_home = allowance.way_home is not None and (bool(order) or self._under_way)
        self._queue = _legs(report.request, order, goes_home)
        if self._leg and self._queue[:1] == [present]:
            self._queue.pop(0)
        elif self._leg:
            self._leg.abandon()
            self._leg = report.route = None

    def _schedule(self, report: Report, order: list[int]) -> None:
        report.order = order
        self._queue = _legs(report.request, order, report.request.return_to_start and bool(order))

    def _drive(self, report: Report, pose: Pose) -> None:
        if self._leg is None:
            if not self._queue:
                self._finish(report)
                return
            if self._time < self._leave_at:
                return
            self._leg = self._next_leg(report)
        leg = self._leg
        try:
            leg.step(self._time, pose.point)
        except _FATAL:
            raise
        except SpherobotError as error:
            if not self._leg_goals:
                raise type(error)(f"could not return to the start: {error}") from None
            leg.abandon()
            self._driving.stop()
            self._leg = report.route = None
            self._miss(report, self._leg_goals[leg.passed :], error)
            if self._settings.stop_on_failure:
                raise
            return
        for goal in self._leg_goals[: leg.passed]:
            if goal not in report.arrivals:
                report.arrivals[goal] = self._time
                report.tell(self._time, f"reached {report.label(goal)}")
        if leg.done:
            self._leg, self._leave_at = None, self._time + self._settings.goal_pause
            if not self._leg_goals:
                report.tell(self._time, "back at the start")
        elif self._leg_goals:
            report.current = self._leg_goals[leg.passed]

    def _next_leg(self, report: Report) -> Leg:
        assert self._home is not None
        self._leg_goals, self._under_way = self._queue.pop(0), True
        report.current = self._leg_goals[0] if self._leg_goals else None
        goals = [report.request.goals[goal] for goal in self._leg_goals] or [Goal(*self._home)]
        return Leg(goals, self._planning, self._driving, self._settings, report, self.modes)

    def _miss(self, report: Report, goals: list[int], error: SpherobotError) -> None:
        for goal in goals:
            report.missed.append(Miss(goal, error))
            report.tell(self._time, f"missed {report.label(goal)}: {error}")

    def _finish(self, report: Report) -> None:
        report.completed = True
        if report.missed:
            status: Status = "partial" if report.arrivals else "failed"
            self._end(self._time, status, None)
            report.error = report.missed[0].error
        else:
            self._end(self._time, "succeeded", None)

    def _end(self, time: float, status: Status, error: SpherobotError | None) -> None:
        report, self._report = self._report, None
        if report is None:
            return
        if self._ordering:
            self._ordering.cancel()
        if self._leg:
            self._leg.abandon()
        if self._battery:
            self._battery.end()
        self._ordering = self._leg = report.route = None
        self.waiting_for = ""
        if status != "replaced":
            self._driving.stop()
        if error:
            accounted = {*report.arrivals, *(miss.goal for miss in report.missed)}
            left = [goal for goal in range(len(report.request.goals)) if goal not in accounted]
            blamed = any(miss.error is error for miss in report.missed)
            reason = Cancelled("not tried, as another goal failed") if blamed else error
            report.missed += [Miss(goal, reason) for goal in left]
            report.tell(time, f"ended: {error}")
        report.status, report.error = status, error


def _legs(request: MissionRequest, order: list[int], goes_home: bool) -> list[list[int]]:
    legs = [order] if request.order == "through" and order else [[goal] for goal in order]
    return [*legs, []] if goes_home else legs
