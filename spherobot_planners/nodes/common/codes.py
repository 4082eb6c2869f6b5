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
from spherobot_planners.mission.docking import failures as docking

NO_CLOCK = "use_sim_time is set, but nothing has come on /clock"


class NotYet(errors.StaleInput):
    """Something that a goal needs is missing, but may be about to appear."""

    longest_wait = math.inf


class ClockStands(NotYet):
    """Simulated time is paused, or is about to begin again. A goal waits until it runs."""


class NoTransform(NotYet):
    """tf has no fresh transform between two frames."""


class UnknownFrame(NoTransform):
    """The frame is none of the robot's own, so it is not worth a long wait."""

    longest_wait = 1.0


class PlannerSilent(NotYet):
    """The planner's process does not answer."""


class NoGoals(errors.InputError):
    """The list of poses is empty."""


class UnknownSmoother(errors.InputError):
    """No smoother has the id."""


class PathInCollision(errors.PlanningError):
    """The robot does not fit along a smoothed path."""


# The first row that fits both the failure and the action's result counts.
_NAMES: tuple[tuple[type[errors.SpherobotError], str], ...] = (
    (errors.UnknownPlanner, "INVALID_PLANNER"),
    (errors.UnknownController, "INVALID_CONTROLLER"),
    (errors.InvalidPath, "INVALID_PATH"),
    (UnknownSmoother, "INVALID_SMOOTHER"),
    (PathInCollision, "SMOOTHED_PATH_IN_COLLISION"),
    (docking.UnknownDock, "DOCK_NOT_IN_DB"),
    (docking.InvalidDock, "DOCK_NOT_VALID"),
    (docking.StagingFailed, "FAILED_TO_STAGE"),
    (docking.DockNotDetected, "FAILED_TO_DETECT_DOCK"),
    (docking.ApproachFailed, "FAILED_TO_CONTROL"),
    (docking.NotCharging, "FAILED_TO_CHARGE"),
    (NoGoals, "NO_VIAPOINTS_GIVEN"),
    (NoGoals, "NO_VALID_WAYPOINTS"),
    (NoGoals, "NO_WAYPOINTS_GIVEN"),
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
    (errors.Lost, "TF_ERROR"),
    (errors.StaleInput, "CONTROLLER_TIMED_OUT"),
    (errors.NoProgress, "FAILED_TO_MAKE_PROGRESS"),
    (errors.NoProgress, "TIMEOUT"),
    (errors.NoValidControl, "NO_VALID_CONTROL"),
    (errors.NoValidControl, "COLLISION_AHEAD"),
    (errors.ControlError, "FAILED_TO_CONTROL"),
)
# These pass on the controller's or the planner's code.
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
