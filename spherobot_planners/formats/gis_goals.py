"""Goals from mapping programs: GPX, KML, GeoJSON and QGroundControl plans."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from spherobot_planners.errors import InputError
from spherobot_planners.files.document_value import DocumentValue
from spherobot_planners.files.limits import MAX_DOCUMENT_BYTES
from spherobot_planners.files.markup import Element, parse_markup
from spherobot_planners.files.text import decode, shown, warn
from spherobot_planners.formats import geojson
from spherobot_planners.formats.geojson import member, members
from spherobot_planners.formats.goal_lists import places_in
from spherobot_planners.formats.places import StatedPlace

# MAVLink's commands that go to a place: waypoint, three loiters, land, take off, spline waypoint.
_GOING_COMMANDS = (16, 17, 18, 19, 21, 22, 82)
_WAYPOINT = 16
_PROPERTY = re.compile(r"^(name|title|label|id)$|yaw|theta|heading|bearing|azimuth|orientation")
_GLOBAL_FRAMES = (0, 3, 5, 6, 10, 11)


def kml_in_archive(data: bytes, path: Path) -> str:
    """The main document of a KMZ file."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            name = next(name for name in archive.namelist() if name.lower().endswith(".kml"))
            content = archive.open(name).read(MAX_DOCUMENT_BYTES + 1)
    except (StopIteration, zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError):
        raise InputError(f"{path}: this is not a KMZ file with a readable KML in it") from None
    if len(content) > MAX_DOCUMENT_BYTES:
        raise InputError(f"{path}: unpacks to over the limit of {MAX_DOCUMENT_BYTES >> 20} MiB")
    return decode(content, path)


def places_in_markup(text: str, path: Path) -> list[StatedPlace]:
    root = parse_markup(text, path)
    if root.tag == "gpx":
        kinds = {"waypoints": "wpt", "route points": "rtept", "track points": "trkpt"}
        return _first_kind({k: list(map(_gpx_place, root.all(t))) for k, t in kinds.items()}, path)
    if root.tag in ("kml", "Document", "Folder", "Placemark"):
        kinds = {"pins": "Point", "points of paths": "LineString"}
        return _first_kind({k: list(_kml_places(root, t)) for k, t in kinds.items()}, path)
    raise InputError(f"{path}: this XML is neither GPX nor KML, but begins with {shown(root.tag)}")


def _first_kind(kinds: dict[str, list[StatedPlace]], path: Path) -> list[StatedPlace]:
    """Marked places are the goals; only a file with none gives the points of its lines."""
    present = [kind for kind, places in kinds.items() if places]
    if not present:
        raise InputError(f"{path}: holds no goal: there are no {' or '.join(kinds)}")
    if present[1:]:
        warn(
            f"{path}: its {present[0]} are the goals; its {' and '.join(present[1:])} are not used"
        )
    return kinds[present[0]]


def _gpx_place(point: Element) -> StatedPlace:
    latitude, longitude = (point.attribute(key).number() for key in ("lat", "lon"))
    numbers = {"latitude": latitude, "longitude": longitude}
    return StatedPlace(point.place, numbers, point.text_of("name"))


def _kml_places(root: Element, shape: str) -> Iterator[StatedPlace]:
    for mark in root.all("Placemark"):
        for listed in (c for part in mark.all(shape) for c in part.all("coordinates")):
            for text in re.sub(r"\s*,\s*", ",", listed.text).split() or [""]:
                parts = [listed.value(part, "coordinates") for part in text.split(",")]
                if len(parts) not in (2, 3):
                    raise listed.value(text, "coordinates").must_be("longitude,latitude")
                numbers = {"longitude": parts[0].number(), "latitude": parts[1].number()}
                name = mark.text_of("name") if shape == "Point" else ""
                yield StatedPlace(listed.place, numbers, name)


def places_in_geojson(root: DocumentValue) -> list[StatedPlace]:
    position_of = geojson.position_reader(root)
    kinds: dict[str, list[tuple[str, DocumentValue]]] = {"points": [], "points of lines": []}
    for kind, coordinates, properties in geojson.shapes(root):
        if kind == "Polygon":
            continue
        for position in [coordinates] if kind == "Point" else coordinates.items():
            x, y, *_ = position.numbers((2, 3, 4), "[longitude, latitude]")
            with position.blamed():
                keys = {k: replace(position, value=repr(v)) for k, v in position_of(x, y).items()}
            # A GIS repeats the position among the properties, and adds its own styles.
            kept = {k: v for k, v in properties.items() if kind == "Point" and _PROPERTY.search(k)}
            entry = replace(position, value=kept | keys)
            kinds["points" if kind == "Point" else "points of lines"].append(("", entry))
    return _first_kind({kind: places_in(items) for kind, items in kinds.items()}, root.file)


def places_in_plan(root: DocumentValue) -> list[StatedPlace]:
    places, others = [], set()
    for item in _plan_items(member(member(root, "mission"), "items")):
        fields, command = members(item), int(member(item, "command").number())
        values = member(item, "params").items()
        values = values[:4] + (
            fields["coordinate"].items() if "coordinate" in fields else values[4:]
        )
        if command not in _GOING_COMMANDS:
            others.add(command)
            continue
        if len(values) < 6:
            raise item.error("gives no latitude and longitude")
        if "frame" in fields and fields["frame"].number() not in _GLOBAL_FRAMES:
            raise fields["frame"].error("is not a frame of latitude and longitude")
        latitude, longitude = (0.0 if v.value is None else v.number() for v in values[4:6])
        if not (latitude or longitude):  # MAVLink's way to say "where the vehicle is"
            others.add(command)
            continue
        numbers = {"latitude": latitude, "longitude": longitude}
        if command == _WAYPOINT and values[3].value not in (None, "NaN"):
            numbers["bearing"] = values[3].number()
        places.append(StatedPlace(item.where, numbers))
    if others:
        listed = ", ".join(map(str, sorted(others)))
        warn(f"{root.file}: only places are read; items with the commands {listed} are not used")
    fence = members(members(root)["geofence"]) if "geofence" in members(root) else {}
    if any(fence[key].value for key in ("polygons", "polygon", "circles") if key in fence):
        warn(f"{root.file}: its geofence is not used; give keep-out zones instead")
    return _first_kind({"waypoints": places}, root.file)


def _plan_items(items: DocumentValue) -> Iterator[DocumentValue]:
    for item in items.items():
        fields = members(item)
        if survey := fields.get("transectstylecomplexitem"):
            yield from _plan_items(member(survey, "items"))
        elif "complexitemtype" in fields:
            raise fields["complexitemtype"].error("is a pattern that lists no waypoints")
        else:
            yield item
