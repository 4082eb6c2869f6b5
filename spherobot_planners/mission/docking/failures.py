"""The ways in which docking fails. Each has a code of its own in Nav2."""

from spherobot_planners.errors import InputError, SpherobotError


class UnknownDock(InputError):
    """No dock has the name."""


class InvalidDock(InputError):
    """The dock's type or pose cannot be used, or there is no dock to leave."""


class StagingFailed(SpherobotError):
    """The robot did not get to where the approach starts."""


class DockNotDetected(SpherobotError):
    """The detector does not see the dock."""


class ApproachFailed(SpherobotError):
    """The robot did not get into the dock, or out of it."""


class NotCharging(SpherobotError):
    """The robot is in the dock, but its battery does not charge."""
