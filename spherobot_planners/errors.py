"""Every way of failing, by name. The message of each is written for the user."""


class SpherobotError(Exception):
    """Base of all failures that are expected and explained."""


class InputError(SpherobotError, ValueError):
    """A file, setting or argument cannot be used; the message names it and the cause."""


class UnknownPlanner(InputError):
    """No planner is registered under the id."""


class UnknownController(InputError):
    """No controller is registered under the id."""


class InvalidPath(InputError):
    """A path to follow is empty or not finite."""


class Cancelled(SpherobotError):
    """The caller withdrew the request."""


class PlanningError(SpherobotError):
    """No path can be given."""


class StartOutsideMap(PlanningError):
    """The start lies off the map."""


class GoalOutsideMap(PlanningError):
    """The goal lies off the map."""


class StartOccupied(PlanningError):
    """The start lies in an obstacle, or too near one to leave."""


class GoalOccupied(PlanningError):
    """The robot does not fit at the goal, or within its tolerance."""


class NoPath(PlanningError):
    """Start and goal are free, but nothing joins them."""


class Obstructed(NoPath):
    """The map has a way, but something that the robot has sensed blocks it for now."""


class StartOnNoData(StartOccupied):
    """The terrain has no height at the start."""


class GoalOnNoData(GoalOccupied):
    """The terrain has no height at the goal."""


class StartTooSteep(StartOccupied):
    """The ground at the start is steeper than allowed."""


class GoalTooSteep(GoalOccupied):
    """The ground at the goal is steeper than allowed."""


class BeyondCliff(NoPath):
    """Every way to the goal is too steep."""


class BeyondNoData(NoPath):
    """Every way to the goal crosses cells that have no height."""


class BeyondBattery(NoPath):
    """The battery does not hold enough for the goal."""


class PlanningTimeout(PlanningError):
    """The planner gave no answer in time."""


class ControlError(SpherobotError):
    """A path cannot be followed."""


class NoProgress(ControlError):
    """The robot is not getting anywhere."""


class NoValidControl(ControlError):
    """Every command that the robot could take leads into an obstacle."""


class StaleInput(ControlError):
    """A sensor, the pose or another node went silent."""


class Lost(StaleInput):
    """The robot cannot be where its localiser says, or no longer knows where it is."""


class BatteryEmpty(ControlError):
    """The battery ran out on the way."""


class TimeLimit(SpherobotError):
    """The mission ran out of time."""


class DeviceError(SpherobotError):
    """A device, or a tool that serves it, is absent or misbehaves."""


class SpherobotWarning(UserWarning):
    """Input was usable, but probably not what the user meant."""
