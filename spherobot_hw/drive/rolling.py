"""Where a pendulum sphere has rolled to, from its motor and the tilt of its frame."""

import math
from typing import NamedTuple

from spherobot_planners.world.pose import Pose, wrap_angle


class AxleTilt(NamedTuple):
    """Attitude in the order of the mechanism: the axle rolls, and the frame pitches on it."""

    roll: float = 0.0
    pitch: float = 0.0

    @classmethod
    def of(cls, roll: float, pitch: float) -> "AxleTilt":
        """From roll and pitch by REP 103."""
        return cls(
            math.asin(math.sin(roll) * math.cos(pitch)),
            math.atan2(math.sin(pitch), math.cos(roll) * math.cos(pitch)),
        )

    @property
    def skew(self) -> float:
        """The heading of the frame's x axis, less the heading of travel."""
        return math.atan2(math.sin(self.roll) * math.sin(self.pitch), math.cos(self.pitch))


def ground_travel(
    radius: float, motor_travel: float, before: AxleTilt, after: AxleTilt
) -> tuple[float, float]:
    """Metres forward and to the left. The motor also counts the weight's swing, which goes
    nowhere, and a shell that leans has rolled sideways."""
    shell_travel = motor_travel + radius * wrap_angle(after.pitch - before.pitch)
    forward = shell_travel * math.cos((before.roll + after.roll) / 2)
    return forward, -radius * (after.roll - before.roll)


def moved(pose: Pose, forward: float, left: float, turn: float) -> Pose:
    cos, sin = math.cos(pose.yaw + turn / 2), math.sin(pose.yaw + turn / 2)
    x, y = pose.x + forward * cos - left * sin, pose.y + forward * sin + left * cos
    return Pose(x, y, wrap_angle(pose.yaw + turn))
