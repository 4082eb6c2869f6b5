"""The two layouts of zones: our own, and GeoJSON with the same keys as properties."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from spherobot_planners.arrays import Floats, Point
from spherobot_planners.files.document_value import DocumentValue, key_form
from spherobot_planners.files.documents import document_of
from spherobot_planners.files.text import warn
from spherobot_planners.formats.geojson import (
    TYPES,
    member,
    members,
    position_reader,
    shapes,
)
from spherobot_planners.formats.polygon_world import read_polygon
from spherobot_planners.world.areas import Area
from spherobot_planners.world.earth import georeference_of, place_on
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.terrain import Terrain
from spherobot_planners.world.zones import SURFACES, Zone, Zones

World = OccupancyGrid | Terrain
Fields = Mapping[str, DocumentValue]

_RULES = ("keep_out", "max_speed", "surface")
_PROPERTIES = (*_RULES, "resistance", "name")
_LATITUDE, _LONGITUDE = ("lat", "latitude"), ("lon", "longitude", "lng", "long")
_DEGREE_SIZED = 0.2  # no zone is so few metres across, and so many degrees are 20 km


class _DrawnZone(NamedTuple):
    node: DocumentValue
    fields: Fields
    shape: shapely.Geometry
    """In the file's own units."""
    frame: DocumentValue | None
    """The mapping that states those units, if any does."""


def read_zones(root: DocumentValue, world: World | None) -> Zones:
    if not root.is_list and not root.is_mapping:
        raise root.must_be("a list of zones")
    if root.is_list:
        drawn = _own_zones(root, None)
    elif "type" in map(key_form, root.entries()):
        drawn = list(_features(root, root))
    else:
        top = root.own_fields(("zones", "units", "crs", "name"), ("zones",))
        drawn = _own_zones(top["zones"], root if {"units", "crs"} & top.keys() else None)
    own = _own_surfaces(drawn)
    zones = [_zone(item, _placed(item, world), {**SURFACES, **own}) for item in drawn]
    with root.blamed():
        return Zones(zones, own)


def _own_zones(node: DocumentValue, frame: DocumentValue | None) -> list[_DrawnZone]:
    drawn = []
    for item in (item for item in node.items() if item.value is not None):
        item = replace(item, label="the zone")
        fields = item.fields((*_PROPERTIES, "points", "holes", "units"), ("points",))
        rings = [fields["points"], *(fields["holes"].items() if "holes" in fields else [])]
        own_frame = item if "units" in fields else frame
        if any(_is_in_degrees(corner) for corner in rings[0].items()):
            rings = [replace(ring, value=list(map(_as_position, ring.items()))) for ring in rings]
            own_frame = document_of({"units": "degrees"}, str(item.file), "")
        drawn.append(_DrawnZone(item, fields, read_polygon(item, rings), own_frame))
    return drawn


def _is_in_degrees(corner: DocumentValue) -> bool:
    return corner.is_mapping and any(key_form(key) in _LATITUDE for key in corner.entries())


def _as_position(corner: DocumentValue) -> DocumentValue:
    """{lat, lon} as GeoJSON's [longitude, latitude]."""
    if not _is_in_degrees(corner):
        raise corner.must_be("{lat: ..., lon: ...}, like the other corners")
    fields = corner.fields((*_LONGITUDE, *_LATITUDE))
    pair = [[fields[key] for key in keys if key in fields] for keys in (_LONGITUDE, _LATITUDE)]
    if any(len(found) != 1 for found in pair):
        raise corner.error("needs one `lat` and one `lon`")
    return replace(corner, value=[found[0] for found in pair])


def _features(node: DocumentValue, root: DocumentValue) -> Iterator[_DrawnZone]:
    kind = member(node, "type").choice(TYPES)
    if kind == "FeatureCollection":
        for feature in member(node, "features").items():
            yield from _features(feature, root)
        return
    if kind != "Feature":
        raise node.error(f"is a bare {kind}; a zone is a Feature, with its rule in `properties`")
    properties = members(node).get("properties")
    # Other programs add properties of their own, but a misspelt rule must not pass.
    fields = properties.fields(_PROPERTIES, others=True) if properties else {}
    polygons = []
    for kind, coordinates, _ in shapes(node):
        if kind != "Polygon":
            raise node.error(f"is a {kind}, which has no area; draw a zone as a Polygon")
        polygons.append(read_polygon(coordinates, coordinates.items(), heights=True))
    if not polygons:
        raise node.error("has no geometry")
    yield _DrawnZone(node, fields, shapely.union_all(polygons), root)


def _own_surfaces(drawn: list[_DrawnZone]) -> dict[str, float]:
    """A zone that gives a `resistance` defines its surface for all the others."""
    surfaces: dict[str, float] = {}
    for fields in (item.fields for item in drawn):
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


def _placed(drawn: _DrawnZone, world: World | None) -> Area:
    """The zone in the map frame."""
    shape, node = drawn.shape, drawn.node
    extent = np.reshape(shape.bounds, (2, 2))
    may_be_degrees = np.abs(extent).max() <= 360 and np.ptp(extent, axis=0).max() < _DEGREE_SIZED
    if drawn.frame is None and may_be_degrees and (np.round(extent, 2) != extent).any():
        raise node.error(
            "is so small that its corners may be degrees; write each as {lat: ..., lon: ...}, "
            "or add `units: metres`"
        )
    is_stated = drawn.frame is not None and bool({"units", "crs"} & members(drawn.frame).keys())
    is_on_earth = world is not None and world.georeference is not None
    # GeoJSON is in degrees, but people also write it in the metres of a map.
    if drawn.frame and (is_stated or may_be_degrees or (is_on_earth and _is_near(shape, world))):
        shape = _converted(drawn, world)
    if world is not None and not shape.intersects(shapely.Polygon(world.corners)):
        warn(f"{node.where} lies wholly outside the map, so it has no effect")
    return Area(shapely.make_valid(shape))


def _is_near(shape: shapely.Geometry, world: World | None) -> bool:
    """Whether the shape, taken as degrees, covers some of the map."""
    assert world is not None
    corners = [georeference_of(world).to_degrees(*corner)[::-1] for corner in world.corners]
    return max(np.ptp(np.reshape(shape.bounds, (2, 2)), axis=0)) < 1 and shape.intersects(
        shapely.Polygon(corners)
    )


def _converted(drawn: _DrawnZone, world: World | None) -> shapely.Geometry:
    assert drawn.frame is not None
    read = position_reader(drawn.frame)

    def in_map(position: Floats) -> Point:
        place = read(*position.tolist())
        if "x" in place:
            return place["x"], place["y"]
        return georeference_of(world, "the zone is given").to_map(**place)

    with drawn.node.blamed():
        shape = shapely.transform(drawn.shape, lambda xy: np.array(list(map(in_map, xy))))
        corner = read(*shapely.get_coordinates(drawn.shape)[0].tolist())
        if world and "latitude" in corner and not shape.intersects(shapely.Polygon(world.corners)):
            place_on(world, **corner)  # which tells of swapped degrees, and of a place far away
    return shape
