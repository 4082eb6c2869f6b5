"""What `--battery` does to `plan` and `tour`."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from spherobot_planners.errors import BeyondBattery, InputError
from spherobot_planners.wording import joules_text, place_text

if TYPE_CHECKING:
    from spherobot_planners.search.path import Path as Route
    from spherobot_planners.tour.planning import Tour
    from spherobot_planners.world.pose import Goal


def available_energy(arguments: argparse.Namespace) -> float | None:
    """Joules above the reserve; None with no --battery."""
    from spherobot_planners.tour.budget import BudgetSettings

    if arguments.battery is None:
        if arguments.reserve is not None:
            raise InputError("--reserve needs --battery")
        return None
    if not arguments.battery > 0:
        raise InputError(f"--battery must be above 0 J, not {arguments.battery}")
    reserve = {} if arguments.reserve is None else {"reserve": arguments.reserve}
    return BudgetSettings(arguments.battery).updated(reserve).above_reserve()


def check_path(planner: Any, path: Route, available: float | None) -> None:
    from spherobot_planners.tour.budget import leg_energy

    if available is not None and (need := leg_energy(planner, path.points)) > available:
        raise BeyondBattery(
            f"the goal {place_text(path.points[-1])} is beyond the battery: the way there takes "
            f"{joules_text(need)}, with {joules_text(available)} above the reserve"
        )


def fit_tour(
    planner: Any, tour: Tour, goals: Sequence[Goal], arguments: argparse.Namespace, available: float
) -> tuple[Tour, str, dict[str, Any]]:
    """The tour within the battery, with a line and JSON members that say what was needed."""
    from spherobot_planners.tour.budget import BudgetRequest, tour_within_battery

    points, rules = [goal.point for goal in goals], (arguments.keep_order, arguments.keep_last)
    budget_request = BudgetRequest(
        tour.start, tour.start, points, tour.order, arguments.closed, *rules
    )
    tour, allowance = tour_within_battery(planner, tour, budget_request, available)
    line = (
        f"Battery: the whole tour needs {joules_text(allowance.asked)}, "
        f"with {joules_text(available)} above the reserve"
    )
    return tour, line, {"needed_energy_j": allowance.asked, "available_energy_j": available}
