"""Positions with a heading, in the map frame."""

import math
from typing import NamedTuple

from spherobot_planners.arrays import Point


class Pose(NamedTuple):
    x: float
    y: float
    yaw: float = 0.0

    @property
    def point(self) -> Point:
        return self.x, self.y


class Goal(NamedTuple):
    """A place to go. With no `yaw`, any final heading will do."""

    x: float
    y: float
    yaw: float | None = None
    name: str = ""

    @property
    def point(self) -> Point:
        return self.x, self.y


def wrap_angle(angle: float) -> float:
    """The same direction, between -pi and pi."""
    return math.remainder(angle, math.tau)
