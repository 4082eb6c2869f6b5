"""Coordinate reference systems and units, as GIS files state them. pyproj does the reading."""

import math
import re
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from spherobot_planners.errors import InputError
from spherobot_planners.files.document_value import key_form
from spherobot_planners.files.limits import MAX_DOCUMENT_BYTES
from spherobot_planners.files.paths import namesake
from spherobot_planners.files.text import read_text, shown

_US_FOOT = 1200 / 3937
_OTHER_UNIT_NAMES = {  # what ESRI and people write; PROJ knows the rest
    **dict.fromkeys(("foot_us", "feet_us", "ftus", "ft_us", "us_feet", "us_foot"), _US_FOOT),
    **dict.fromkeys(("us_survey_feet", "survey_foot", "survey_feet", "usft", "sft"), _US_FOOT),
    **dict.fromkeys(("feet", "international_foot", "international_feet", "foot_intl"), 0.3048),
    **dict.fromkeys(("foot_international", "feet_international", "ift"), 0.3048),
    **dict.fromkeys(("masl", "m_asl", "metres_above_sea_level"), 1.0),
    "inches": 0.0254,
    **dict.fromkeys(("dm", "decimetre"), 0.1),  # PROJ 9.5 has a hundredth for these
}
# Arc/Info's FEET are US survey feet.
_ARC_INFO_UNITS = {"feet": _US_FOOT, "dd": None}
_ARC_INFO_DATUMS = ("WGS84", "NAD83", "NAD27")


class UnknownSystem(InputError):
    """pyproj cannot read the name or definition of a reference system."""


@dataclass(frozen=True)
class ReferenceSystem:
    crs: str | None = None
    """Its horizontal part, for pyproj; None if that is not tied to the Earth."""
    unit: float | None = 1.0
    """Metres in a unit of x and y; None for degrees."""
    height_unit: float | None = None
    """Metres in a unit of height, if stated; negative for depths."""
    stretches: bool = False
    """Whether it is a Mercator of the whole world, whose metres are true at the equator only."""


def reference_system(text: str, where: object) -> ReferenceSystem:
    """From WKT, a PROJ string or a code such as `EPSG:32633`."""
    import pyproj

    try:
        crs = pyproj.CRS.from_user_input(text.strip())
    except pyproj.exceptions.CRSError:
        raise UnknownSystem(
            f"{where}: {shown(text.strip())} is no known reference system"
        ) from None
    axes = crs.axis_info
    heights = [axis for axis in axes if axis.direction in ("up", "down")]
    level = [axis for axis in axes if axis not in heights]
    if len(level) != 2 or not level[0].unit_conversion_factor > 0:
        raise InputError(f"{where}: {shown(crs.name)} is not the reference system of a map")
    unit: float | None = level[0].unit_conversion_factor
    flat = crs.sub_crs_list[0] if crs.is_compound else crs
    if flat.is_geographic:
        if not math.isclose(level[0].unit_conversion_factor, math.radians(1), rel_tol=1e-6):
            raise InputError(f"{where}: angles in {level[0].unit_name} are not read; use degrees")
        unit = None
    height_unit = None
    for axis in heights:
        height_unit = axis.unit_conversion_factor * (1 if axis.direction == "up" else -1)
    is_world_mercator = re.search(r"(?i)(pseudo|web|world).mercator", flat.to_wkt())
    on_earth = flat.is_geographic or flat.is_projected
    return ReferenceSystem(
        flat.to_wkt() if on_earth else None, unit, height_unit, is_world_mercator is not None
    )


def reference_system_beside(grid: Path) -> ReferenceSystem | None:
    """From the `.prj` file that GIS programs write beside a grid."""
    for name in (grid.stem, grid.name):
        if file := namesake(f"{name}.prj", grid.parent):
            text = read_text(file, MAX_DOCUMENT_BYTES)
            is_arc_info = re.search(r"(?im)^\s*(projection|z?units)[ \t]+\w", text)
            return _arc_info(text, file) if is_arc_info else reference_system(text, file)
    return None


def _arc_info(text: str, file: Path) -> ReferenceSystem:
    """The older `.prj` of `Key VALUE` lines, which PROJ does not read."""
    pairs = re.findall(r"(?m)^[ \t]*([A-Za-z]+)[ \t]+(\S.*?)[ \t]*(?:/\*.*)?$", text)
    keys = {key.lower(): value.upper() for key, value in pairs}

    def unit_of(key: str, default: float | None) -> float | None:
        name = keys.get(key, "NO").lower()
        if name == "no":
            return default
        if name in _ARC_INFO_UNITS:
            return _ARC_INFO_UNITS[name]
        if re.fullmatch(r"\d*\.?\d+", name) and float(name) > 0:
            return 1 / float(name)  # units in a metre
        return metres_in(name, f"{file}: {key}")

    projection, datum = keys.get("projection"), keys.get("datum", keys.get("spheroid", "WGS84"))
    unit = unit_of("units", None if projection == "GEOGRAPHIC" else 1.0)
    system = ReferenceSystem(None, unit, unit_of("zunits", None))
    zone = re.fullmatch(r"(-?)([1-9]|[1-5]\d|60)", keys.get("zone", ""))
    shift = keys.get("yshift", "0").split(".")[0]
    if datum in _ARC_INFO_DATUMS and unit is None:
        return replace(system, crs=f"+proj=longlat +datum={datum} +type=crs")
    if datum in _ARC_INFO_DATUMS and projection == "UTM" and zone and shift in ("0", "10000000"):
        south = " +south" if zone[1] or shift != "0" else ""
        crs = f"+proj=utm +zone={zone[2]}{south} +datum={datum} +to_meter={unit} +type=crs"
        return replace(system, crs=crs)
    return system


def metres_in(unit: str, where: object) -> float:
    """The size of a unit of length, by any of its usual names."""
    name = key_form(re.sub(r"[()]", " ", unit).replace(".", "")).replace("meter", "metre")
    for spelling in (name, name.removesuffix("s")):
        if size := _OTHER_UNIT_NAMES.get(spelling) or _proj_units().get(spelling):
            return size
    raise InputError(f"{where}: the unit {shown(unit)} is not a known unit of length")


@cache
def _proj_units() -> dict[str, float]:
    from pyproj.database import get_units_map

    return {
        key_form(name).replace("meter", "metre"): unit.conv_factor
        for unit in get_units_map(category="linear").values()
        for name in (unit.name, unit.proj_short_name)
        if name
    }
