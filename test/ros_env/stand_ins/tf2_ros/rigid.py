"""Rigid motions in plain Python: a translation and an (x, y, z, w) quaternion."""

import math
from typing import NamedTuple


def _product(p, q):
    (x, y, z, w), (a, b, c, d) = p, q
    return (
        w * a + x * d + y * c - z * b,
        w * b + y * d + z * a - x * c,
        w * c + z * d + x * b - y * a,
        w * d - x * a - y * b - z * c,
    )


def _conjugate(q):
    return (-q[0], -q[1], -q[2], q[3])


def _rotated(vector, q):
    return _product(_product(q, (*vector, 0.0)), _conjugate(q))[:3]


def _mix(weight_a, a, weight_b, b):
    return tuple(weight_a * i + weight_b * j for i, j in zip(a, b, strict=True))


class Rigid(NamedTuple):
    shift: tuple = (0.0, 0.0, 0.0)
    turn: tuple = (0.0, 0.0, 0.0, 1.0)

    def __matmul__(self, other):
        shift = _mix(1, self.shift, 1, _rotated(other.shift, self.turn))
        return Rigid(shift, _product(self.turn, other.turn))

    def inverse(self):
        back = _conjugate(self.turn)
        return Rigid(_rotated([-part for part in self.shift], back), back)

    def towards(self, other, share):
        """Moves along the straight line and turns the short way round."""
        cosine = sum(i * j for i, j in zip(self.turn, other.turn, strict=True))
        angle = math.acos(min(abs(cosine), 1.0))
        keep, take = 1 - share, share
        if angle > 1e-6:
            keep, take = (math.sin(part * angle) / math.sin(angle) for part in (keep, take))
        return Rigid(
            _mix(1 - share, self.shift, share, other.shift),
            _mix(keep, self.turn, math.copysign(take, cosine), other.turn),
        )
