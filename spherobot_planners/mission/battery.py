"""Keeping a mission within the battery, before it leaves and all the way."""

import math
from collections.abc import Sequence

from spherobot_planners.arrays import Floats, Point
from spherobot_planners.errors import BatteryEmpty, StaleInput
from spherobot_planners.mission.energy_meter import EnergyMeter
from spherobot_planners.mission.ports import Job, Planning
from spherobot_planners.mission.report import Report
from spherobot_planners.search.path import Path
from spherobot_planners.search.terrain.costing import RouteCosting
from spherobot_planners.tour.budget import Allowance, BudgetRequest, BudgetSettings
from spherobot_planners.wording import joules_text

CHECK_PERIOD = 1.0
_READING_LIFE = 10.0  # seconds for which a measured charge counts as fresh
_READING_PATIENCE = 3.0
_JITTER = 0.2  # metres
_SETTLING = 0.05  # of the capacity: the use over which the measured drain comes to be trusted


class BatteryGuard:
    """Tells a `Mission` which goals it can afford. With no capacity it only tells the need."""

    def __init__(self, planning: Planning, costing: RouteCosting, settings: BudgetSettings) -> None:
        self._planning, self._costing, self._settings = planning, costing, settings
        self.mode: str | None = None
        """The mode that the base is in, which the mission keeps up to date."""
        self._reading, self._reading_time, self._is_new = 0.0, -math.inf, False
        self._job: Job[Allowance] | None = None
        self._allowance: Allowance | None = None

    @property
    def undecided(self) -> bool:
        """Whether the mission must still wait before it leaves."""
        return self._allowance is None

    def measure(self, time: float, joules: float) -> None:
        """Take a reading of the charge."""
        if math.isfinite(joules):
            self._reading, self._reading_time, self._is_new = joules, time, True

    def begin(self, time: float, report: Report, home: Point) -> None:
        self.end()
        self._report, self._home, self._began = report, home, time
        self._closed = report.request.return_to_start
        self._meter = EnergyMeter(self._costing, _JITTER)
        self._metered, self._metered_then, self._first_reading = 0.0, 0.0, self._reading
        self._check_at, self._misses, self._drain = time, 0, 1.0
        self._asked_about: list[int] = []
        self._told_of_silence = False

    def end(self) -> None:
        if self._job:
            self._job.cancel()
        self._job = self._allowance = None

    def step(
        self,
        time: float,
        position: Point,
        goals: list[int],
        later: Sequence[int],
        route: Floats | None,
    ) -> Allowance | None:
        """A new allowance if there is one, for the `goals` that are still to be visited.

        `route` is what is left of the present leg, and `later` are the goals beyond it.
        """
        budgeted = bool(self._settings.capacity)
        if budgeted:
            self._meter.record(time, position, self.mode)
            self._metered = self._meter.joules + self._meter.pending(position)
            if self._is_new:
                self._metered_then, self._is_new = self._metered, False
            if not self._knows_charge(time):
                return None
        if self._job is None and self.undecided:
            self._first_reading = self._reading
            self._ask(position, goals, 0.0)
        elif self._job is None and budgeted and goals and route is not None:
            self._check(time, position, goals, later, route)
        if self._job is None or not self._job.done():
            return None
        job, self._job = self._job, None
        if goals != self._asked_about:
            return None  # a goal was reached or missed meanwhile
        return self._adopt(time, job.result())

    @property
    def _charge(self) -> float:
        """The last reading, less what has been driven since."""
        return self._reading - self._measured_drain * (self._metered - self._metered_then)

    @property
    def _measured_drain(self) -> float:
        """How many times its model's figure the robot has used on this mission; at least 1."""
        settling = _SETTLING * self._settings.capacity
        if self.undecided or not settling:
            return 1.0
        used = self._first_reading - self._reading
        return max((used + settling) / (self._metered_then + settling), 1.0)

    def _knows_charge(self, time: float) -> bool:
        if abs(time - self._reading_time) > _READING_LIFE:
            if self.undecided:
                if time - self._began > _READING_PATIENCE:
                    raise StaleInput(
                        "a battery budget is set, but no reading of the charge arrives"
                    )
                return False
            if not self._told_of_silence:
                self._told_of_silence = True
                self._report.tell(time, "the battery is silent; reckoning its charge by the model")
        if self._charge <= 0:
            raise BatteryEmpty("the battery is empty")
        return True

    def _check(
        self, time: float, position: Point, goals: list[int], later: Sequence[int], route: Floats
    ) -> None:
        assert self._allowance is not None
        if time < self._check_at:
            return
        self._check_at = time + CHECK_PERIOD
        present = self._costing.draped(Path(route), self.mode).energy
        rest = sum(self._allowance.legs[goal] for goal in later) + (self._allowance.way_home or 0)
        need = self._measured_drain * (present + rest / self._drain)
        # After a miss the next leg starts elsewhere, so the sums are made again.
        missed_one = len(self._report.missed) > self._misses
        if missed_one or need > self._settings.above_reserve(self._charge):
            self._ask(position, goals, present if len(goals) == len(later) + 1 else 0.0)

    def _ask(self, position: Point, goals: list[int], first_leg: float) -> None:
        request = self._report.request
        points = [goal.point for goal in request.goals]
        keep_order = request.order != "best"
        budget_request = BudgetRequest(
            position,
            self._home,
            points,
            goals,
            self._closed,
            keep_order,
            request.keep_last,
            first_leg,
            self.mode,
        )
        available, drain = self._settings.above_reserve(self._charge), self._measured_drain
        self._asked_about, self._asked_drain = goals, drain
        self._job = self._planning.fit(budget_request, available, drain)

    def _adopt(self, time: float, allowance: Allowance) -> Allowance:
        report, available = self._report, self._settings.above_reserve(self._charge)
        holds = f"the battery has {joules_text(available)} above its reserve"
        if self.undecided:
            report.needed_energy = allowance.asked
            report.planned_energy = allowance.energy if allowance.left_out else allowance.asked
            report.planned_goals = [goal for goal, joules in allowance.legs.items() if joules]
            need = f"the mission needs {joules_text(allowance.asked)}"
            report.tell(time, f"{need}; {holds}" if self._settings.capacity else need)
        elif allowance.left_out:
            action = "shortening the mission" if allowance.legs else "turning for home"
            report.tell(
                time, f"{holds}, and the rest needs {joules_text(allowance.asked)}: {action}"
            )
        self._allowance, self._closed = allowance, allowance.way_home is not None
        self._drain = self._asked_drain
        self._misses = len(report.missed) + len(allowance.left_out)
        return allowance
