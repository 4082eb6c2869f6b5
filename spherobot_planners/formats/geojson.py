"""What every reader of GeoJSON needs: its members, and the meaning of its coordinates."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from spherobot_planners.arrays import Point
from spherobot_planners.files.document_value import DocumentValue, key_form
from spherobot_planners.files.text import shown
from spherobot_planners.formats.reference_system import ReferenceSystem, reference_system
from spherobot_planners.world.earth import WGS84, Georeference

METRES = {"metres": 1.0, "meters": 1.0, "m": 1.0, "cm": 0.01, "mm": 0.001, "feet": 0.3048}
TYPES = (
    *("FeatureCollection", "Feature", "GeometryCollection", "Polygon", "MultiPolygon"),
    *("LineString", "MultiLineString", "Point", "MultiPoint"),
)


class Shape(NamedTuple):
    kind: str
    coordinates: DocumentValue
    properties: dict[str, DocumentValue]


def members(node: DocumentValue) -> dict[str, DocumentValue]:
    """GeoJSON allows any other member."""
    return {key_form(k): member for k, member in node.entries().items() if member.value is not None}


def member(node: DocumentValue, key: str) -> DocumentValue:
    if key not in (found := members(node)):
        raise node.error(f"gives no {key!r}")
    return found[key]


def stated_system(crs: DocumentValue) -> ReferenceSystem:
    """A `crs` member, or a plain name."""
    name = (member(member(crs, "properties"), "name") if crs.is_mapping else crs).text()
    system = reference_system(name, crs.where)
    if system.stretches:
        raise crs.error(
            f"{shown(name)} stretches distances; export as longitude and latitude, or as UTM"
        )
    return system


def position_reader(root: DocumentValue) -> Callable[[float, float], dict[str, float]]:
    """Turns a position of this file into x and y, or latitude and longitude, for `StatedPlace`."""
    fields = members(root)
    units = fields["units"].choice((*METRES, "degrees")) if "units" in fields else None
    system = ReferenceSystem(WGS84, None)
    if units in METRES:
        system = ReferenceSystem(None, METRES[units])
    elif "crs" in fields:
        system = stated_system(fields["crs"])
    metres = system.unit or 1.0
    if system.unit and not system.crs:
        return lambda x, y: {"x": x * metres, "y": y * metres}
    own = Georeference(system.crs or WGS84)

    def in_degrees(x: float, y: float) -> dict[str, float]:
        is_plain = not system.unit and (system.crs == WGS84 or abs(y) > 90)
        place: Point = (y, x) if is_plain else own.to_degrees(x, y)
        return {"latitude": place[0], "longitude": place[1]}

    return in_degrees


def shapes(
    node: DocumentValue, properties: dict[str, DocumentValue] | None = None
) -> Iterator[Shape]:
    """Every Point, LineString and Polygon, however they are collected."""
    kind = member(node, "type").choice(TYPES)
    if kind.endswith("Collection"):
        for part in member(node, "features" if "Feature" in kind else "geometries").items():
            yield from shapes(part, properties)
    elif kind == "Feature":
        if "geometry" not in map(key_form, node.entries()):
            raise node.error("gives no 'geometry'")
        if "geometry" in (found := members(node)):
            own = members(found["properties"]) if "properties" in found else {}
            yield from shapes(found["geometry"], own)
    else:
        coordinates = member(node, "coordinates")
        for part in coordinates.items() if kind.startswith("Multi") else [coordinates]:
            yield Shape(kind.removeprefix("Multi"), part, properties or {})
