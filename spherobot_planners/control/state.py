"""What the controller is told, and what it answers."""

import math
from typing import NamedTuple

from spherobot_planners.errors import SpherobotError
from spherobot_planners.world.pose import Pose

OTHER_CLOCK = 3600.0
"""Seconds of age beyond which a stamp is not late, but from another clock."""


class Velocity(NamedTuple):
    speed: float = 0.0
    yaw_rate: float = 0.0


STOP = Velocity()


class RobotState(NamedTuple):
    """The newest pose and measured velocity, each with the time at which it was true."""

    pose: Pose
    velocity: Velocity
    pose_time: float
    odometry_time: float

    def is_finite(self) -> bool:
        return all(map(math.isfinite, (*self.pose, *self.velocity)))


class DriveStatus(NamedTuple):
    """The state of the last task. Once it is not `active`, `error` tells how it ended."""

    active: bool = False
    error: SpherobotError | None = None
    remaining: float = 0.0


def towards(value: float, target: float, step: float) -> float:
    """`value` moved towards `target` by at most `step`."""
    return min(max(target, value - step), value + step)
