"""Range readings, laid flat in the odometry frame."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from spherobot_planners.arrays import Floats, Point
from spherobot_planners.perception import _returns
from spherobot_planners.world.pose import Pose

_CONE_BEAMS = 9
_BLIND_SHARE = 0.95
_UPRIGHT = np.eye(4)


@dataclass(frozen=True)
class Scan:
    """Beams from `origin`, sorted by their bearing (-pi to pi).

    A range is finite for a return, infinite for a beam that met nothing within `range_max`,
    and NaN for a beam that says nothing. `spacing` is the angle between neighbouring beams.
    """

    time: float
    origin: Point
    bearings: Floats
    ranges: Floats
    range_max: float
    spacing: float
    slopes: Floats | None = None
    """For a tilted lidar: how far each beam rises in a metre."""
    height: float = 0.0
    """Of a tilted lidar, above the ground."""
    ground_ranges: Floats | None = None
    """Where each beam meets the ground; infinite if it does not. See `tilt.without_ground`."""
    overhead_ranges: Floats | None = None
    """Where each beam rises over what could block the robot."""
    turn_rate: float = 0.0
    """How fast the robot turned meanwhile, which blurs where far returns lie."""
    heading: float = 0.0
    """The robot's."""
    sight: float = math.inf
    """How far ahead a tilted lidar can tell an obstacle from the ground."""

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
        height: float = 0.0,
        time_increment: float = 0.0,
        velocity: tuple[float, float] = (0.0, 0.0),
    ) -> "Scan":
        """From a LaserScan's fields. `mount` is the sensor's 4 x 4 pose above the level `robot`.

        With a `height` above the ground, a tilted scan keeps the slope of each beam.
        """
        numbers = (*robot, angle_min, angle_increment, time_increment, range_min)
        if not (all(map(math.isfinite, numbers)) and range_max > 0):
            return cls(time, (0.0, 0.0), np.empty(0), np.empty(0), 0.0, 0.0)
        mount = _UPRIGHT if mount is None else np.asarray(mount, dtype=np.float64)
        bearings, measured, slopes = _returns.lay_flat(
            np.ascontiguousarray(ranges, dtype=np.float64).ravel(),
            angle_min,
            angle_increment,
            range_min,
            range_max,
            body_radius,
            mount,
            robot.yaw,
            velocity[0] * time_increment,
            velocity[1] * time_increment,
        )
        cos, sin = math.cos(robot.yaw), math.sin(robot.yaw)
        origin = (
            robot.x + cos * mount[0, 3] - sin * mount[1, 3],
            robot.y + sin * mount[0, 3] + cos * mount[1, 3],
        )
        order = bearings.argsort(kind="stable")
        return cls(
            time,
            origin,
            bearings[order],
            measured[order],
            range_max,
            abs(angle_increment),
            slopes[order] if height and mount[2, :2].any() else None,
            height,
            turn_rate=velocity[1],
            heading=robot.yaw,
        )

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

    @cached_property
    def clear_ranges(self) -> Floats:
        """How far along each beam its passing shows that the way is free."""
        if self.ground_ranges is None or self.overhead_ranges is None:
            return np.full(len(self.ranges), np.inf)
        return np.minimum(self.ground_ranges, self.overhead_ranges)

    @property
    def is_blind(self) -> bool:
        """Whether it says nothing, or nothing ahead. A tilted lidar may see only ground there."""
        says_nothing = np.isnan(self.ranges)
        ahead = says_nothing[np.cos(self.bearings - self.heading) > 0]
        is_blind_ahead = self.slopes is None and len(ahead) and ahead.mean() > _BLIND_SHARE
        return bool(says_nothing.all() or is_blind_ahead)

    def free_beyond(self, points: Floats) -> Floats:
        """How far past each point both beams beside it reach; NaN where they say nothing."""
        return _returns.free_beyond(self, points)
