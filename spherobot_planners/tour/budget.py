"""Fitting a round of goals to what the battery holds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spherobot_planners.arrays import CancelCheck, Floats, Point
from spherobot_planners.errors import BeyondBattery, PlanningError
from spherobot_planners.search.path import Path
from spherobot_planners.search.terrain.planner import GroundPlanner
from spherobot_planners.settings import Settings, setting
from spherobot_planners.tour.ordering import check_goal_count
from spherobot_planners.tour.planning import Missed, Tour, plan_tour
from spherobot_planners.tour.selection import most_stops
from spherobot_planners.wording import joules_text, place_text
from spherobot_planners.world.polyline import last_point


@dataclass(frozen=True)
class BudgetSettings(Settings):
    capacity: float = setting(0.0, "Energy when full (1 Wh is 3600 J); 0: no budget.", "J", 0, 1e12)
    charge: float = setting(1.0, "Share of the capacity that it holds at first.", "", 0, 1)
    reserve: float = setting(0.1, "Share of the capacity that no plan may use.", "", 0, 1)

    @property
    def held(self) -> float:
        """Joules at first."""
        return self.charge * self.capacity

    def above_reserve(self, joules: float | None = None) -> float:
        """How much of a charge, by default the first, may be spent; inf with no budget."""
        if not self.capacity:
            return math.inf
        return max((self.held if joules is None else joules) - self.reserve * self.capacity, 0.0)


class BudgetRequest(NamedTuple):
    """Visit `goals[i]` for each i in `order` from `start`; if `closed`, end at `home`."""

    start: Point
    home: Point
    goals: Sequence[Point]
    order: list[int]
    closed: bool
    keep_order: bool = False
    keep_last: bool = False
    first_leg: float = 0.0
    """Joules that the first leg is known to take at least, as when it is a detour."""
    mode: str | None = None
    """The mode that the robot is in; by default the first that works at the start."""


class Allowance(NamedTuple):
    """What can be done of a request. All energies are joules."""

    asked: float
    """What the request takes as it was asked."""
    legs: dict[int, float]
    """The goals to visit, in order, each with what the way to it takes."""
    way_home: float | None
    """None if the request ends at its last goal."""
    left_out: Missed

    @property
    def energy(self) -> float:
        return sum(self.legs.values()) + (self.way_home or 0.0)


def fit_to_battery(
    planner: GroundPlanner,
    request: BudgetRequest,
    available: float,
    cancel: CancelCheck | None = None,
    drain: float = 1.0,
) -> Allowance:
    """The request as asked if it fits; otherwise as many goals as still allow the way home.

    The robot is taken to use `drain` times what its model says.
    """
    asked, unreachable = _as_asked(planner, request, drain, cancel)
    if asked.energy <= available:
        return asked
    order = [goal for goal in request.order if goal not in unreachable]
    energies = drain * _energies(planner, request, order, cancel)
    stops, closed = _choose(energies, request, available, cancel)
    legs = energies[[0, *stops], [*stops, 0]].tolist()
    left_out = {
        goal: _beyond(request.goals[goal], energies[0, stop] + energies[stop, 0], available)
        for stop, goal in enumerate(order, 1)
        if stop not in stops
    }
    visits = {order[stop - 1]: leg for stop, leg in zip(stops, legs, strict=False)}
    return Allowance(asked.asked, visits, legs[-1] if closed else None, left_out | unreachable)


def tour_within_battery(
    planner: GroundPlanner, tour: Tour, request: BudgetRequest, available: float
) -> tuple[Tour, Allowance]:
    """`tour`, which is the request as asked, cut down until it fits."""
    allowance = fit_to_battery(planner, request, available)
    order, closed = list(allowance.legs), allowance.way_home is not None
    if (order, closed) == (tour.order, request.closed):
        return tour, allowance
    goals = [request.goals[goal] for goal in order]
    legs = plan_tour(planner, tour.start, goals, closed=closed, keep_order=True).legs
    return Tour(tour.start, order, legs, tour.missed | allowance.left_out), allowance


def leg_energy(planner: GroundPlanner, points: Floats, mode: str | None = None) -> float:
    """Joules from rest to rest, with a further stop at each change of mode on the way."""
    path = planner.costing.draped(Path(points), mode)
    stops = planner.model.stop_energy + planner.costing.stopping_energy(path)
    return path.energy and path.energy + stops


def _as_asked(
    planner: GroundPlanner, request: BudgetRequest, drain: float, cancel: CancelCheck | None
) -> tuple[Allowance, Missed]:
    legs, here = dict.fromkeys(request.order, 0.0), request.start
    mode = request.mode
    unreachable: Missed = {}
    for goal in request.order:
        try:
            path = planner.plan(here, request.goals[goal], cancel, mode)
        except PlanningError as error:
            unreachable[goal] = error
            continue
        legs[goal] = drain * max(
            leg_energy(planner, path.points, mode), request.first_leg * (goal == request.order[0])
        )
        here, mode = last_point(path.points), path.final_mode
    total, way_home = sum(legs.values()), None
    if request.closed:
        try:
            path = planner.plan(here, request.home, cancel, mode)
            way_home = drain * leg_energy(planner, path.points, mode)
            total += way_home
        except PlanningError:
            way_home = math.inf
    return Allowance(total, legs, way_home, {}), unreachable


def _energies(
    planner: GroundPlanner, request: BudgetRequest, order: list[int], cancel: CancelCheck | None
) -> Floats:
    """From the start (row 0) and each goal, to home (column 0) and each goal."""
    check_goal_count(len(order))
    table = planner.energies(
        [request.start, *(request.goals[i] for i in order), request.home], cancel
    )
    table[table > 0] += planner.model.stop_energy
    table[0, table[0] > 0] += planner.costing.settling_energy(request.start, request.mode)
    table[:, 0] = table[:, -1]
    table = table[:-1, :-1]
    if order and order[0] == request.order[0]:
        table[0, 1] = max(table[0, 1], request.first_leg)
    if request.keep_last and order and order[-1] == len(request.goals) - 1:
        table[-1, 1:-1] = np.inf
    return table


def _choose(
    energies: Floats, request: BudgetRequest, available: float, cancel: CancelCheck | None
) -> tuple[list[int], bool]:
    """The stops to make, and whether to go home after them."""
    one_way = []
    if not request.closed:
        free_end = np.column_stack([np.zeros(len(energies)), energies[:, 1:]])
        one_way = most_stops(free_end, available, request.keep_order, cancel)
        if len(one_way) == len(energies) - 1:
            return one_way, False
    stops = most_stops(energies, available, request.keep_order, cancel)
    if not stops and not request.closed:
        # Past the point of no return, the end of a one-way mission is nearer than home.
        every = list(range(1, len(energies)))
        if energies[[0, *every[:-1]], every].sum() < energies[0, 0]:
            return every, False
    return stops, True


def _beyond(goal: Point, there_and_home: float, available: float) -> PlanningError:
    cause = "it does not fit together with the other goals and the way home"
    if there_and_home == math.inf:
        cause = "the whole mission does not fit, and from there no way leads home"
    elif there_and_home > available:
        cause = f"going there and home takes {joules_text(there_and_home)}"
    return BeyondBattery(
        f"the goal {place_text(goal)} is beyond the battery: {cause}, "
        f"with {joules_text(available)} above the reserve"
    )
