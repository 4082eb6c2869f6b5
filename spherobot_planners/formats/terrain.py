"""Terrain on disk: an elevation grid, alone or with a YAML file that gives its scale."""

import math
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from spherobot_planners.arrays import Floats, Point
from spherobot_planners.errors import InputError
from spherobot_planners.files.document_value import DocumentValue, key_form
from spherobot_planners.files.documents import YAML_SUFFIXES, read_document
from spherobot_planners.files.text import FilePath, warn
from spherobot_planners.formats.elevation import Raster, read_raster
from spherobot_planners.formats.ros_map import load_map
from spherobot_planners.settings import Definition
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.overlay import lay_over
from spherobot_planners.world.terrain import Degrees, Terrain, checked_cell_size, checked_origin

GRID_SUFFIXES = (".asc", ".tif", ".tiff", ".npy", ".npz", ".csv", ".tsv")
_UNITS: dict[str, float | str] = {"metres": 1.0, "meters": 1.0, "feet": 0.3048}
_UNITS["degrees"] = "degrees"
_NUMBERS = ("min_height", "max_height", "height_scale", "height_offset", "nodata")
_KEYS = ("grid", "image", "cell_size", "resolution", "origin", "units", "map", *_NUMBERS)
_LOWEST, _HIGHEST = -9998.5, 30000.0  # beyond any ground, but where no-data markers lie
_DEGREE_SIZED = 0.01


def load_terrain(
    path: FilePath,
    *,
    cell_size: float | Point | None = None,
    origin: tuple[float, ...] | None = None,
    units: str | None = None,
    nodata: float | None = None,
    min_height: float | None = None,
    max_height: float | None = None,
    height_scale: float | None = None,
    height_offset: float | None = None,
    obstacles: OccupancyGrid | FilePath | None = None,
) -> Terrain:
    """Read ESRI ASCII, GeoTIFF, PNG, `.npy`, `.npz` or CSV heights, or a YAML file naming one.

    The keywords are the YAML file's keys, and override what any file states; `obstacles` is an
    occupancy map to lay over the terrain. Raises `InputError`, naming the file and the cause.
    """
    numbers = (min_height, max_height, height_scale, height_offset, nodata)
    given: dict[str, Any] = {
        key: Definition(0.0, "").checked(key, value)
        for key, value in zip(_NUMBERS, numbers, strict=True)
        if value is not None
    }
    others = {"cell_size": cell_size, "origin": origin, "units": units, "map": obstacles}
    given |= {key: value for key, value in others.items() if value is not None}
    file = source = Path(path)
    if file.suffix.lower() in YAML_SUFFIXES:
        given = _described(read_document(file)) | given
        source = given["grid"]
    raster = read_raster(source)
    if source is file and raster.cell_size is None and cell_size is None:
        given = _described_beside(file) | given
    overlay = given.get("map")
    if overlay is not None and not isinstance(overlay, OccupancyGrid):
        overlay = load_map(overlay)
    try:
        terrain = _in_metres(raster, given, file)
        return terrain if overlay is None else lay_over(terrain, overlay)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None


def is_terrain_file(path: FilePath) -> bool:
    """Whether a file that may be a map or a terrain is meant as a terrain."""
    file = Path(path)
    if file.suffix.lower() in YAML_SUFFIXES:
        root = read_document(file)
        keys = set(map(key_form, root.entries())) if root.is_mapping else set()
        ours = any("height" in key or key in ("grid", "cell_size") for key in keys)
        return ours and "occupied_thresh" not in keys
    if file.suffix.lower() == ".png":
        return any(map(is_terrain_file, _yaml_beside(file)))
    if file.suffix.lower() in (".txt", ".dem", ".grd", "") and file.is_file():
        with suppress(OSError), file.open("rb") as stream:
            return b"ncols" in stream.read(2000).replace(b"\0", b"").lower()
    return file.suffix.lower() in GRID_SUFFIXES


def _yaml_beside(file: Path) -> list[Path]:
    return [beside for beside in map(file.with_suffix, YAML_SUFFIXES) if beside.is_file()]


def _described_beside(file: Path) -> dict[str, Any]:
    for beside in filter(is_terrain_file, _yaml_beside(file)):
        described = _described(read_document(beside))
        if described["grid"].samefile(file):
            return described
    return {}


def _described(root: DocumentValue) -> dict[str, Any]:
    if "occupied_thresh" in root.entries():
        raise root.error("is an occupancy map, not a terrain; name it as a terrain's `map`")
    fields = root.own_fields(_KEYS)
    for key, alias in (("grid", "image"), ("cell_size", "resolution")):
        if alias in fields and fields.setdefault(key, fields[alias]) is not fields[alias]:
            raise fields[alias].error(f"means the same as {key}; give only one")
    if "grid" not in fields:
        raise root.error("gives no 'image' or 'grid', the file of heights")
    given: dict[str, Any] = {k: fields[k].number(-1e300, 1e300) for k in _NUMBERS if k in fields}
    given |= {key: fields[key].path() for key in ("grid", "map") if key in fields}
    if size := fields.get("cell_size"):
        given["cell_size"] = size.numbers((1, 2), "[x, y]") if size.is_list else size.number()
    if "origin" in fields:
        given["origin"] = fields["origin"].numbers((2, 3), "[x, y]")
    if "units" in fields:
        given["units"] = fields["units"].choice(_UNITS)
    return given


def _in_metres(raster: Raster, given: dict[str, Any], file: Path) -> Terrain:
    if given.get("cell_size", raster.cell_size) is None:
        heights = ", `min_height` and `max_height`" if raster.white else ""
        raise InputError(
            f"the scale is not known: give `cell_size` in metres{heights}, "
            f"or write them in {file.stem}.yaml beside it with `grid: {file.name}`"
            if "grid" not in given
            else "the scale is not known: give `cell_size` in metres"
        )
    across, along = checked_cell_size(given.get("cell_size", raster.cell_size), least=1e-9)
    placed = given.get("origin", raster.origin)
    x, y, yaw = checked_origin((0, 0) if placed is None else placed)
    north = y + along * len(raster.values)
    on_earth = placed is not None and -181 <= x <= 360 and y >= -90.1 and north <= 90.1 and not yaw
    unit = raster.unit
    if "units" in given:
        unit = _UNITS[
            str(Definition("", "", choices=tuple(_UNITS)).checked("units", given["units"]))
        ]
    elif unit is None and max(across, along) < _DEGREE_SIZED:
        unit = "degrees"
        if on_earth:
            warn(f"{file}: cells of {across:.3g} are taken as degrees; set `units` if they are not")
    if not isinstance(unit, str):
        metres = unit or 1.0
        size = across * metres, along * metres
        return Terrain(_heights(raster, given, metres, file), size, (x * metres, y * metres, yaw))
    if not on_earth:
        raise InputError(
            f"cells of {across:.3g} degrees need an `origin` of longitude and latitude; "
            "if they are metres, set `units: metres`"
        )
    degrees = Degrees.around((x, y), (y + north) / 2)
    size = across * degrees.metres[0], along * degrees.metres[1]
    return Terrain(_heights(raster, given, 1.0, file), size, degrees=degrees)


def _heights(raster: Raster, given: dict[str, Any], metres: float, file: Path) -> Floats:
    """In metres, with the lowest row first."""
    scale, offset = _height_scale(raster, given, metres)
    values = raster.values[::-1]
    heights = values.astype(np.float64)
    for marker in (raster.nodata, given.get("nodata")):
        if marker is not None:
            # A marker may have been rounded to single precision on either side.
            heights[np.abs(heights - marker) <= 1e-7 * abs(marker)] = np.nan
    with np.errstate(over="ignore"):
        heights = heights * scale + offset
    impossible = (heights < _LOWEST) | (heights > _HIGHEST)
    if impossible.any():
        warn(
            f"{file}: {impossible.sum():,} cells with heights such as {heights[impossible][0]:g} m "
            "are taken as no-data; state that value as no-data, or set `height_scale`"
        )
        heights[impossible] = np.nan
    return heights


def _height_scale(raster: Raster, given: dict[str, Any], metres: float) -> tuple[float, float]:
    if "min_height" in given or "max_height" in given:
        if not raster.white or "height_scale" in given or "height_offset" in given:
            raise InputError("min_height and max_height are for a picture with no height_scale")
        low, high = given.get("min_height", 0.0), given.get("max_height", -math.inf)
        if high < low:
            raise InputError("max_height must be given, and must not be below min_height")
        return (high - low) / raster.white, low
    scale = given.get("height_scale", raster.height_scale)
    if scale is None and raster.white:
        raise InputError(
            "the scale of heights is not known: give `min_height` and `max_height`, "
            "the metres that black and white stand for"
        )
    if scale is None and metres != 1:
        raise InputError(
            "its coordinates are not metres, so the unit of its heights is not known: "
            "give `height_scale`, 0.3048 for feet or 1 for metres"
        )
    return 1.0 if scale is None else scale, given.get("height_offset", raster.height_offset)
