"""Range readings, laid flat in the map frame."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from spherobot_planners.arrays import Floats, Point
from spherobot_planners.world.pose import Pose

_CONE_BEAMS = 9


@dataclass(frozen=True)
class Sweep:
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
    ) -> "Sweep":
        """From a LaserScan's fields. `mount` is the 4 x 4 pose of the sensor on the robot."""
        measured = np.array(ranges, dtype=np.float64).ravel()
        usable = (measured > 0) & (measured >= range_min) & (measured <= range_max)
        measured[~(usable | (measured == math.inf))] = math.nan
        if not all(map(math.isfinite, (*robot, angle_min, angle_increment))):
            return cls(time, (0.0, 0.0), np.empty(0), np.empty(0), 0.0, 0.0)

        mount = np.eye(4) if mount is None else mount
        angles = angle_min + angle_increment * np.arange(len(measured))
        x, y = mount[:2, :2] @ np.array([np.cos(angles), np.sin(angles)])
        reach = np.where(usable, measured, math.nan)
        on_body = np.hypot(mount[0, 3] + reach * x, mount[1, 3] + reach * y) < body_radius
        measured[on_body] = math.nan
        measured[usable] *= np.hypot(x, y)[usable]

        cos, sin = math.cos(robot.yaw), math.sin(robot.yaw)
        bearings = np.arctan2(sin * x + cos * y, cos * x - sin * y)
        origin = (
            robot.x + cos * mount[0, 3] - sin * mount[1, 3],
            robot.y + sin * mount[0, 3] + cos * mount[1, 3],
        )
        order = np.argsort(bearings, kind="stable")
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
    ) -> "Sweep":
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
        bearings, ranges = self.bearings[hit], self.ranges[hit]
        return np.column_stack([ranges * np.cos(bearings), ranges * np.sin(bearings)]) + self.origin

    @property
    def is_blind(self) -> bool:
        return bool(np.isnan(self.ranges).all())

    def free_beyond(self, points: Floats) -> Floats:
        """How far past each point both beams beside it reach; NaN where they say nothing."""
        if not len(self.bearings):
            return np.full(len(points), math.nan)
        x, y = (points - self.origin).T
        bearings = np.arctan2(y, x)
        after = np.searchsorted(self.bearings, bearings) % len(self.bearings)
        between = (self.bearings[after] - self.bearings[after - 1]) % math.tau
        reach = np.minimum(np.minimum(self.ranges[after], self.ranges[after - 1]), self.range_max)
        return np.where(between <= 2.5 * self.spacing, reach - np.hypot(x, y), math.nan)
