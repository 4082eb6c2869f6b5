"""Writing a route in latitude and longitude, for mapping programs and hand-held receivers."""

import json
import math
import re
from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from spherobot_planners.arrays import Floats
from spherobot_planners.files.writing import atomic_write
from spherobot_planners.world.earth import Georeference
from spherobot_planners.world.pose import Goal

_DIGITS = 8  # a millimetre
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def save_route(
    file: Path, georeference: Georeference, points: Floats, goals: Sequence[Goal], name: str
) -> None:
    """The line through `points`, and a mark at each goal: GPX if `file` ends so, else GeoJSON."""
    moved = np.append(True, np.diff(points, axis=0).any(axis=1))
    line = [_degrees(georeference, *point) for point in points[moved].tolist()]
    write = _gpx if file.suffix.lower() == ".gpx" else _geojson
    # A line needs two points, even where the robot stayed put.
    atomic_write(file, write(georeference, line if line[1:] else line * 2, goals, name))


def _degrees(georeference: Georeference, x: float, y: float) -> list[float]:
    return [round(angle, _DIGITS) for angle in georeference.to_degrees(x, y)]


def _gpx(
    georeference: Georeference, line: list[list[float]], goals: Sequence[Goal], name: str
) -> bytes:
    def add(
        parent: ElementTree.Element, tag: str, place: Sequence[float] = (), name: str = ""
    ) -> ElementTree.Element:
        attributes = {
            key: f"{v:.{_DIGITS}f}" for key, v in zip(("lat", "lon"), place, strict=False)
        }
        element = ElementTree.SubElement(parent, tag, attributes)
        if name:
            ElementTree.SubElement(element, "name").text = _NOT_IN_XML.sub("\ufffd", name)
        return element

    root = ElementTree.Element(
        "gpx", version="1.1", creator="Spherobot", xmlns="http://www.topografix.com/GPX/1/1"
    )
    for goal in goals:
        add(root, "wpt", _degrees(georeference, *goal.point), goal.name)
    segment = add(add(root, "trk", name=name), "trkseg")
    for place in line:
        add(segment, "trkpt", place)
    ElementTree.indent(root)
    return ElementTree.tostring(root, "utf-8", xml_declaration=True) + b"\n"


def _geojson(
    georeference: Georeference, line: list[list[float]], goals: Sequence[Goal], name: str
) -> str:
    def feature(kind: str, coordinates: object, **properties: object) -> dict[str, object]:
        geometry = {"type": kind, "coordinates": coordinates}
        return {"type": "Feature", "properties": properties, "geometry": geometry}

    features = [feature("LineString", [place[::-1] for place in line], name=name)]
    for goal in goals:
        properties: dict[str, object] = {"name": goal.name}
        if goal.yaw is not None:
            from_east = math.degrees(goal.yaw - georeference.east_yaw(*goal.point))
            properties["bearing"] = round((90 - from_east) % 360, 3)
        features.append(feature("Point", _degrees(georeference, *goal.point)[::-1], **properties))
    return json.dumps({"type": "FeatureCollection", "features": features}) + "\n"
