"""One place, from the columns of a table or the keys of a mapping, in metres or in degrees."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from spherobot_planners.errors import InputError
from spherobot_planners.files.limits import MAX_COORDINATE
from spherobot_planners.files.numerals import parse_latitude, parse_longitude
from spherobot_planners.files.table_layout import Column
from spherobot_planners.files.tables import ANGLE_UNITS, DEGREE_UNITS, LENGTH_UNITS
from spherobot_planners.files.text import warn
from spherobot_planners.world.earth import Placed, georeference_of, place_on
from spherobot_planners.world.pose import Goal, wrap_angle

# Words that may stand round a name, as in `pose.position.x`, `goalX` or `x_coord`.
_BEFORE = (
    "(?:(?:field|msg|pose|position|pos|p|goal|waypoint|wp|target|point|location|map|world|robot"
    "|transform|translation|coord|coordinate|coordinates|gps|gnss|fix)_?)*"
)
_AFTER = "(?:_?(?:pos|position|pose|coord|coordinate|goal|map|angle|dd|wgs84))?"
_QUATERNION = "(?:orientation|orient|ori|o|rotation|rot|quaternion|quat|q)_?"
QUATERNION_PARTS = ("qx", "qy", "qz", "qw")
YAW_NAMES = ("yaw", "theta", "heading", "angle")


def _among_words(names: str) -> str:
    return f"{_BEFORE}(?:{names}){_AFTER}"


def _axis(name: str, others: str) -> Column:
    aliases = (f"pos_{name}", f"position_{name}", f"goal_{name}")
    pattern = _among_words(f"{name}|{others}")
    return Column(name, required=True, aliases=aliases, pattern=pattern, units=LENGTH_UNITS)


_SHARED = (
    Column(
        "yaw",
        aliases=YAW_NAMES[1:],
        pattern=_among_words(
            f"(?:{_QUATERNION})?(?:{'|'.join(YAW_NAMES)})|orientation|rotation|psi|th|rz"
        ),
        units=ANGLE_UNITS,
    ),
    Column(
        "name",
        is_text=True,
        aliases=("label", "goal", "waypoint"),
        pattern=_among_words("name|id|title|station"),
    ),
    *(
        Column(part, pattern=f"{_BEFORE}{_QUATERNION}{part[1]}", is_rare=True)
        for part in QUATERNION_PARTS
    ),
)
IN_METRES = (_axis("x", "east|easting"), _axis("y", "north|northing"), *_SHARED)
IN_DEGREES = (
    *(
        Column(name, required=True, pattern=_among_words(words), units=DEGREE_UNITS, parse=parse)
        for name, words, parse in (
            ("latitude", "latitude|lat", parse_latitude),
            ("longitude", "longitude|lon|long|lng", parse_longitude),
        )
    ),
    Column(
        "bearing",
        pattern=_among_words("bearing|azimuth|course|compass"),
        units=DEGREE_UNITS,
        is_rare=True,
    ),
    *_SHARED,
)


@dataclass(frozen=True)
class StatedPlace:
    """A place as a file gives it: `numbers` has the names of the columns above."""

    where: str
    numbers: Mapping[str, float]
    name: str = ""

    def on(self, world: Placed | None) -> Goal:
        """In the map frame. With degrees, a yaw is from true east, and a bearing from north."""
        try:
            return self._on(world)
        except InputError as error:
            raise InputError(f"{self.where}: {error}") from None

    def _on(self, world: Placed | None) -> Goal:
        numbers, yaw = self.numbers, self._yaw()
        if "x" in numbers:
            if max(abs(numbers["x"]), abs(numbers["y"])) > MAX_COORDINATE:
                raise InputError(f"x and y must be within {MAX_COORDINATE:g} m")
            return Goal(numbers["x"], numbers["y"], yaw, self.name)
        x, y = place_on(world, numbers["latitude"], numbers["longitude"])
        if yaw is not None:
            yaw = wrap_angle(yaw + georeference_of(world).east_yaw(x, y))
        return Goal(x, y, yaw, self.name)

    def _yaw(self) -> float | None:
        numbers = self.numbers
        if "yaw" in numbers:
            return numbers["yaw"]
        if "bearing" in numbers:
            return math.radians(90 - numbers["bearing"])
        x, y, z, w = (numbers.get(part, 0.0) for part in QUATERNION_PARTS)
        if not (size := x * x + y * y + z * z + w * w):
            return None  # never filled in
        if "qw" not in numbers and abs(size - 1) > 0.01:
            raise InputError("the quaternion has no w")
        if x * x + y * y > size / 2:
            raise InputError("the quaternion turns the robot over; are its parts in order?")
        return math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)


def superseded(names: Mapping[str, object]) -> list[str]:
    """Of the columns that are present, those whose heading another column gives already."""
    others = ("bearing", *QUATERNION_PARTS) if "yaw" in names else ()
    return [n for n in others or (QUATERNION_PARTS if "bearing" in names else ()) if n in names]


def warn_of_yaws(places: Sequence[StatedPlace], heading: str, unit: str) -> None:
    """Once for a file, where a yaw may be meant otherwise. `heading` is the file's word for it."""
    with_yaw = [place for place in places if "yaw" in place.numbers]
    if with_yaw and "latitude" in with_yaw[0].numbers and "heading" in heading.lower():
        warn(
            f"{with_yaw[0].where}: {heading} is taken as a yaw, anticlockwise from east; "
            "call it `yaw`, or `bearing` if it is in degrees clockwise from north"
        )
    elif not unit and (odd := next((p for p in with_yaw if abs(p.numbers["yaw"]) > 6.3), None)):
        warn(f"{odd.where}: yaw {odd.numbers['yaw']:g} is more than a full turn; yaw is in radians")
