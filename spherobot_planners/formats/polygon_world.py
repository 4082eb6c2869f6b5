"""Polygon worlds on disk: our own YAML, and GeoJSON."""

import re
from dataclasses import dataclass, field

import numpy as np
import shapely

from spherobot_planners.arrays import Floats, Point
from spherobot_planners.errors import InputError
from spherobot_planners.files.document_value import DocumentValue, key_form
from spherobot_planners.files.text import warn
from spherobot_planners.formats.datum import read_datum
from spherobot_planners.formats.geojson import METRES, members, shapes, stated_system
from spherobot_planners.formats.reference_system import ReferenceSystem, UnknownSystem
from spherobot_planners.world.earth import WGS84, Georeference
from spherobot_planners.world.grid import MapSettings
from spherobot_planners.world.polygons import PolygonWorld
from spherobot_planners.world.pose import Pose, inverse, transformed

_DEGREE_SIZED = 0.2  # no robot fits in so few metres, and so many degrees are 20 km
_COARSE = 0.2
_KEYS = ("obstacles", "bounds", "boundary", "resolution", "units", "name", "datum", "crs")


@dataclass
class _Drawing:
    """What a file holds, in its own units."""

    obstacles: list[shapely.Polygon] = field(default_factory=list)
    boundaries: list[shapely.Polygon] = field(default_factory=list)
    points: int = 0


def read_polygon_world(
    root: DocumentValue, settings: MapSettings, datum: Georeference | None = None
) -> PolygonWorld:
    drawing, is_geojson = _Drawing(), "type" in map(key_form, root.entries())
    if is_geojson:
        fields = members(root)
        _read_geojson(root, drawing)
    else:
        fields = root.own_fields(_KEYS)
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
    scale, frame, georeference = _frame(root, fields, extent, is_geojson)
    if datum := datum or read_datum(fields):
        if georeference:
            georeference = georeference.shifted(*georeference.pose_of(datum))
            frame = georeference.frame
        else:
            georeference = datum
    obstacles, boundaries = (
        list(
            shapely.transform(
                np.array(drawn, dtype=object), lambda xy: transformed(inverse(frame), xy * scale)
            )
        )
        for drawn in (drawing.obstacles, drawing.boundaries)
    )
    boundary = shapely.union_all(boundaries) if boundaries else _box_around(obstacles)
    resolution = fields["resolution"].number(1e-4, 1e4) if "resolution" in fields else None
    world = PolygonWorld(boundary, obstacles, resolution, settings, root.file)
    world.georeference = georeference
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
        return read_polygon(node, [node])
    fields = node.fields(("points", "holes", "name"), ("points",))
    holes = fields["holes"].items() if "holes" in fields else []
    return read_polygon(node, [fields["points"], *holes])


def _read_geojson(root: DocumentValue, drawing: _Drawing) -> None:
    for kind, coordinates, properties in shapes(root):
        if kind == "Polygon":
            role = key_form(str(properties["role"].value)) if "role" in properties else ""
            polygons = drawing.boundaries if role == "boundary" else drawing.obstacles
            polygons.append(read_polygon(coordinates, coordinates.items(), heights=True))
        elif kind == "Point":
            drawing.points += 1
        else:
            raise coordinates.error(
                f"is a {kind}, which has no area; draw a wall as a thin Polygon"
            )


def read_polygon(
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
) -> tuple[Point, Pose, Georeference | None]:
    """Metres in the file's units, the map frame in those metres, and its place on Earth."""
    system = ReferenceSystem()
    try:
        system = stated_system(fields["crs"]) if "crs" in fields else system
    except UnknownSystem as error:  # as a drawing's own "local"
        if "units" not in fields:
            warn(f"{error}; the coordinates are taken as metres, unless you give `units`")
    except InputError:
        if "units" not in fields:
            raise
    on_earth = bool((np.abs(extent) <= (180, 90)).all())
    west, south = extent[0].tolist()
    if "units" in fields:
        units = fields["units"].choice((*METRES, "degrees"))
    elif "crs" in fields:
        units = "stated" if system.unit else "degrees"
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
        metres = METRES.get(units) or system.unit or 1.0
        known = system.crs and system.unit and Georeference(system.crs, (system.unit, system.unit))
        return (metres, metres), Pose(0.0, 0.0), known or None
    if not on_earth or np.ptp(extent, axis=0).max() > 1:
        raise InputError(
            f"{root.file}: as longitude and latitude the coordinates are off the Earth or span "
            "more than a degree; if they are metres, set `units` to metres"
        )
    crs = system.crs if system.crs and not system.unit else WGS84
    georeference = Georeference.of_degrees(west, south, float(extent[:, 1].mean()), crs)
    return georeference.metres, georeference.frame, georeference
