"""The one table between named failures and Nav2's error codes."""

import math
from typing import Any

from nav2_msgs.action import (
    ComputePathThroughPoses,
    ComputePathToPose,
    FollowPath,
    NavigateThroughPoses,
    NavigateToPose,
)

from spherobot_planners import errors

NO_CLOCK = "use_sim_time is set, but nothing has come on /clock"


class NotYet(errors.StaleInput):
    """Something that a goal needs is missing, but may be about to appear."""

    longest_wait = math.inf


class NoTransform(NotYet):
    """tf has no fresh transform between two frames."""


class UnknownFrame(NoTransform):
    """The frame is none of the robot's own, so it is not worth a long wait."""

    longest_wait = 1.0


class PlannerSilent(NotYet):
    """The planner's process does not answer."""


class NoGoals(errors.InputError):
    """The list of poses is empty."""


# The first row that fits both the failure and the action's result counts.
_NAMES: tuple[tuple[type[errors.SpherobotError], str], ...] = (
    (errors.UnknownPlanner, "INVALID_PLANNER"),
    (errors.UnknownController, "INVALID_CONTROLLER"),
    (errors.InvalidPath, "INVALID_PATH"),
    (NoGoals, "NO_VIAPOINTS_GIVEN"),
    (errors.InputError, "INVALID_INPUT"),
    (errors.StartOutsideMap, "START_OUTSIDE_MAP"),
    (errors.GoalOutsideMap, "GOAL_OUTSIDE_MAP"),
    (errors.StartOccupied, "START_OCCUPIED"),
    (errors.GoalOccupied, "GOAL_OCCUPIED"),
    (errors.NoPath, "NO_VALID_PATH"),
    (errors.PlanningTimeout, "TIMEOUT"),
    (PlannerSilent, "TIMEOUT"),
    (errors.TimeLimit, "TIMEOUT"),
    (NoTransform, "TF_ERROR"),
    (errors.StaleInput, "CONTROLLER_TIMED_OUT"),
    (errors.NoProgress, "FAILED_TO_MAKE_PROGRESS"),
    (errors.NoProgress, "TIMEOUT"),
    (errors.NoValidControl, "NO_VALID_CONTROL"),
    (errors.NoValidControl, "COLLISION_AHEAD"),
)
# These have no codes of their own, and pass on the controller's or the planner's.
_PLANNER_OF = {NavigateToPose: ComputePathToPose, NavigateThroughPoses: ComputePathThroughPoses}


def code_of(error: errors.SpherobotError, action: Any) -> int:
    if action in _PLANNER_OF:
        driving = isinstance(error, errors.ControlError) and not isinstance(error, PlannerSilent)
        action = FollowPath if driving else _PLANNER_OF[action]
    names = [name for kind, name in _NAMES if isinstance(error, kind)] + ["UNKNOWN"]
    return next((getattr(action.Result, name) for name in names if hasattr(action.Result, name)), 0)


def error_of(code: int, message: str, action: Any) -> errors.SpherobotError:
    """The failure that another node has reported."""
    kinds = (kind for kind, name in _NAMES if getattr(action.Result, name, None) == code)
    return next(kinds, errors.SpherobotError)(message or f"{action.__name__} failed with {code}")
