"""Tours on a map: which goals can be visited, in which order, and by which paths."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from spherobot_planners.arrays import CancelCheck, Floats, Point
from spherobot_planners.errors import (
    GoalOccupied,
    NoPath,
    PlanningError,
    StartOccupied,
    StartOutsideMap,
)
from spherobot_planners.search.path import Path
from spherobot_planners.search.planner import Planner, checked_point
from spherobot_planners.search.terrain.planner import GroundPlanner
from spherobot_planners.tour.ordering import check_goal_count, order_goals
from spherobot_planners.wording import place_text
from spherobot_planners.world.polyline import last_point

Missed = dict[int, PlanningError]

HOME_SEARCH_STEP = 0.02  # m


@dataclass(frozen=True, eq=False)
class Tour:
    """`legs[k]` leads to goal `order[k]`; a closed tour that goes anywhere has one more, home."""

    start: Point
    order: list[int]
    legs: list[Path]
    missed: Missed

    @property
    def points(self) -> Floats:
        """All legs as one line; the start alone if no goal is visited."""
        if not self.legs:
            return np.array([self.start], dtype=np.float64)
        return np.vstack([self.legs[0].points, *(leg.points[1:] for leg in self.legs[1:])])

    @property
    def length(self) -> float:
        return float(sum(leg.length for leg in self.legs))


def plan_tour(
    planner: Planner,
    start: Point,
    goals: Sequence[Point],
    *,
    closed: bool = False,
    keep_last: bool = False,
    keep_order: bool = False,
    seed: int = 0,
    cancel: CancelCheck | None = None,
) -> Tour:
    """Paths through as many goals as can be visited. A bad start raises the planner's error."""
    if keep_order:
        if tour := _in_turn(planner, start, goals, closed, cancel):
            return tour
        costs = _costs(planner, start, goals, cancel)
        stops = _longest_chain(costs, list(range(len(costs))), closed, keep_last)
        wanted, missed = _split_goals(planner, start, goals, stops, closed, cancel)
    else:
        wanted, missed = order_tour(
            planner, start, goals, closed=closed, keep_last=keep_last, seed=seed, cancel=cancel
        )
    return _joined(planner, start, goals, wanted, missed, closed, cancel)


def _in_turn(
    planner: Planner, start: Point, goals: Sequence[Point], closed: bool, cancel: CancelCheck | None
) -> Tour | None:
    """The goals as listed, with no cost matrix; None if one-way routes call for a choice."""
    _check_start(planner, start, cancel)
    places = [checked_point(f"goal {index}", goal) for index, goal in enumerate(goals)]
    try:
        tour = _joined(planner, start, places, range(len(places)), {}, closed, cancel)
    except PlanningError:  # no way home
        return None
    for index in tour.missed:
        if not (error := _failure(planner, start, places[index], cancel)):
            return None
        tour.missed[index] = error
    return tour


def _joined(
    planner: Planner,
    start: Point,
    goals: Sequence[Point],
    wanted: Sequence[int],
    missed: Missed,
    closed: bool,
    cancel: CancelCheck | None,
) -> Tour:
    legs: list[Path] = []
    order, here = [], start
    for index in wanted:
        try:
            leg = planner.plan(here, goals[index], cancel=cancel)
        except PlanningError as error:
            missed[index] = error
            continue
        order.append(index)
        legs.append(leg)
        here = last_point(leg.points)
    if closed and legs:
        legs.append(_way_home(planner, here, legs[0], cancel))
    if isinstance(planner, GroundPlanner):
        legs = planner.with_best_modes(legs)
    return Tour(start, order, legs, dict(sorted(missed.items())))


def order_tour(
    planner: Planner,
    start: Point,
    goals: Sequence[Point],
    *,
    closed: bool = False,
    keep_last: bool = False,
    seed: int = 0,
    cancel: CancelCheck | None = None,
) -> tuple[list[int], Missed]:
    """Indices of the goals to visit, in the best order, and why each other goal is left out."""
    costs = _costs(planner, start, goals, cancel)
    last = len(goals) if keep_last else None
    # A place reaches all that the places after it reach, so this runs with any one-way links.
    reach = np.isfinite(costs).sum(axis=1)
    downstream = sorted(range(len(costs)), key=lambda stop: (stop > 0, stop == last, -reach[stop]))
    stops = _longest_chain(costs, downstream, closed, keep_last)
    fixed = len(stops) - 1 if stops[-1] == last else None
    order = order_goals(costs[np.ix_(stops, stops)], closed, seed, last=fixed, cancel=cancel)
    return _split_goals(planner, start, goals, [stops[index] for index in order], closed, cancel)


def _costs(
    planner: Planner, start: Point, goals: Sequence[Point], cancel: CancelCheck | None
) -> Floats:
    """Between stops: the start is stop 0, and goal k is stop k + 1."""
    check_goal_count(len(goals))
    _check_start(planner, start, cancel)
    places = [start, *(checked_point(f"goal {index}", goal) for index, goal in enumerate(goals))]
    costs = planner.costs(places, cancel=cancel)
    # A goal that the planner moves off an obstacle is left from where it was moved to.
    moved = False
    for stop in _dead_ends(costs):
        with suppress(PlanningError):
            end = last_point(planner.plan(start, places[stop], cancel=cancel).points)
            moved |= end != places[stop]
            places[stop] = end
    if moved:
        costs = planner.costs(places, cancel=cancel)
    # A robot may leave a start that is too near a wall to be a goal; see `_way_home`.
    stuck = _dead_ends(costs)
    if stuck and isinstance(_failure(planner, places[stuck[0]], start, cancel), GoalOccupied):
        costs[:, 0] = costs[0]
    return costs


def _check_start(planner: Planner, start: Point, cancel: CancelCheck | None) -> None:
    error = _failure(planner, start, start, cancel)
    if isinstance(error, StartOutsideMap | StartOccupied):
        raise error


def _dead_ends(costs: Floats) -> list[int]:
    return np.flatnonzero(np.isfinite(costs[0]) & np.isinf(costs[:, 0])).tolist()


def _way_home(planner: Planner, here: Point, first_leg: Path, cancel: CancelCheck | None) -> Path:
    """To the start, or else to the first place on the way out where the robot fits."""
    start = first_leg.points[0]
    try:
        return planner.plan(here, start, cancel=cancel)
    except GoalOccupied:
        for place in _places_along(first_leg):
            with suppress(GoalOccupied):
                path = planner.plan(here, place, cancel=cancel)
                note = (
                    "The start is too near an obstacle to return to, "
                    f"so the tour ends {math.dist(start, place):.3g} m from it."
                )
                return replace(path, notes=(*path.notes, note))
        raise


def _places_along(path: Path) -> Iterator[Floats]:
    for here, there in pairwise(path.points):
        steps = math.ceil(math.dist(here, there) / HOME_SEARCH_STEP)
        yield from np.linspace(here, there, steps + 1)[1:]


def _longest_chain(costs: Floats, stops: list[int], closed: bool, keep_last: bool) -> list[int]:
    """The most of `stops` that can be visited in the given order; of those, the cheapest."""
    links = costs[np.ix_(stops, stops)]
    visits = np.zeros(len(stops), dtype=np.intp)
    spent = np.zeros(len(stops))
    previous = np.zeros(len(stops), dtype=np.intp)

    def best_arrival(totals: Floats) -> int:
        most = visits[: len(totals)].max(where=np.isfinite(totals), initial=0)
        return int(np.where(visits[: len(totals)] == most, totals, np.inf).argmin())

    for stop in range(1, len(stops)):
        totals = spent[:stop] + links[:stop, stop]
        source = previous[stop] = best_arrival(totals)
        visits[stop], spent[stop] = visits[source] + 1, totals[source]
    if closed:
        spent[1:] += links[1:, 0]
    chain = [len(stops) - 1 if keep_last and np.isfinite(spent[-1]) else best_arrival(spent)]
    while chain[-1]:
        chain.append(int(previous[chain[-1]]))
    return [stops[index] for index in reversed(chain)]


def _split_goals(
    planner: Planner,
    start: Point,
    goals: Sequence[Point],
    stops: list[int],
    closed: bool,
    cancel: CancelCheck | None,
) -> tuple[list[int], Missed]:
    order = [stop - 1 for stop in stops[1:]]
    missed = {
        index: _why_missed(planner, start, goals[index], closed, cancel)
        for index in sorted(set(range(len(goals))) - set(order))
    }
    return order, missed


def _why_missed(
    planner: Planner, start: Point, goal: Point, closed: bool, cancel: CancelCheck | None
) -> PlanningError:
    if error := _failure(planner, start, goal, cancel):
        return error
    place = f"the goal {place_text(goal)}"
    if closed and (error := _failure(planner, goal, start, cancel)):
        return NoPath(f"there is no way back to the start from {place}: {error}")
    return NoPath(f"{place} can be reached, but one-way routes part it from the other goals")


def _failure(
    planner: Planner, start: Point, goal: Point, cancel: CancelCheck | None
) -> PlanningError | None:
    try:
        planner.plan(start, goal, cancel=cancel)
    except PlanningError as error:
        return error
    return None
