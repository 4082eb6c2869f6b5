"""What the controller is told, and what it answers."""

import math
from typing import NamedTuple

from spherobot_planners.errors import SpherobotError
from spherobot_planners.world.pose import Pose

MOST_AHEAD = 1.0
"""Seconds by which a reading's stamp may be ahead of the clock."""
OTHER_CLOCK = 3600.0
"""Seconds of age beyond which a stamp is not late, but from another clock."""


class Velocity(NamedTuple):
    speed: float = 0.0
    yaw_rate: float = 0.0


STOP = Velocity()


class RobotState(NamedTuple):
    """The newest odometry, and the localiser's word on where the odometry frame lies."""

    pose: Pose
    """In the odometry frame."""
    velocity: Velocity
    localization_time: float
    odometry_time: float
    frame: Pose = Pose(0.0, 0.0)
    roll: float | None = None
    """Of a body that reports its tilt."""

    def is_finite(self) -> bool:
        return all(map(math.isfinite, (*self.pose, *self.velocity, *self.frame)))


class DriveStatus(NamedTuple):
    """The state of the last task. Once it is not `active`, `error` tells how it ended."""

    active: bool = False
    error: SpherobotError | None = None
    remaining: float = 0.0


def towards(value: float, target: float, step: float) -> float:
    """`value` moved towards `target` by at most `step`."""
    return min(max(target, value - step), value + step)
