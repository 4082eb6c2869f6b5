"""Positions with a heading, and changes of frame in the plane."""

import math
from typing import NamedTuple

import numpy as np

from spherobot_planners.arrays import Floats, Point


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


def compose(first: Pose, second: Pose) -> Pose:
    """`second`, which is given relative to `first`, in the frame that `first` is given in."""
    cos, sin = math.cos(first.yaw), math.sin(first.yaw)
    x, y = cos * second.x - sin * second.y, sin * second.x + cos * second.y
    return Pose(first.x + x, first.y + y, wrap_angle(first.yaw + second.yaw))


def inverse(pose: Pose) -> Pose:
    return compose(Pose(0.0, 0.0, -pose.yaw), Pose(-pose.x, -pose.y))


def frame_between(outer: Pose, inner: Pose) -> Pose:
    """Where one frame lies in another, from the same body's pose in each."""
    turned = compose(Pose(0.0, 0.0, outer.yaw - inner.yaw), inner)
    return Pose(outer.x - turned.x, outer.y - turned.y, wrap_angle(outer.yaw - inner.yaw))


def transformed(frame: Pose, points: Floats) -> Floats:
    """(N, 2) points that are given relative to `frame`, in the frame that it is given in."""
    cos, sin = math.cos(frame.yaw), math.sin(frame.yaw)
    return points @ np.array([[cos, sin], [-sin, cos]]) + frame.point


def along_arc(pose: Pose, length: float, turn: float) -> Pose:
    """Where `pose` ends after driving `length` metres while turning through `turn` radians."""
    chord = length * (math.sin(turn / 2) / (turn / 2) if turn else 1.0)
    heading = pose.yaw + turn / 2
    x, y = pose.x + chord * math.cos(heading), pose.y + chord * math.sin(heading)
    return Pose(x, y, wrap_angle(pose.yaw + turn))


def between(first: Pose, second: Pose, share: float) -> Pose:
    """The pose that lies `share` of the way from `first` to `second`."""
    x, y = first.x + share * (second.x - first.x), first.y + share * (second.y - first.y)
    return Pose(x, y, wrap_angle(first.yaw + share * wrap_angle(second.yaw - first.yaw)))
