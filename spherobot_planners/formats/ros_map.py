"""Maps on disk: map_server's YAML with a picture, Moving AI's `.map`, and polygon worlds."""

import re
from collections.abc import Sequence
from difflib import get_close_matches
from pathlib import Path

import numpy as np
import yaml
from numpy.typing import NDArray

from spherobot_planners.errors import InputError
from spherobot_planners.files.document_value import DocumentValue, key_form
from spherobot_planners.files.documents import YAML_SUFFIXES, parse_document
from spherobot_planners.files.limits import MAX_DOCUMENT_BYTES, MAX_GRID_BYTES
from spherobot_planners.files.pictures import read_picture
from spherobot_planners.files.text import FilePath, read_text, warn
from spherobot_planners.files.writing import atomic_write
from spherobot_planners.formats.datum import read_datum
from spherobot_planners.formats.moving_ai import is_moving_ai, parse_moving_ai
from spherobot_planners.world.earth import Georeference
from spherobot_planners.world.grid import FREE, OCCUPIED, UNKNOWN, MapSettings, OccupancyGrid

_REQUIRED_KEYS = ("image", "resolution", "origin", "negate", "occupied_thresh", "free_thresh")
_POLYGON_KEYS = ("obstacles", "bounds", "boundary", "type")
_PICTURE_SUFFIXES = (".pgm", ".png", ".bmp", ".jpg", ".jpeg")
_FREE_GREY, _UNKNOWN_GREY = 254, 205


def load_map(
    path: FilePath,
    *,
    allow_unknown: bool = MapSettings.allow_unknown,
    occupied_threshold: int = MapSettings.occupied_threshold,
    datum: Sequence[float] | None = None,
) -> OccupancyGrid:
    """Read a map_server YAML file with its picture, a Moving AI `.map`, or a polygon world.

    Args:
        path: The map's file.
        allow_unknown: Whether the robot may enter cells that the map has not seen.
        occupied_threshold: The least occupancy, in percent, that blocks a cell.
        datum: Latitude and longitude of the map frame's origin in degrees, and perhaps the yaw of
            its x axis from east. It overrides the file's.

    Returns:
        The map, for `make_planner` or `Navigator`.

    Raises:
        InputError: The file cannot be used. The message names it and the cause.

    Example:
        >>> lab = load_map("lab.yaml", datum=(45.0, 7.0))
        >>> lab.resolution
        0.05
        >>> x, y = lab.georeference.to_map(45.0001, 7.0001)
        >>> round(x, 1), round(y, 1)
        (7.9, 11.1)
    """
    settings = MapSettings(allow_unknown=allow_unknown, occupied_threshold=occupied_threshold)
    stated = None if datum is None else Georeference.at_datum(datum)
    file = Path(path)
    if file.suffix.lower() in _PICTURE_SUFFIXES:
        raise InputError(
            f"{file}: a picture has no scale; give the map's YAML file, such as {file.stem}.yaml"
        )
    is_yaml = file.suffix.lower() in YAML_SUFFIXES
    text = read_text(file, MAX_DOCUMENT_BYTES if is_yaml else MAX_GRID_BYTES)
    if file.suffix.lower() == ".map" or is_moving_ai(text):
        return OccupancyGrid(
            parse_moving_ai(text, file), 1.0, settings=settings, georeference=stated
        )
    if re.search(r"(?im)^ncols\b", text[:2000]):
        raise InputError(f"{file}: this is a terrain, not an occupancy map; see `load_terrain`")
    root = parse_document(text, file)
    if _holds_polygons(root):
        from spherobot_planners.formats.polygon_world import read_polygon_world  # shapely is slow

        return read_polygon_world(root, settings, stated)
    if {"start", "goals"} <= root.entries().keys() and "image" not in root.entries():
        raise InputError(f"{file}: this is a scenario, not a map; `spherobot run` takes it")
    fields = root.fields((*_REQUIRED_KEYS, "mode", "datum"), _REQUIRED_KEYS, others=True)
    resolution = fields["resolution"].number(1e-4, 1e4)
    origin, stated = _origin(fields["origin"]), stated or read_datum(fields)
    return OccupancyGrid(_read_cells(fields), resolution, origin, settings, stated)


def _origin(node: DocumentValue) -> tuple[float, float, float]:
    last = node.items()[2].value if node.is_list and len(node.items()) == 3 else None
    if isinstance(last, str) and last.lower().lstrip("+-.") == "nan":
        warn(f"{node.where} has the yaw {last}, as a map saver writes for none; it is taken as 0")
        x, y = (item.number() for item in node.items()[:2])
        return x, y, 0.0
    x, y, yaw = node.numbers((3,), "[x, y, yaw]")
    return x, y, yaw


def _holds_polygons(root: DocumentValue) -> bool:
    keys = [key_form(key)[:60] for key in root.entries()]
    return "image" not in keys and any(get_close_matches(k, keys, 1, 0.75) for k in _POLYGON_KEYS)


def _read_cells(fields: dict[str, DocumentValue]) -> NDArray[np.int8]:
    mode = fields["mode"].choice(("trinary", "scale", "raw")) if "mode" in fields else "trinary"
    occupancy_of = _occupancy_by_grey(mode, fields)
    greys, see_through = read_picture(fields["image"].path())
    cells = occupancy_of[greys]
    if see_through is not None and mode != "raw":
        cells[see_through] = UNKNOWN
    if mode == "trinary" and occupancy_of[_UNKNOWN_GREY] == FREE:
        opened = np.count_nonzero((greys == _UNKNOWN_GREY) & (cells == FREE))
        if opened:
            threshold = fields["free_thresh"]
            warn(
                f"{threshold.where} {threshold.value} makes {opened:,} cells of grey 205 free, "
                "though map savers write that grey for unknown; set 0.196 to keep them unknown"
            )
    return cells[::-1]


def _occupancy_by_grey(mode: str, fields: dict[str, DocumentValue]) -> NDArray[np.int8]:
    """The occupancy of each of the 256 grey levels, by map_server's rules."""
    greys = np.arange(256)
    if mode == "raw":
        return np.where(greys <= OCCUPIED, greys, UNKNOWN).astype(np.int8)
    free, occupied = (fields[key].number(0, 1) for key in ("free_thresh", "occupied_thresh"))
    if free > occupied:
        warn(f"{fields['free_thresh'].where} is above occupied_thresh; greys between them are free")
    darkness = (greys if fields["negate"].flag() else 255 - greys) / 255
    occupancy = np.full(256, UNKNOWN, dtype=np.int8)
    if mode == "scale":
        between = (free < darkness) & (darkness < occupied)
        occupancy[between] = np.rint(100 * (darkness[between] - free) / (occupied - free))
    occupancy[darkness >= occupied] = OCCUPIED
    occupancy[darkness <= free] = FREE
    return occupancy


def save_map(grid: OccupancyGrid, path: FilePath) -> None:
    """Write map_server's YAML to `path`, and a PGM picture of the same name beside it.

    A grid with graded occupancy is saved in raw mode, so that it reads back the same.
    """
    file = Path(path)
    if file.suffix.lower() not in YAML_SUFFIXES:
        raise InputError(f"{file}: the name of a map must end in .yaml")
    cells = grid.cells[::-1]
    graded = bool(((cells > FREE) & (cells < OCCUPIED)).any())
    greys = cells.astype(np.uint8)
    if not graded:
        greys[cells == OCCUPIED] = 0
        greys[cells == FREE] = _FREE_GREY
        greys[cells < FREE] = _UNKNOWN_GREY
    picture = file.with_suffix(".pgm")
    description = {
        "image": picture.name,
        "mode": "raw" if graded else "trinary",
        "resolution": grid.resolution,
        "origin": [float(value) for value in grid.origin],
        "negate": 0,
        "occupied_thresh": 0.65,
        "free_thresh": 0.196,
    }
    if grid.georeference:
        east = grid.georeference.east_yaw(0.0, 0.0)
        description["datum"] = [*map(float, grid.georeference.to_degrees(0.0, 0.0)), -east]
    height, width = greys.shape
    atomic_write(picture, f"P5\n{width} {height}\n255\n".encode() + greys.tobytes())
    atomic_write(
        file,
        yaml.safe_dump(description, default_flow_style=None, sort_keys=False, allow_unicode=True),
    )
