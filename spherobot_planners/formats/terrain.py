"""Terrain on disk: an elevation grid, alone or with a YAML file that gives its scale."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from spherobot_planners.arrays import Floats, Point
from spherobot_planners.errors import InputError
from spherobot_planners.files.document_value import DocumentValue, key_form
from spherobot_planners.files.documents import YAML_SUFFIXES, read_document
from spherobot_planners.files.text import FilePath, warn
from spherobot_planners.formats.datum import read_datum
from spherobot_planners.formats.elevation import FOREIGN_SUFFIXES, TIFF_STARTS, read_raster
from spherobot_planners.formats.raster import Raster
from spherobot_planners.formats.reference_system import (
    ReferenceSystem,
    metres_in,
    reference_system,
    reference_system_beside,
)
from spherobot_planners.formats.ros_map import load_map
from spherobot_planners.settings import Definition
from spherobot_planners.world.earth import WGS84, Georeference
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.overlay import lay_over
from spherobot_planners.world.pose import Pose, compose, inverse
from spherobot_planners.world.terrain import Terrain, checked_cell_size, checked_origin

GRID_SUFFIXES = (".asc", ".tif", ".tiff", ".npy", ".npz", ".csv", ".tsv", ".hgt", ".xyz")
_ROWS_OF_NUMBERS = re.compile(rb"(?m)^(?:[-+.\d]+[ \t,;]+[-+.\d]+[ \t,;]+[-+.\d][^\n]*\n){2}")
_UNITS = {"metres": 1.0, "meters": 1.0, "feet": 0.3048, "degrees": None}
_NUMBERS = ("min_height", "max_height", "height_scale", "height_offset", "nodata")
_KEYS = ("grid", "image", "cell_size", "resolution", "origin", "units", "map", *_NUMBERS)
_KEYS_OF_PLACE = ("crs", "datum", "local_origin", "crop")
_LOWEST, _HIGHEST = -9998.5, 30000.0  # beyond any ground, but where no-data markers lie
_DEGREE_SIZED = 0.01
_FARTHEST_DATUM = 200_000.0  # metres; beyond the corners of a one-degree tile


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
    crs: str | None = None,
    datum: Sequence[float] | None = None,
    local_origin: bool | Point | None = None,
    crop: Sequence[float] | None = None,
) -> Terrain:
    """Read ESRI ASCII, GeoTIFF, SRTM, XYZ, PNG, numpy or CSV heights, or a YAML file naming one.

    The keywords are that YAML file's keys, and override what any file states.

    Args:
        path: The file of heights, or the YAML file.
        cell_size: One number, or (east, north).
        origin: x and y of the lower-left corner, and perhaps a yaw.
        units: Of `cell_size` and `origin`: "metres", "feet" or "degrees".
        nodata: The value that marks a cell with no height.
        min_height: The metres that a picture's black stands for.
        max_height: The metres that its white stands for.
        height_scale: Metres in one unit of the file's values.
        height_offset: Metres added to every height.
        obstacles: An occupancy map, or its file, to lay over the terrain.
        crs: The file's coordinate reference system, such as "EPSG:32633".
        datum: Latitude and longitude of the map frame's origin in degrees, and perhaps the yaw of
            its x axis from east. On a terrain that knows its place, this moves the frame there.
        local_origin: The point, in metres, to count from; True for the lower-left corner.
        crop: The (left, bottom, right, top) to keep, in the file's own coordinates.

    Returns:
        The terrain in metres, for `make_planner` or `Navigator`.

    Raises:
        InputError: The file cannot be used, or its scale is not known. The message says which.

    Example:
        >>> hills = load_terrain("hills_terrain.yaml")
        >>> hills.height_at([(3, 14), (19, 14)]).round(1).tolist()
        [1.0, 5.0]
    """
    numbers = (min_height, max_height, height_scale, height_offset, nodata)
    given: dict[str, Any] = {
        key: Definition(0.0, "").checked(key, value)
        for key, value in zip(_NUMBERS, numbers, strict=True)
        if value is not None
    }
    others: dict[str, Any] = {
        "cell_size": cell_size,
        "origin": origin,
        "units": units,
        "map": obstacles,
    }
    others |= {"crs": crs, "local_origin": local_origin, "crop": crop}
    others["datum"] = None if datum is None else Georeference.at_datum(datum)
    given |= {key: value for key, value in others.items() if value is not None}
    file = source = Path(path)
    if file.suffix.lower() in YAML_SUFFIXES:
        given = _described(read_document(file)) | given
        source = given["grid"]
    raster = read_raster(source)
    if source is file and raster.cell_size is None and cell_size is None:
        given = _described_beside(file) | given
    system = _system(raster, given, source)
    overlay = given.get("map")
    if overlay is not None and not isinstance(overlay, OccupancyGrid):
        overlay = load_map(overlay)
    try:
        terrain = _in_metres(raster, system, given, file)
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
    if file.suffix.lower() in (".txt", ".dat", ".gtif", ".geotiff", "") and file.is_file():
        with suppress(OSError), file.open("rb") as stream:
            top = stream.read(2000)
            text = top.replace(b"\0", b"").lower()
            return (
                top.startswith(TIFF_STARTS)
                or b"ncols" in text
                or bool(_ROWS_OF_NUMBERS.search(text))
            )
    return file.suffix.lower() in (*GRID_SUFFIXES, *FOREIGN_SUFFIXES)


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
    fields = root.own_fields((*_KEYS, *_KEYS_OF_PLACE))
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
    if "crs" in fields:
        given["crs"] = fields["crs"].text()
    if "crop" in fields:
        given["crop"] = fields["crop"].numbers((4,), "[left, bottom, right, top]")
    if "datum" in fields:
        given["datum"] = read_datum(fields)
    if local := fields.get("local_origin"):
        given["local_origin"] = local.numbers((2,), "[x, y]") if local.is_list else local.flag()
    return given


def _system(raster: Raster, given: dict[str, Any], source: Path) -> ReferenceSystem | None:
    """What is stated of the reference system: by the user, by the file, or beside it."""
    if "crs" in given:
        return reference_system(str(given["crs"]), f"{source}: crs")
    try:
        if raster.crs:
            return reference_system(raster.crs, source)
        beside = reference_system_beside(source) if raster.cell_size else None
        if raster.in_metres and not (beside and beside.unit == 1):
            return ReferenceSystem()
        return beside
    except InputError as error:
        if "units" not in given:
            raise InputError(f"{error}; state `crs` or `units` in a terrain's YAML file") from None
    return None


def _in_metres(
    raster: Raster, system: ReferenceSystem | None, given: dict[str, Any], file: Path
) -> Terrain:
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
    if "crop" in given:
        raster, x, y = _cropped(raster, (x, y, yaw), (across, along), given["crop"])
    top = y + along * len(raster.values)
    on_earth = placed is not None and -181 <= x <= 360 and y >= -90.1 and top <= 90.1 and not yaw
    if system is None:
        system = ReferenceSystem(unit=None if max(across, along) < _DEGREE_SIZED else 1.0)
        if system.unit is None and on_earth and "units" not in given:
            warn(f"{file}: cells of {across:.3g} are taken as degrees; set `units` if they are not")
    if system.stretches:
        warn(f"{file}: Web Mercator stretches distances and flattens slopes; reproject it to UTM")
    if "units" in given:
        unit = _UNITS[
            str(Definition("", "", choices=tuple(_UNITS)).checked("units", given["units"]))
        ]
        if not math.isclose(unit or 0, system.unit or 0, rel_tol=1e-5):
            system = replace(system, crs=None, unit=unit)
    if system.unit:
        east = north = system.unit
        corner = Pose(x * east, y * north, yaw)
        is_placed = system.crs is not None and placed is not None
        georeference = Georeference(str(system.crs), (east, north)) if is_placed else None
    elif on_earth:
        georeference = Georeference.of_degrees(x, y, (y + top) / 2, system.crs or WGS84)
        (east, north), corner = georeference.metres, Pose(0.0, 0.0)
    else:
        raise InputError(
            f"cells of {across:.3g} degrees need an `origin` of longitude and latitude; "
            "if they are metres, set `units: metres`"
        )
    size = across * east, along * north
    return Terrain(
        _heights(raster, given, system, file), size, *_framed(corner, georeference, given)
    )


def _cropped(
    raster: Raster, origin: tuple[float, float, float], size: Point, box: Sequence[float]
) -> tuple[Raster, float, float]:
    """The cells that reach into `box`, and their lower-left corner."""
    shape, corner = np.array(raster.values.shape[::-1]), np.array(origin[:2])
    if origin[2]:
        raise InputError("a turned grid cannot be cropped")
    with suppress(TypeError, ValueError):
        edges = (np.asarray(box, dtype=np.float64).reshape(2, 2) - corner) / size
        low, high = (
            np.floor(edges[0] + 1e-6).clip(0, shape),
            np.ceil(edges[1] - 1e-6).clip(0, shape),
        )
        if (low < high).all():
            (left, bottom), (right, top) = low.astype(int), high.astype(int)
            x, y = (corner + low * size).tolist()
            return replace(raster, values=raster.values[::-1][bottom:top, left:right][::-1]), x, y
    whole = ", ".join(f"{edge:.8g}" for edge in (*corner, *(corner + shape * size)))
    raise InputError(f"crop must be left, bottom, right, top and reach into {whole}, not {box!r}")


def _framed(
    corner: Pose, georeference: Georeference | None, given: dict[str, Any]
) -> tuple[Pose, Georeference | None]:
    """The terrain's corner and georeference, in the map frame that the user asks for."""
    local, datum = given.get("local_origin", False), given.get("datum")
    if datum and georeference:
        frame = georeference.pose_of(datum)
        if (distance := math.dist(frame.point, corner.point)) > _FARTHEST_DATUM:
            raise InputError(
                f"the datum is {distance / 1000:,.0f} km from where the file puts the terrain; "
                "are its latitude and longitude swapped?"
            )
    elif isinstance(local, bool):
        frame = Pose(*corner.point) if local else Pose(0.0, 0.0)
    else:
        try:
            frame = Pose(*checked_origin(local).point)
        except InputError:
            raise InputError(
                f"local_origin must be true, false or x and y, not {local!r}"
            ) from None
    return compose(inverse(frame), corner), georeference.shifted(*frame) if georeference else datum


def _heights(raster: Raster, given: dict[str, Any], system: ReferenceSystem, file: Path) -> Floats:
    """In metres, with the lowest row first."""
    scale, offset = _height_scale(raster, given, system, file)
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


def _height_scale(
    raster: Raster, given: dict[str, Any], system: ReferenceSystem, file: Path
) -> tuple[float, float]:
    if "min_height" in given or "max_height" in given:
        if not raster.white or "height_scale" in given or "height_offset" in given:
            raise InputError("min_height and max_height are for a picture with no height_scale")
        low, high = given.get("min_height", 0.0), given.get("max_height", -math.inf)
        if high < low:
            raise InputError("max_height must be given, and must not be below min_height")
        return (high - low) / raster.white, low
    unit = system.height_unit
    if raster.height_unit:
        try:
            own = metres_in(raster.height_unit, "heights")
        except InputError as error:
            if "height_scale" not in given:
                raise InputError(f"{error}; give `height_scale`, the metres in one") from None
        else:
            if (
                unit
                and not math.isclose(own, abs(unit), rel_tol=1e-5)
                and "height_scale" not in given
            ):
                warn(
                    f"{file}: heights are taken in {raster.height_unit}, as it says, though its "
                    "reference system has another unit; `height_scale` settles it"
                )
            unit = math.copysign(own, unit or 1)
    offset = given.get("height_offset", raster.height_offset * (unit or 1))
    if "height_scale" in given:
        return given["height_scale"], offset
    if raster.white:
        raise InputError(
            "the scale of heights is not known: give `min_height` and `max_height`, "
            "the metres that black and white stand for"
        )
    if unit is None and system.unit not in (1, None):
        doubt = "its coordinates are not metres, so the unit of its heights is not known"
        if raster.height_scale is None:
            raise InputError(f"{doubt}: give `height_scale`, 0.3048 for feet or 1 for metres")
        warn(
            f"{file}: {doubt}; its own scale is taken to give metres, unless you set `height_scale`"
        )
    return (raster.height_scale or 1.0) * (unit or 1.0), offset
