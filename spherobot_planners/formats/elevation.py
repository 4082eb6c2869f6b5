"""One reader for each kind of elevation file."""

import io
import math
import re
import warnings
import zipfile
import zlib
from pathlib import Path
from tokenize import TokenError
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from spherobot_planners.arrays import Point
from spherobot_planners.errors import InputError
from spherobot_planners.files.document_value import DocumentValue
from spherobot_planners.files.limits import MAX_GRID_BYTES, check_cells
from spherobot_planners.files.number_grids import parse_grid, parse_keyed_header, parse_numbers
from spherobot_planners.files.text import decode, read_bytes
from spherobot_planners.formats.height_points import gridded, read_points
from spherobot_planners.formats.raster import Raster
from spherobot_planners.world.earth import WGS84

TIFF_STARTS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
FOREIGN_SUFFIXES = (".adf", ".bil", ".dem", ".dt1", ".dt2", ".flt", ".grd", ".img", ".nc", ".vrt")
_SRTM_NAME = re.compile(r"([NS])(\d\d)_?([EW])(\d{3})")
_SRTM_VOID = -32768
_ESRI_KEYS = (
    *("ncols", "nrows", "cellsize", "dx", "dy", "nodata_value"),
    *("xllcorner", "yllcorner", "xllcenter", "yllcenter"),
)
_HEIGHT_NAMES = ("elevation", "heights", "height", "dem", "z")


def read_raster(path: Path) -> Raster:
    """The kind of file is told by its content, but for SRTM, which has no header."""
    data, suffix = read_bytes(path, MAX_GRID_BYTES), path.suffix.lower()
    if suffix == ".hgt":
        return _srtm(data, path)
    if data.startswith(TIFF_STARTS):
        return _geotiff(path)
    if data.startswith(b"\x89PNG"):
        return _png(data, path)
    if data.startswith(b"\x93NUMPY") or (data[:2] == b"PK" and suffix == ".npz"):
        return _numpy(data, path)
    try:
        return _text(decode(data, path), path)
    except InputError:
        if suffix not in FOREIGN_SUFFIXES or b"ncols" in data[:2000].lower():
            raise
    raise InputError(
        f"{path}: this kind of terrain is not read; make a GeoTIFF with gdal_translate"
    )


def _text(text: str, path: Path) -> Raster:
    if path.suffix.lower() == ".asc" or re.search(r"(?im)^\W*n(cols|rows)\b", text[:5000]):
        return _esri(text, path)
    if raster := read_points(text, path):
        return raster
    values = parse_grid(text, path)
    if values.shape[1] == 3 and len(values) > 9:
        x, y, z = (len(np.unique(column)) for column in values.T)
        if min(x, y) > 1 and x * y == len(values):
            return gridded(values, path)
        if min(z, max(x, y)) > 1 and len(values) in (x * z, y * z):
            raise InputError(f"{path}: this looks like a list of points; head its columns x, y, z")
    return Raster(values)


def _srtm(data: bytes, path: Path) -> Raster:
    """A square of big-endian metres, whose outermost samples lie on whole degrees."""
    if not (name := _SRTM_NAME.search(path.name.upper())):
        raise InputError(f"{path}: only its name places an SRTM tile; keep one such as N45E007.hgt")
    side = math.isqrt(len(data) // 2)
    if side < 2 or 2 * side * side != len(data):
        raise InputError(f"{path}: {len(data):,} bytes are no square SRTM tile; is it cut short?")
    check_cells(side, side, path)
    south, west = (int(name[i + 1]) * (-1 if name[i] in "SW" else 1) for i in (1, 3))
    step = 1 / (side - 1)
    values = np.frombuffer(data, ">i2").reshape(side, side)
    return Raster(
        values, (step, step), (west - step / 2, south - step / 2), WGS84, nodata=_SRTM_VOID
    )


def _esri(text: str, path: Path) -> Raster:
    header, first_line = parse_keyed_header(text, path)
    fields = header.fields(_ESRI_KEYS, ("ncols", "nrows"), others=True)
    width, height = (_count(fields[key]) for key in ("ncols", "nrows"))
    check_cells(width, height, path)
    values = parse_numbers(text, path, first_line)
    if len(values) != width * height:
        raise InputError(
            f"{path}: holds {len(values)} heights, but its header says {width} x {height}"
        )
    raster = Raster(values.reshape(height, width))
    across, along = (fields.get(key, fields.get("cellsize")) for key in ("dx", "dy"))
    if across and along:
        raster.cell_size = across.number(1e-9, 1e6), along.number(1e-9, 1e6)
    x, y = (_esri_corner(fields, axis, raster.cell_size) for axis in range(2))
    if x is not None and y is not None:
        raster.origin = x, y
    elif (x, y) != (None, None):
        raise InputError(f"{path}: the header must give both xllcorner and yllcorner")
    if (nodata := fields.get("nodata_value")) and "nan" not in nodata.text().lower():
        raster.nodata = nodata.number(-math.inf, math.inf)
    return raster


def _count(node: DocumentValue) -> int:
    if not (count := node.number(1, 1e12)).is_integer():
        raise node.must_be("a whole number")
    return int(count)


def _esri_corner(fields: dict[str, DocumentValue], axis: int, size: Point | None) -> float | None:
    if corner := fields.get("xy"[axis] + "llcorner"):
        return corner.number()
    if centre := fields.get("xy"[axis] + "llcenter"):
        if size is None:
            raise centre.error("needs a cellsize beside it")
        return centre.number() - size[axis] / 2
    return None


def _geotiff(path: Path) -> Raster:
    try:
        import rasterio
    except ImportError:
        raise InputError(
            f"{path}: reading GeoTIFF needs rasterio: `pip install rasterio`, or python3-rasterio"
        ) from None
    try:
        with warnings.catch_warnings(), rasterio.Env(GTIFF_REPORT_COMPD_CS=True):
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            file = rasterio.open(path.resolve(), driver="GTiff")
        with file:
            check_cells(file.width, file.height, path)
            if sum(kind.name != "alpha" for kind in file.colorinterp) != 1:
                raise InputError(f"{path}: has {file.count} bands; heights need exactly one")
            values = _real(file.read(1), path).astype(np.float64)
            values[file.read_masks(1) == 0] = np.nan
            return _georeferenced(Raster(values), file, path)
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError, OSError) as error:
        raise InputError(f"{path}: the GeoTIFF is damaged: {error.__cause__ or error}") from None


def _georeferenced(raster: Raster, file: Any, path: Path) -> Raster:
    if (file.scales[0], file.offsets[0]) != (1, 0):
        raster.height_scale, raster.height_offset = file.scales[0], file.offsets[0]
    if (unit := (file.units[0] or "").strip()).lower() not in ("none", "unknown", "unspecified"):
        raster.height_unit = unit
    raster.crs = file.crs.to_wkt() if file.crs else None
    if file.transform.is_identity:
        return raster
    a, b, x, d, e, y = file.transform[:6]
    if a < 0:
        raster.values, x, y = raster.values[:, ::-1], x + a * file.width, y + d * file.width
        a, d = -a, -d
    if abs(a * b + d * e) > 1e-6 * abs(a * e - b * d):
        raise InputError(f"{path}: its cells are sheared; resample it with gdalwarp")
    if a * e - b * d > 0:  # the first row is the lowest
        raster.values = raster.values[::-1]
    else:
        x, y = x + b * file.height, y + e * file.height
    raster.cell_size, raster.origin = (math.hypot(a, d), math.hypot(b, e)), (x, y, math.atan2(d, a))
    return raster


def _png(data: bytes, path: Path) -> Raster:
    from PIL import Image

    check_cells(int.from_bytes(data[16:20], "big"), int.from_bytes(data[20:24], "big"), path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            image = Image.open(io.BytesIO(data), formats=("PNG",))
        deep = image.mode.startswith("I")
        pixels = np.asarray(image if deep else image.convert("RGBA"))
    except Exception as error:  # Pillow's decoders raise many kinds
        raise InputError(f"{path}: the picture is damaged: {error}") from None
    if deep:
        return Raster(pixels, nodata=image.info.get("transparency"), white=65535)
    if data[24] == 16:  # Pillow would drop the low byte
        raise InputError(f"{path}: save 16-bit heights as plain grey, without colour or alpha")
    opaque = pixels[..., 3] == 255
    if np.ptp(pixels[..., :3], axis=2)[opaque].any():
        raise InputError(f"{path}: the picture is coloured; heights must be grey levels")
    return Raster(np.where(opaque, pixels[..., 0], np.nan), white=255)


def _numpy(data: bytes, path: Path) -> Raster:
    try:
        if data.startswith(b"\x93NUMPY"):
            return Raster(_real(_array(io.BytesIO(data), path), path))
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [m for m in archive.infolist() if m.filename.endswith(".npy")]
            if sum(member.file_size for member in members) > MAX_GRID_BYTES:
                raise InputError(f"{path}: unpacks to over the limit of {MAX_GRID_BYTES >> 20} MiB")
            arrays = {m.filename[:-4].lower(): _array(archive.open(m), path) for m in members}
    except InputError:
        raise
    except (
        ValueError,
        EOFError,
        RuntimeError,
        TokenError,
        zipfile.BadZipFile,
        zlib.error,
    ) as error:
        raise InputError(f"{path}: the array is damaged: {error}") from None
    return _named_arrays(arrays, path)


def _array(stream: IO[bytes], path: Path) -> NDArray[Any]:
    npy = np.lib.format
    first = npy.read_magic(stream)[0] == 1
    shape, _, kind = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(stream)
    if kind.hasobject:
        raise InputError(f"{path}: holds pickled objects, which are never loaded; save numbers")
    if math.prod(shape) * kind.itemsize > MAX_GRID_BYTES:
        raise InputError(f"{path}: an array of shape {shape} is over the limit of size")
    stream.seek(0)
    return npy.read_array(stream, allow_pickle=False)


def _named_arrays(arrays: dict[str, NDArray[Any]], path: Path) -> Raster:
    grids = [name for name, array in arrays.items() if array.ndim == 2]
    chosen = [name for name in _HEIGHT_NAMES if name in grids][:1] or grids
    if len(chosen) != 1:
        raise InputError(
            f"{path}: name the grid of heights `elevation`; found {', '.join(arrays) or 'nothing'}"
        )

    def first(*names: str, place: int = 0) -> float | None:
        for array in (arrays[name] for name in names if name in arrays):
            if array.size in (1, 2) and array.dtype.kind in "iuf":
                return float(array.flat[place])
        return None

    raster = Raster(_real(arrays[chosen[0]], path), nodata=first("nodata", "nodata_value"))
    either = ("cell_size", "cellsize", "resolution")
    across, along = first("dx", *either), first("dy", *either, place=-1)
    if across and along:
        raster.cell_size = abs(across), abs(along)
    # Some writers call the first row's edge ymin, though it is the northern one.
    edges = [edge for edge in (first("ymin"), first("ymax")) if edge is not None]
    x, y = first("xmin", "origin"), min(edges) if "ymin" in arrays and edges else None
    y = first("origin", place=-1) if y is None else y
    if x is not None and y is not None:
        raster.origin = x, y
    return raster


def _real(values: NDArray[Any], path: Path) -> NDArray[Any]:
    if values.ndim != 2 or values.dtype.kind not in "iuf":
        raise InputError(
            f"{path}: heights must be rows and columns of numbers, "
            f"not {values.dtype} of shape {values.shape}"
        )
    check_cells(values.shape[1], values.shape[0], path)
    return values
