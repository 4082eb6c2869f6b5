"""Range readings, laid flat in the map frame."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from spherobot_planners.arrays import Floats, Point
from spherobot_planners.perception import _returns
from spherobot_planners.world.pose import Pose

_CONE_BEAMS = 9
_UPRIGHT = np.eye(4)


@dataclass(frozen=True)
class Scan:
    """Beams from `origin`, sorted by their bearing in the map frame (-pi to pi).

    A range is finite for a return, infinite for a beam that met nothing within `range_max`,
    and NaN for a beam that says nothing. `spacing` is the angle between neighbouring beams.
    """

    time: float
    origin: Point
    bearings: Floats
    ranges: Floats
    range_max: float
    spacing: float

    @classmethod
    def from_laser(
        cls,
        time: float,
        robot: Pose,
        ranges: ArrayLike,
        *,
        angle_min: float,
        angle_increment: float,
        range_min: float,
        range_max: float,
        body_radius: float = 0.0,
        mount: Floats | None = None,
    ) -> "Scan":
        """From a LaserScan's fields. `mount` is the 4 x 4 pose of the sensor on the robot."""
        if not all(map(math.isfinite, (*robot, angle_min, angle_increment))):
            return cls(time, (0.0, 0.0), np.empty(0), np.empty(0), 0.0, 0.0)
        mount = _UPRIGHT if mount is None else np.asarray(mount, dtype=np.float64)
        bearings, measured = _returns.lay_flat(
            np.ascontiguousarray(ranges, dtype=np.float64).ravel(),
            angle_min,
            angle_increment,
            range_min,
            range_max,
            body_radius,
            mount,
            robot.yaw,
        )
        cos, sin = math.cos(robot.yaw), math.sin(robot.yaw)
        origin = (
            robot.x + cos * mount[0, 3] - sin * mount[1, 3],
            robot.y + sin * mount[0, 3] + cos * mount[1, 3],
        )
        order = bearings.argsort(kind="stable")
        return cls(time, origin, bearings[order], measured[order], range_max, abs(angle_increment))

    @classmethod
    def from_ranger(
        cls,
        time: float,
        robot: Pose,
        distance: float,
        *,
        field_of_view: float,
        range_min: float,
        range_max: float,
        mount: Floats | None = None,
    ) -> "Scan":
        """From an ultrasonic reading: an arc across the cone, since the echo has no bearing."""
        return cls.from_laser(
            time,
            robot,
            np.full(_CONE_BEAMS, math.inf if distance >= range_max else distance),
            angle_min=-field_of_view / 2,
            angle_increment=field_of_view / (_CONE_BEAMS - 1),
            range_min=range_min,
            range_max=range_max,
            mount=mount,
        )

    @cached_property
    def points(self) -> Floats:
        """The returns, in order of bearing."""
        hit = np.isfinite(self.ranges)
        places = self.ranges[hit] * np.exp(1j * self.bearings[hit]) + complex(*self.origin)
        return places[:, None].view(np.float64)

    @property
    def is_blind(self) -> bool:
        return bool(np.isnan(self.ranges).all())

    def free_beyond(self, points: Floats) -> Floats:
        """How far past each point both beams beside it reach; NaN where they say nothing."""
        return _returns.free_beyond(self, points)
