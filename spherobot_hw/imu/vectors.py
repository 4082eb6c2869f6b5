"""Vectors as tuples: for three numbers, numpy is ten times slower."""

import math

from spherobot_hw.imu.chips import Vector

ZERO: Vector = (0.0, 0.0, 0.0)


def add(base: Vector, other: Vector, weight: float = 1.0) -> Vector:
    return base[0] + weight * other[0], base[1] + weight * other[1], base[2] + weight * other[2]


def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def unit(vector: Vector) -> Vector:
    return add(ZERO, vector, 1 / math.hypot(*vector))


def turned_against(vector: Vector, turn: Vector) -> Vector:
    """A vector that is fixed in the world, as seen after the viewer has made a small turn."""
    change = cross(vector, turn)
    return add(add(vector, change), cross(change, turn), 0.5)
