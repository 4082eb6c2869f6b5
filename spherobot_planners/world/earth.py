"""Where a map lies on Earth. Latitude and longitude are degrees of WGS 84, as receivers give."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from spherobot_planners.arrays import Floats, Point
from spherobot_planners.errors import InputError
from spherobot_planners.world.pose import Pose, compose, inverse, wrap_angle

WGS84 = "EPSG:4326"
NO_DATUM = (
    "the map has no datum; state the latitude and longitude of its point (0, 0) as "
    "`datum: [LAT, LON]` in its YAML file or with --datum, or give a terrain's `crs`"
)
_EQUATOR, _ECCENTRICITY_SQUARED = 6378137.0, 0.00669437999014
_FAR = 1000.0  # metres off a map, beyond which a place is a mistake and not a goal to be missed
_STEP = 1e-5  # degrees, about a metre


@dataclass(frozen=True)
class Georeference:
    """Converts between a map frame and latitude and longitude.

    Attributes:
        crs: The coordinate reference system, in any form that pyproj reads.
        metres: The size of its unit along its x and its y.
        frame: The pose of the map frame in it, in those metres.
        geographic: Whether its x and y are longitude and latitude.
    """

    crs: str
    metres: Point = (1.0, 1.0)
    frame: Pose = Pose(0.0, 0.0)  # noqa: RUF009 (a tuple)
    geographic: bool = False

    @classmethod
    def at_datum(cls, datum: ArrayLike) -> "Georeference":
        """From the origin's latitude and longitude, and perhaps the x axis's yaw from east."""
        latitude, longitude, yaw = checked_datum(datum)
        crs = f"+proj=aeqd +lat_0={latitude!r} +lon_0={longitude!r} +datum=WGS84 +type=crs"
        return cls(crs, frame=Pose(0.0, 0.0, yaw))

    @classmethod
    def of_degrees(
        cls, west: float, south: float, middle: float, crs: str = WGS84
    ) -> "Georeference":
        """Metres east and north of a corner, at the scale of the latitude `middle`."""
        east, north = _metres_in_degree(middle)
        return cls(crs, (east, north), Pose(west * east, south * north), geographic=True)

    def to_map(self, latitude: float, longitude: float) -> Point:
        """The place in the map frame. Raises `InputError` if there is no such place."""
        check_degrees(latitude, longitude)
        x, y = _transformed(WGS84, self.crs, longitude, latitude)
        if not (math.isfinite(x) and math.isfinite(y)):
            place = degrees_text(latitude, longitude)
            raise InputError(f"{place} is beyond the reach of the map's projection")
        if self.geographic:
            west = self.frame.x / self.metres[0]
            x = west + math.remainder(x - west, 360)
        offset = Pose(x * self.metres[0] - self.frame.x, y * self.metres[1] - self.frame.y)
        return compose(Pose(0.0, 0.0, -self.frame.yaw), offset).point

    def to_degrees(self, x: float, y: float) -> tuple[float, float]:
        """Latitude and longitude of a point in the map frame."""
        x, y = compose(self.frame, Pose(x, y)).point
        longitude, latitude = _transformed(self.crs, WGS84, x / self.metres[0], y / self.metres[1])
        if not (math.isfinite(longitude) and abs(latitude) <= 90):
            raise InputError("the map's coordinates lie off the Earth in its reference system")
        return float(latitude), math.remainder(longitude, 360)

    def east_yaw(self, x: float, y: float) -> float:
        """The yaw of true east at a point. Add it to a yaw from east, for a yaw in the map."""
        latitude, longitude = self.to_degrees(x, y)
        (x0, y0), (x1, y1) = (self.to_map(latitude, longitude + side) for side in (0, _STEP))
        return math.atan2(y1 - y0, x1 - x0)

    def shifted(self, x: float, y: float, yaw: float = 0.0) -> "Georeference":
        """For a new map frame, which has this pose in the present one."""
        return replace(self, frame=compose(self.frame, Pose(x, y, yaw)))

    def pose_of(self, other: "Georeference") -> Pose:
        """Where another map frame lies in this one."""
        if other.crs == self.crs and other.metres == self.metres:
            return compose(inverse(self.frame), other.frame)
        x, y = self.to_map(*other.to_degrees(0.0, 0.0))
        return Pose(x, y, wrap_angle(self.east_yaw(x, y) - other.east_yaw(0.0, 0.0)))


class Placed(Protocol):
    """A map or a terrain."""

    georeference: Georeference | None

    @property
    def corners(self) -> Floats: ...


def georeference_of(world: Placed | None, what: str = "a place is given") -> Georeference:
    """Raises `InputError` if there is none; `what` begins its message."""
    if world is None or world.georeference is None:
        raise InputError(f"{what} in latitude and longitude, but {NO_DATUM}")
    return world.georeference


def place_on(world: Placed | None, latitude: float, longitude: float) -> Point:
    """Like `to_map`, but refuses a place that is far off the map, and says why it may be."""
    georeference = georeference_of(world)
    assert world is not None
    if _metres_off(world, latitude, longitude) <= _FAR:
        return georeference.to_map(latitude, longitude)
    middle = georeference.to_degrees(*world.corners.mean(axis=0))
    given, there = degrees_text(latitude, longitude), degrees_text(*(round(d, 5) for d in middle))
    if _metres_off(world, longitude, latitude) <= _FAR:
        raise InputError(
            f"latitude and longitude are swapped: {given} is far from the map, at {there}"
        )
    check_degrees(latitude, longitude)
    kilometres = _pyproj().Geod(ellps="WGS84").inv(longitude, latitude, *middle[::-1])[2] / 1000
    kind = "terrain" if hasattr(world, "heights") else "map"
    raise InputError(
        f"{given} is outside the {kind}, {kilometres:,.1f} km from its middle at {there}"
    )


def looks_like_degrees(world: Placed | None, point: Point) -> bool:
    """Whether a point in metres would lie on the map if it were degrees, in either order."""
    if world is None or world.georeference is None or max(map(abs, point)) > 180:
        return False
    is_round = all(round(value, 2) == value for value in point)  # a kilometre, as degrees
    return not is_round and 0 in (_metres_off(world, *point), _metres_off(world, *point[::-1]))


def _metres_off(world: Placed, latitude: float, longitude: float) -> float:
    try:
        point = georeference_of(world).to_map(latitude, longitude)
    except InputError:
        return math.inf
    corners = world.corners
    return math.dist(point, np.clip(point, corners.min(axis=0), corners.max(axis=0)))


def check_degrees(latitude: float, longitude: float) -> None:
    if not (math.isfinite(latitude) and math.isfinite(longitude)):
        raise InputError(f"latitude and longitude must be numbers, not {latitude}, {longitude}")
    if abs(latitude) > 90:
        hint = "; are they swapped?" if abs(latitude) <= 180 and abs(longitude) <= 90 else ""
        raise InputError(
            f"{degrees_text(latitude, longitude)}: a latitude is between -90 and 90 degrees{hint}"
        )
    if not -180 <= longitude <= 360 + _STEP:
        raise InputError(f"a longitude is between -180 and 180 degrees, not {longitude:.10g}")


def checked_datum(datum: ArrayLike) -> tuple[float, float, float]:
    try:
        latitude, longitude, *rest = np.asarray(datum, dtype=np.float64).tolist()
        (yaw,) = rest or [0.0]
        check_degrees(latitude, longitude)
    except InputError as error:
        raise InputError(f"datum: {error}") from None
    except (TypeError, ValueError):
        raise InputError(
            f"datum must be latitude, longitude and perhaps yaw, not {datum!r}"
        ) from None
    if not abs(yaw) <= math.tau:
        raise InputError(f"datum: the yaw is in radians, anticlockwise from east, not {yaw:g}")
    return latitude, longitude, yaw


def degrees_text(latitude: float, longitude: float) -> str:
    return f"latitude {latitude:.10g}, longitude {longitude:.10g}"


def _metres_in_degree(latitude: float) -> Point:
    angle = math.radians(latitude)
    squeeze = 1 - _ECCENTRICITY_SQUARED * math.sin(angle) ** 2
    east = _EQUATOR * math.cos(angle) / math.sqrt(squeeze)
    north = _EQUATOR * (1 - _ECCENTRICITY_SQUARED) / squeeze**1.5
    return math.radians(east), math.radians(north)


def _transformed(source: str, target: str, x: float, y: float) -> Point:
    return (x, y) if source == target else _transformer(source, target).transform(x, y)


@lru_cache(maxsize=16)
def _transformer(source: str, target: str) -> Any:
    pyproj = _pyproj()
    try:
        return pyproj.Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError("the map's reference system has no latitude and longitude") from None


def _pyproj() -> Any:
    import pyproj  # slow to load, and not needed indoors

    return pyproj
