"""The two layouts of zones: our own, and GeoJSON with the same keys as properties."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import shapely

from spherobot_planners.arrays import Floats
from spherobot_planners.errors import InputError
from spherobot_planners.files.document_value import DocumentValue, key_form
from spherobot_planners.files.text import warn
from spherobot_planners.formats.geojson import METRES as _METRES
from spherobot_planners.formats.geojson import TYPES as _GEOJSON_TYPES
from spherobot_planners.formats.geojson import member as _member
from spherobot_planners.formats.geojson import members as _members
from spherobot_planners.formats.polygon_world import read_polygon as _polygon
from spherobot_planners.world.areas import Area
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.terrain import Terrain
from spherobot_planners.world.zones import SURFACES, Zone, Zones

World = OccupancyGrid | Terrain
Fields = Mapping[str, DocumentValue]

_RULES = ("keep_out", "max_speed", "surface")
_PROPERTIES = (*_RULES, "resistance", "name")
_DEGREE_SIZED = 0.2  # no zone is so few metres across, and so many degrees are 20 km


class _DrawnZone(NamedTuple):
    node: DocumentValue
    fields: Fields
    shape: shapely.Geometry
    """In the file's own units."""


def read_zones(root: DocumentValue, world: World | None) -> Zones:
    top: Fields = {}
    if root.is_list:
        drawn = _own_zones(root)
    elif not root.is_mapping:
        raise root.must_be("a list of zones")
    elif "type" in map(key_form, root.entries()):
        top, drawn = _members(root), list(_features(root))
    else:
        top = root.own_fields(("zones", "units", "name"), ("zones",))
        drawn = _own_zones(top["zones"])
    surfaces = _own_surfaces(drawn)
    zones = [_zone(item, _placed(item, top, world), {**SURFACES, **surfaces}) for item in drawn]
    return Zones(zones, surfaces)


def _own_zones(node: DocumentValue) -> list[_DrawnZone]:
    drawn = []
    for item in (item for item in node.items() if item.value is not None):
        fields = item.fields((*_PROPERTIES, "points", "holes", "units"), ("points",))
        holes = fields["holes"].items() if "holes" in fields else []
        drawn.append(_DrawnZone(item, fields, _polygon(item, [fields["points"], *holes])))
    return drawn


def _features(node: DocumentValue) -> Iterator[_DrawnZone]:
    kind = _member(node, "type").choice(_GEOJSON_TYPES)
    if kind == "FeatureCollection":
        for feature in _member(node, "features").items():
            yield from _features(feature)
    elif kind == "Feature":
        properties = _members(node).get("properties")
        fields = properties.fields(_PROPERTIES, others=True) if properties else {}
        yield _DrawnZone(node, fields, shapely.union_all(_polygons(_member(node, "geometry"))))
    else:
        raise node.error(f"is a bare {kind}; a zone is a Feature, with its rule in `properties`")


def _polygons(node: DocumentValue) -> list[shapely.Polygon]:
    kind = _member(node, "type").choice(_GEOJSON_TYPES)
    if kind == "GeometryCollection":
        return [shape for part in _member(node, "geometries").items() for shape in _polygons(part)]
    if not kind.endswith("Polygon"):
        raise node.error(f"is a {kind}, which has no area; draw a zone as a Polygon")
    coordinates = _member(node, "coordinates")
    parts = coordinates.items() if kind == "MultiPolygon" else [coordinates]
    if not parts:
        raise node.error("has no corners")
    return [_polygon(part, part.items(), heights=True) for part in parts]


def _own_surfaces(drawn: list[_DrawnZone]) -> dict[str, float]:
    """A zone that gives a `resistance` defines its surface for all the others."""
    surfaces: dict[str, float] = {}
    for _, fields, _ in drawn:
        if node := fields.get("resistance"):
            if "surface" not in fields:
                raise node.error("needs a `surface` beside it, to name the ground")
            name, resistance = key_form(fields["surface"].text()), node.number(0.01, 100)
            if name == "floor" and resistance != 1:
                raise node.error("of floor is the profile's own; give this ground another name")
            if surfaces.setdefault(name, resistance) != resistance:
                raise node.error(f"of {name} was given as {surfaces[name]:g} before; keep one")
    return surfaces


def _zone(drawn: _DrawnZone, area: Area, surfaces: Mapping[str, float]) -> Zone:
    fields, surface = drawn.fields, None
    if not any(rule in fields for rule in _RULES):
        raise drawn.node.error("has no rule; give it keep_out: true, a max_speed or a surface")
    if node := fields.get("surface"):
        surface = key_form(node.text())
        if surface not in surfaces:
            raise node.error(
                f"{node.text()[:60]!r} is an unknown surface; use one of {', '.join(surfaces)}, "
                "or make it your own by adding its `resistance`"
            )
    keep_out = "keep_out" in fields and fields["keep_out"].flag()
    max_speed = fields["max_speed"].number(0.01, 100) if "max_speed" in fields else math.inf
    name = fields["name"].text() if "name" in fields else ""
    return Zone(area, keep_out, max_speed, surface, name)


def _placed(drawn: _DrawnZone, top: Fields, world: World | None) -> Area:
    """The zone in the map frame."""
    units = _units(drawn, top)
    if units == "degrees":
        with drawn.node.blamed():
            shape = shapely.transform(drawn.shape, lambda places: _from_degrees(places, world))
    else:
        shape = shapely.transform(drawn.shape, lambda places: places * _METRES[units])
    if world is not None and not shape.intersects(_footprint(world)):
        warn(f"{drawn.node.where} lies wholly outside the map, so it has no effect")
    return Area(shape)


def _units(drawn: _DrawnZone, top: Fields) -> str:
    if stated := drawn.fields.get("units") or top.get("units"):
        return stated.choice((*_METRES, "degrees"))
    extent = np.reshape(drawn.shape.bounds, (2, 2))
    if np.abs(extent).max() > 180 or np.ptp(extent, axis=0).max() >= _DEGREE_SIZED:
        return "metres"
    if "type" in top:
        return "degrees"
    raise drawn.node.error(
        "is so small that its corners may be degrees; add `units: metres`, or `units: degrees` "
        "for [longitude, latitude]"
    )


def _from_degrees(places: Floats, world: World | None) -> Floats:
    if not isinstance(world, Terrain):
        raise InputError("the zone is in degrees, but the map has no datum")
    return np.array([world.from_degrees(*place) for place in places])


def _footprint(world: World) -> shapely.Polygon:
    rows, columns = (world.heights if isinstance(world, Terrain) else world.cells).shape
    return shapely.transform(shapely.box(0, 0, columns, rows), world.to_map)
