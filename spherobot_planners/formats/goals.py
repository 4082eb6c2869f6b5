"""Goals and starts, from a file of any kind or a value in a document.

`world` is the map or terrain that places in latitude and longitude are put on.
"""

import re
from pathlib import Path

from spherobot_planners.errors import InputError
from spherobot_planners.files.document_value import DocumentValue, key_form
from spherobot_planners.files.documents import count_values, parse_documents
from spherobot_planners.files.limits import MAX_DOCUMENT_BYTES, MAX_GOALS
from spherobot_planners.files.text import FilePath, decode, read_bytes, warn
from spherobot_planners.formats import gis_goals
from spherobot_planners.formats.goal_lists import named_items, places_in, places_in_documents
from spherobot_planners.formats.goal_tables import places_in_table
from spherobot_planners.formats.places import StatedPlace
from spherobot_planners.world.earth import Placed, looks_like_degrees
from spherobot_planners.world.pose import Goal

_VALUES_PER_GOAL = 50  # room for a stamped pose and some remarks
_DOCUMENT_START = re.compile(
    r"[\[{]|- |-$|---|(goals|version) *:|(waypoints|header|poses?|position) *: *($|[\[{])",
    re.IGNORECASE | re.MULTILINE,
)


def load_goals(path: FilePath, world: Placed | None = None) -> list[Goal]:
    """Read a table, YAML, JSON, GPX, KML, GeoJSON or a QGroundControl plan."""
    return goals_on(world, read_places(path))


def goals_from_value(value: DocumentValue, world: Placed | None = None) -> list[Goal]:
    """A list of goals, or the name of a file of them."""
    if isinstance(value.value, str):
        return load_goals(value.path(), world)
    if not value.is_list:
        raise value.must_be("a list of goals or a file")
    return goals_on(world, _within_limit(places_in(named_items(value)), value.place))


def place_from_value(value: DocumentValue, world: Placed | None = None) -> Goal:
    """`[x, y]`, `[x, y, yaw]`, or a mapping such as `{x: 1, y: 2}` or `{lat: 45, lon: 7}`."""
    return goals_on(world, places_in([("", value)]))[0]


def read_places(path: FilePath) -> list[StatedPlace]:
    """The first half of `load_goals`, which needs no map."""
    return _within_limit(_places_in_file(Path(path)), path)


def goals_on(world: Placed | None, places: list[StatedPlace]) -> list[Goal]:
    goals = [place.on(world) for place in places]
    if "x" in places[0].numbers and all(looks_like_degrees(world, g.point) for g in goals[:3]):
        warn(f"{places[0].where}: x and y are metres; if these are degrees, call them lat and lon")
    return goals


def _within_limit(places: list[StatedPlace], where: object) -> list[StatedPlace]:
    if len(places) > MAX_GOALS:
        raise InputError(f"{where}: {len(places):,} goals are over the limit of {MAX_GOALS:,}")
    return places


def _places_in_file(file: Path) -> list[StatedPlace]:
    data, suffix = read_bytes(file, MAX_DOCUMENT_BYTES), file.suffix.lower()
    text = gis_goals.kml_in_archive(data, file) if suffix == ".kmz" else decode(data, file)
    if suffix in (".gpx", ".kml", ".kmz") or re.match(r"\s*<(\?xml|gpx|kml)", text):
        return gis_goals.places_in_markup(text, file)
    if not _is_document(text, suffix):
        return places_in_table(text, file)
    if count_values(text) > _VALUES_PER_GOAL * MAX_GOALS:
        raise InputError(f"{file}: too long for a list of goals, whose limit is {MAX_GOALS:,}")
    roots = parse_documents(text, file)
    keys = set(map(key_form, roots[0].entries())) if roots[0].is_mapping else set()
    if len(roots) == 1 and {"filetype", "mission"} <= keys:
        return gis_goals.places_in_plan(roots[0])
    if (
        len(roots) == 1
        and "type" in keys
        and keys & {"features", "geometry", "geometries", "coordinates"}
    ):
        return gis_goals.places_in_geojson(roots[0])
    return places_in_documents(roots)


def _is_document(text: str, suffix: str) -> bool:
    if suffix in (".yaml", ".yml", ".json", ".geojson", ".plan", ".csv", ".tsv"):
        return suffix not in (".csv", ".tsv")
    first = re.search(r"(?m)^[ \t]*([^#\s].*)", text)
    is_title = first is not None and re.match(r"(?i)goals *:(?! *(\[|$))", first[1])
    return first is not None and not is_title and _DOCUMENT_START.match(first[1]) is not None
