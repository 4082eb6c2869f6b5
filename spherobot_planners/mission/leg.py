"""Getting to one goal: plan, follow, replan when blocked, recover, or give up.

    PLANNING ---- a route ----> FOLLOWING ---- at the goal ----> done
      ^  ^                       |   |  ^
      |  +-- blocked or astray --+   |  +---- at a change of mode, and back ----> CHANGING_MODE
      |                              | no progress; or, from PLANNING, no route for now
      |                              v
      +--------- finished ------ RECOVERING ---- too often ----> gives up

The planner works beside all of them, on one question at a time: `_ask` puts it, and names the
method that takes the answer.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from enum import Enum
from itertools import islice
from typing import Any

import numpy as np

from spherobot_planners.arrays import Floats, Point
from spherobot_planners.control.reference_path import ReferencePath
from spherobot_planners.errors import (
    ControlError,
    NoPath,
    NoProgress,
    NoValidControl,
    Obstructed,
    PlanningError,
    PlanningTimeout,
    SpherobotError,
    StaleInput,
)
from spherobot_planners.mission.mode_switch import ModeSwitch
from spherobot_planners.mission.ports import Driving, Job, Planning, Route, RouteSection
from spherobot_planners.mission.recoveries.recovery import Recovery
from spherobot_planners.mission.recoveries.registry import attempts
from spherobot_planners.mission.report import Report
from spherobot_planners.mission.settings import MissionSettings
from spherobot_planners.wording import position_text
from spherobot_planners.world.pose import Goal

HANDOVER = 1.0
"""Seconds for which the robot keeps to an old route while a new one is planned."""
_ONE_PLACE = 1.5  # metres within which troubles count as the same
_OFF_ROUTE, _ASTRAY = 0.3, 1.5  # metres beside the route
_HALTED = 0.005  # metres between two checks
_VIA_REACH = 0.25
_FIRST_LOOK, _RAREST_LOOK = 1.0, 8.0  # seconds between searches for a shorter route


class LegState(Enum):
    PLANNING, FOLLOWING, CHANGING_MODE, RECOVERING = range(4)


class Leg:
    """Passes through `goals` and stops at the last. `step` raises a SpherobotError to give up."""

    def __init__(
        self,
        goals: Sequence[Goal],
        planning: Planning,
        driving: Driving,
        settings: MissionSettings,
        report: Report,
        modes: ModeSwitch,
    ) -> None:
        self._goals, self._planning, self._driving = goals, planning, driving
        self._settings, self._report = settings, report
        self._modes = modes
        self._sections: list[RouteSection] = []
        self.passed = 0
        """How many of the goals are behind the robot."""
        self._state = LegState.PLANNING
        self._time = self._asked_at = self._check_at = self._look_at = self._waiting_since = 0.0
        self._look_period = _FIRST_LOOK
        self._position: Point = (0.0, 0.0)
        self._checked_from = self._position
        self._job: Job[Any] | None = None
        self._on_answer: Callable[[Job[Any]], None] = self._adopt
        self._path: ReferencePath | None = None
        self._vias: list[float] = []
        self._set_out = self._blocked = self._interrupted = False
        self._recovery: Recovery | None = None
        self._instants_run_at: dict[type[Recovery], Point] = {}
        self._stuck_places: list[Point] = []
        self._detour_places: list[Point] = []

    @property
    def done(self) -> bool:
        return self.passed == len(self._goals)

    @property
    def ahead(self) -> Floats | None:
        """What is left of the route, while there is one."""
        return self._path.ahead() if self._path else None

    def step(self, time: float, position: Point) -> None:
        moved = math.dist(position, self._position)
        self._time, self._position = time, position
        if self._path:
            self._keep_up(self._path, moved)
        try:
            if self._state is LegState.PLANNING:
                self._await_route()
            elif self._state is LegState.FOLLOWING:
                self._follow()
            elif self._state is LegState.CHANGING_MODE:
                self._await_mode()
            else:
                self._await_recovery()
            self._collect()
        except (Obstructed, NoProgress, NoValidControl) as trouble:
            self._recover(trouble)

    def abandon(self) -> None:
        if self._job:
            self._job.cancel()
        self._job = self._modes.requested = None

    # States

    def _plan(self) -> None:
        self._ask_route(self._adopt)
        self._state = LegState.PLANNING

    def _await_route(self) -> None:
        if self._job is None:
            self._plan()
        elif self._time - self._asked_at > HANDOVER and self._driving.status.active:
            self._driving.stop()

    def _follow(self) -> None:
        assert self._path is not None
        status = self._driving.status
        if status.error:
            raise status.error
        if not status.active:
            self.abandon()
            if self._sections:
                self._begin_section()
            else:
                self.passed = len(self._goals)
        elif self._job is None and self._time >= self._check_at:
            self._check_route(self._path)

    def _check_route(self, path: ReferencePath) -> None:
        self._check_at = self._time + self._settings.replan_period
        aside, ahead = math.dist(self._position, path.beside()), path.ahead()
        halted = math.dist(self._position, self._checked_from) < _HALTED
        self._checked_from = self._position
        if aside > (_OFF_ROUTE / 3 if halted and self._report.remaining > 1 else _ASTRAY):
            self._plan()
        else:
            # After a swerve or an overshoot, the way back to the route must be clear too.
            way = np.vstack([self._position, ahead]) if aside > _OFF_ROUTE else ahead
            self._ask(self._planning.is_clear(way), self._checked)

    def _begin_section(self) -> None:
        mode = self._sections[0].mode
        if mode in (None, self._modes.current):
            points = self._sections.pop(0).points
            self._driving.follow(points, None if self._sections else self._goals[-1].yaw)
            self._state = LegState.FOLLOWING
        else:
            self._driving.stop()
            self._modes.requested, self._waiting_since = mode, self._time
            self._report.tell(self._time, f"changing to {mode}")
            self._state = LegState.CHANGING_MODE

    def _await_mode(self) -> None:
        mode = self._sections[0].mode or ""
        patience = self._modes.change_times.get(mode, 0.0) + self._settings.mode_timeout
        if self._modes.current == mode:
            self._modes.requested = None
            self._report.mode_changes.append((self._time, mode))
            self._begin_section()
        elif self._time - self._waiting_since > patience:
            raise StaleInput(f"the base has not confirmed the mode {mode} in {patience:g} s")

    def _await_recovery(self) -> None:
        assert self._recovery is not None
        if self._job:
            return
        with _guarded(type(self._recovery)):
            finished = self._recovery.is_finished(self._time - self._waiting_since)
        if finished:
            self._plan()
        elif self._blocked and self._recovery.is_interruptible and self._time >= self._check_at:
            self._check_at = self._time + 2 * self._settings.replan_period
            self._ask_route(self._adopt_if_open)

    # The planner's answers

    def _ask(self, job: Job[Any], on_answer: Callable[[Job[Any]], None]) -> None:
        self._job, self._on_answer, self._asked_at = job, on_answer, self._time

    def _ask_route(self, on_answer: Callable[[Job[Route]], None]) -> None:
        targets = [goal.point for goal in self._goals[self.passed :]]
        self._ask(self._planning.route(self._position, targets, self._modes.current), on_answer)

    def _collect(self) -> None:
        while self._job and self._job.done():
            job, self._job = self._job, None
            self._on_answer(job)
        if self._job:
            check_patience(self._time - self._asked_at, self._settings)

    def _checked(self, job: Job[bool]) -> None:
        clear = job.result()
        if self._report.remaining < _VIA_REACH / 2:
            return
        if not clear:
            self._plan()
        elif self._time >= self._look_at:
            self._look_period = min(2 * self._look_period, _RAREST_LOOK)
            self._look_at = self._time + self._look_period
            self._ask_route(self._adopt_if_shorter)

    def _adopt_if_open(self, job: Job[Route]) -> None:
        with suppress(Obstructed):
            self._adopt(job)
            self._interrupted = True

    def _adopt_if_shorter(self, job: Job[Route]) -> None:
        try:
            route = job.result()
        except PlanningError:
            return  # the present route is still clear
        if ReferencePath(route.points).length < 0.85 * self._report.remaining - 0.5:
            self._report.tell(self._time, "took a shorter route that has opened")
            self._drive(route)

    def _adopt(self, job: Job[Route]) -> None:
        route = job.result()
        if self._path and ReferencePath(route.points).length > 1.25 * self._report.remaining + 1.0:
            if self._count(self._detour_places) > self._settings.max_detours:
                place = position_text(self._position)
                raise NoPath(f"every route from {place} turns out to be blocked")
            self._report.tell(self._time, "the route is blocked; taking a longer one")
        self._drive(route)

    def _drive(self, route: Route) -> None:
        self._path = path = ReferencePath(route.points)
        self._vias = []
        for via in self._goals[self.passed : -1]:
            self._vias.append(path.first_pass(via.point, self._vias[-1] if self._vias else 0.0))
        if not self._set_out:
            for note in route.notes:
                self._report.tell(self._time, note)
            self._set_out = True
        self._report.route, self._report.remaining = route.points, path.length
        self._check_at = self._time + self._settings.replan_period
        self._look_period, self._look_at = _FIRST_LOOK, self._time + _FIRST_LOOK
        self._sections = route.sections()
        self._begin_section()

    def _keep_up(self, path: ReferencePath, moved: float) -> None:
        path.follow(self._position, 0.6 + 2 * moved)
        self._report.remaining = path.remaining
        while self._vias and path.progress >= self._vias[0] - _VIA_REACH:
            self._vias.pop(0)
            self.passed += 1

    # Recovery

    def _recover(self, trouble: SpherobotError) -> None:
        self.abandon()
        self._driving.stop()
        self._path = self._report.route = None
        interrupted, self._interrupted = self._interrupted, False
        if interrupted and isinstance(trouble, Obstructed):
            self._state = LegState.RECOVERING  # a way that opened for a moment costs no try
            return
        attempt = self._count(self._stuck_places)
        if attempt > self._settings.max_recoveries:
            raise trouble
        self._report.recoveries += 1
        self._state, self._waiting_since = LegState.RECOVERING, self._time
        self._blocked = isinstance(trouble, Obstructed)
        for kind in next(islice(attempts(self._settings, self._blocked), attempt - 1, None)):
            if kind.is_instant:
                # Forgetting at each shut door would send the robot to and fro between them.
                place = self._instants_run_at.setdefault(kind, self._position)
                if math.dist(place, self._position) >= _ONE_PLACE:
                    continue
                self._check_at = self._time + _FIRST_LOOK  # until the scans show what is there
            self._report.tell(self._time, f"{trouble}; {kind.doing}")
            with _guarded(kind):
                self._recovery = kind(self._driving, self._settings)
                self._recovery.start()

    def _count(self, places: list[Point]) -> int:
        """Add this place to `places`, and say how many of them are about here."""
        places.append(self._position)
        return sum(math.dist(place, self._position) < _ONE_PLACE for place in places)


@contextmanager
def _guarded(kind: type[Recovery]) -> Iterator[None]:
    """A fault in another package's recovery costs the goal, not the process."""
    try:
        yield
    except SpherobotError:
        raise
    except Exception as error:
        raise ControlError(f"recovery {kind.__name__} broke down: {error!r}") from error


def check_patience(waited: float, settings: MissionSettings) -> None:
    if waited > settings.planning_timeout:
        raise PlanningTimeout(f"the planner gave no answer in {settings.planning_timeout:g} s")
