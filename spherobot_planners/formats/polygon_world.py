"""Polygon worlds on disk: our own YAML, and GeoJSON."""

import re
from dataclasses import dataclass, field

import numpy as np
import shapely

from spherobot_planners.arrays import Floats
from spherobot_planners.errors import InputError
from spherobot_planners.files.document_value import DocumentValue, key_form
from spherobot_planners.files.text import shown, warn
from spherobot_planners.world.grid import MapSettings
from spherobot_planners.world.polygons import PolygonWorld
from spherobot_planners.world.terrain import Degrees

_METRES = {"metres": 1.0, "meters": 1.0, "m": 1.0, "cm": 0.01, "mm": 0.001, "feet": 0.3048}
_DEGREE_SIZED = 0.2  # no robot fits in so few metres, and so many degrees are 20 km
_COARSE = 0.2
_GEOGRAPHIC_CRS = re.compile(r"CRS:?(84|83|27)|EPSG\D.*\b4\d{3}$", re.IGNORECASE)
_WEB_MERCATOR = re.compile(r"\b(3857|3395|900913)$")
_GEOJSON_TYPES = (
    *("FeatureCollection", "Feature", "GeometryCollection", "Polygon", "MultiPolygon"),
    *("LineString", "MultiLineString", "Point", "MultiPoint"),
)


@dataclass
class _Drawing:
    """What a file holds, in its own units."""

    obstacles: list[shapely.Polygon] = field(default_factory=list)
    boundaries: list[shapely.Polygon] = field(default_factory=list)
    points: int = 0


def read_polygon_world(root: DocumentValue, settings: MapSettings) -> PolygonWorld:
    drawing, is_geojson = _Drawing(), "type" in map(key_form, root.entries())
    if is_geojson:
        fields = _members(root)
        _read_geojson(root, drawing, drawing.obstacles)
    else:
        fields = root.own_fields(("obstacles", "bounds", "boundary", "resolution", "units", "name"))
        listed = fields["obstacles"].items() if "obstacles" in fields else []
        drawing.obstacles = [_own_polygon(item) for item in listed if item.value is not None]
        drawing.boundaries = [_own_polygon(fields["boundary"])] if "boundary" in fields else []
        if drawing.boundaries and "bounds" in fields:
            raise fields["bounds"].error("and boundary are both given; keep one")
    if drawing.points:
        warn(f"{root.file}: {drawing.points} point features are passed over; only polygons block")
    if not drawing.boundaries and (box := fields.get("bbox" if is_geojson else "bounds")):
        drawing.boundaries = [_box(box)]
    if not drawing.boundaries and not drawing.obstacles:
        raise InputError(f"{root.file}: the file gives neither polygons nor bounds")

    extent = shapely.total_bounds(drawing.boundaries or drawing.obstacles).reshape(2, 2)
    corner, scale = _frame(root, fields, extent, is_geojson)
    obstacles, boundaries = (
        list(shapely.transform(np.array(shapes, dtype=object), lambda xy: (xy - corner) * scale))
        for shapes in (drawing.obstacles, drawing.boundaries)
    )
    boundary = shapely.union_all(boundaries) if boundaries else _box_around(obstacles)
    resolution = fields["resolution"].number(1e-4, 1e4) if "resolution" in fields else None
    world = PolygonWorld(boundary, obstacles, resolution, settings, root.file)
    if world.space.is_empty:
        raise InputError(f"{root.file}: the obstacles cover the whole world")
    if outside := np.count_nonzero(~shapely.intersects(boundary, obstacles)):
        warn(f"{root.file}: {outside} of the obstacles lie wholly outside the world")
    if resolution is None and world.resolution > _COARSE:
        warn(
            f"{root.file}: so large a world gets cells of {world.resolution:g} m, which may close "
            "narrow gaps; set `resolution`, or `units` if the numbers are not metres"
        )
    return world


def _own_polygon(node: DocumentValue) -> shapely.Polygon:
    if not node.is_mapping:
        return _polygon(node, [node])
    fields = node.fields(("points", "holes", "name"), ("points",))
    holes = fields["holes"].items() if "holes" in fields else []
    return _polygon(node, [fields["points"], *holes])


def _members(node: DocumentValue) -> dict[str, DocumentValue]:
    """GeoJSON allows any other member."""
    return {key_form(k): member for k, member in node.entries().items() if member.value is not None}


def _member(node: DocumentValue, key: str) -> DocumentValue:
    if key not in (members := _members(node)):
        raise node.error(f"gives no {key!r}")
    return members[key]


def _read_geojson(node: DocumentValue, drawing: _Drawing, polygons: list[shapely.Polygon]) -> None:
    kind = _member(node, "type").choice(_GEOJSON_TYPES)
    if kind.endswith("Collection"):
        for part in _member(node, "features" if "Feature" in kind else "geometries").items():
            _read_geojson(part, drawing, polygons)
    elif kind == "Feature":
        members = _members(node)
        role = _members(members["properties"]).get("role") if "properties" in members else None
        is_boundary = role is not None and key_form(str(role.value)) == "boundary"
        if "geometry" not in map(key_form, node.entries()):
            raise node.error("gives no 'geometry'")
        if "geometry" in members:
            _read_geojson(
                members["geometry"], drawing, drawing.boundaries if is_boundary else polygons
            )
    elif kind.endswith("Polygon"):
        coordinates = _member(node, "coordinates")
        parts = coordinates.items() if kind == "MultiPolygon" else [coordinates]
        polygons += [_polygon(part, part.items(), heights=True) for part in parts]
    elif kind.endswith("Point"):
        drawing.points += 1
    else:
        raise node.error(f"is a {kind}, which has no area; draw a wall as a thin Polygon")


def _polygon(
    node: DocumentValue, rings: list[DocumentValue], heights: bool = False
) -> shapely.Polygon:
    if not rings:
        raise node.error("has no corners")
    shell, *holes = (_ring(ring, heights) for ring in rings)
    polygon = shapely.Polygon(shell, holes)
    if not polygon.is_valid:
        raise node.error(
            f"has a hole that leaves it, overlaps another or cuts it in two{_place(polygon)}"
        )
    return polygon


def _ring(node: DocumentValue, heights: bool) -> shapely.LinearRing:
    counts = (2, 3, 4) if heights else (2,)
    corners = [_corner(item, counts) for item in node.items() if item.value is not None]
    if (distinct := len(set(corners))) < 3:
        raise node.error(f"needs at least 3 different corners, but has {distinct}")
    hull = shapely.MultiPoint(corners).convex_hull
    # Corners on a line are off it by their rounding, which grows with the coordinates.
    if hull.area <= 1e-14 * hull.length * np.abs(corners).max():
        raise node.error("has no area: all its corners lie on one line")
    ring = shapely.LinearRing(corners)
    if not (alone := shapely.Polygon(ring)).is_valid:
        raise node.error(
            f"crosses or touches itself{_place(alone)}; list the corners in order round the edge"
        )
    return ring


def _corner(node: DocumentValue, counts: tuple[int, ...]) -> tuple[float, float]:
    if node.is_mapping:
        fields = node.fields(("x", "y"), ("x", "y"))
        return fields["x"].number(), fields["y"].number()
    x, y, *_ = node.numbers(counts, "a corner [x, y]")
    return x, y


def _place(polygon: shapely.Polygon) -> str:
    found = re.search(r"\[(\S+) (\S+)\]", shapely.is_valid_reason(polygon))
    return f" at ({float(found[1]):.10g}, {float(found[2]):.10g})" if found else ""


def _box(node: DocumentValue) -> shapely.Polygon:
    numbers = node.numbers((4, 6) if node.label == "bbox" else (4,), "[left, bottom, right, top]")
    (left, bottom, *_), (right, top, *_) = np.reshape(numbers, (2, -1)).tolist()
    if not (left < right and bottom < top):
        raise node.error("must be [left, bottom, right, top], with left < right and bottom < top")
    return shapely.box(left, bottom, right, top)


def _box_around(obstacles: list[shapely.Polygon]) -> shapely.Polygon:
    low, high = shapely.total_bounds(obstacles).reshape(2, 2)
    border = max((high - low).max() / 2, 2.0)
    return shapely.box(*np.floor(low - border), *np.ceil(high + border))


def _frame(
    root: DocumentValue, fields: dict[str, DocumentValue], extent: Floats, is_geojson: bool
) -> tuple[Floats, Floats]:
    """What to subtract from the file's coordinates, and then multiply them by, for metres."""
    on_earth = bool((np.abs(extent) <= (180, 90)).all())
    west, south = extent[0].tolist()
    if "units" in fields:
        units = fields["units"].choice((*_METRES, "degrees"))
    elif "crs" in fields:
        units = _units_of(fields["crs"])
    elif on_earth and np.ptp(extent, axis=0).max() < _DEGREE_SIZED:
        units = "degrees"
        warn(
            f"{root.file}: the coordinates are taken as longitude and latitude, and become metres "
            f"east and north of {west:.10g}, {south:.10g}; set `units` to degrees or metres"
        )
    else:
        units = "metres"
        if on_earth and is_geojson:
            warn(
                f"{root.file}: the coordinates are taken as metres, though GeoJSON's own are "
                'longitude and latitude; add "units": "metres" or "units": "degrees"'
            )
    if units != "degrees":
        return np.zeros(2), np.full(2, _METRES[units])
    if not on_earth or np.ptp(extent, axis=0).max() > 1:
        raise InputError(
            f"{root.file}: as longitude and latitude the coordinates are off the Earth or span "
            "more than a degree; if they are metres, set `units` to metres"
        )
    return extent[0], np.array(Degrees.around((west, south), extent[:, 1].mean()).metres)


def _units_of(crs: DocumentValue) -> str:
    name = (_member(_member(crs, "properties"), "name") if crs.is_mapping else crs).text()
    if _WEB_MERCATOR.search(name):
        raise crs.error(
            f"{shown(name)} stretches distances; export as longitude and latitude, or as UTM"
        )
    return "degrees" if _GEOGRAPHIC_CRS.search(name) else "metres"
