"""Heights listed as x, y, z points that lie on a grid, as in `.xyz` files."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from spherobot_planners.arrays import Floats, Indices
from spherobot_planners.errors import InputError
from spherobot_planners.files.limits import MAX_CELLS, MAX_COORDINATE, check_cells
from spherobot_planners.files.number_grids import parse_grid
from spherobot_planners.files.table_layout import SPACES, Column, Layout, find_header, match_columns
from spherobot_planners.formats.places import IN_DEGREES, IN_METRES
from spherobot_planners.formats.raster import Raster
from spherobot_planners.world.earth import WGS84

_LENGTHS = {**IN_METRES[0].units, "ft": 0.3048, "feet": 0.3048}
_HEIGHT = Column(
    "z", required=True, aliases=("height", "elevation", "elev", "alt", "altitude"), units=_LENGTHS
)
_HEADERS = (
    (*(replace(column, units=_LENGTHS) for column in IN_METRES[:2]), _HEIGHT),
    (IN_DEGREES[1], IN_DEGREES[0], _HEIGHT),
)
_OFF_GRID = 0.1  # of a cell; coordinates are often rounded
_MOST_CELLS_PER_POINT = 20


def read_points(text: str, path: Path) -> Raster | None:
    """None unless a header or the file's extension says that these are points."""
    top = text[:5000].split("\n")[:20]
    for columns in _HEADERS:
        if (layout := find_header(top, columns, path)) and layout.header:
            found = match_columns(layout.header, columns, f"{path}, line {layout.first_line - 1}")
            indices, units = zip(*(found[column.name] for column in columns), strict=True)
            values = _numbers(text, path, layout, indices)
            sizes = [c.units.get(unit, 1.0) for c, unit in zip(columns, units, strict=True)]
            if sizes[0] != 1 and not units[2]:
                raise InputError(f"{path}: x and y are in {units[0]}, so state the unit of z too")
            raster = gridded(values * (*sizes[:2], 1.0), path)
            raster.height_unit = units[2]
            raster.crs = WGS84 if columns is _HEADERS[1] else None
            raster.in_metres = bool(units[0]) and raster.crs is None
            return raster
    if path.suffix.lower() != ".xyz":
        return None
    delimiter = "," if top[0].count(",") == 2 else SPACES
    return gridded(_numbers(text, path, Layout(delimiter, 1, None), (0, 1, 2)), path)


def _numbers(text: str, path: Path, layout: Layout, indices: tuple[int, ...]) -> Floats:
    """Those columns of the rows below the header."""
    above, width = layout.first_line - 1, len(layout.header or indices)
    if text.count("\n") > MAX_CELLS + above:
        raise InputError(f"{path}: over the limit of {MAX_CELLS:,} points")
    rows, delimiter = text.split("\n")[above:], layout.delimiter.strip(SPACES) or None
    if rows and len(rows[0].split(delimiter)) == width:
        with suppress(ValueError):  # far faster, for a file as a program writes it
            return np.loadtxt(rows, delimiter=delimiter, comments=None, usecols=indices, ndmin=2)
    values = parse_grid("\n" * above + "\n".join(rows), path)
    if values.shape[1] != width:
        raise InputError(f"{path}: rows have {values.shape[1]} numbers where {width} are expected")
    return values[:, indices]


def gridded(points: Floats, path: Path) -> Raster:
    """Each point is the centre of a cell. They may come in any order, and some may be missing."""
    if len(lost := np.flatnonzero(~(np.abs(points[:, :2]) <= MAX_COORDINATE).all(axis=1))):
        raise InputError(f"{path}: point {lost[0] + 1} has no x or no y")
    (columns, left, across), (rows, bottom, along) = (_steps(axis, path) for axis in points.T[:2])
    width, height = int(columns.max()) + 1, int(rows.max()) + 1
    if width * height > _MOST_CELLS_PER_POINT * len(points):
        raise _scattered(path)
    check_cells(width, height, path)
    values = np.full((height, width), np.nan)
    values[rows, columns] = points[:, 2]
    if len(other := np.flatnonzero(np.abs(values[rows, columns] - points[:, 2]) > 0)):
        raise InputError(
            "{}: the point {:.10g}, {:.10g} has two heights".format(path, *points[other[0]])
        )
    return Raster(values[::-1], (across, along), (left - across / 2, bottom - along / 2))


def _steps(values: Floats, path: Path) -> tuple[Indices, float, float]:
    """How many equal steps each value is from the least; that least; and the step."""
    gaps = np.diff(np.unique(values))
    if not len(gaps):
        raise InputError(f"{path}: the points lie on one line; a terrain needs rows and columns")
    least = gaps[gaps > 1e-4 * gaps.max()].min()  # smaller gaps are rounding
    step = float(np.ptp(values) / np.rint(gaps / least).sum())
    steps = (values - values.min()) / step
    if np.abs(steps - np.rint(steps)).max() > _OFF_GRID:
        raise _scattered(path)
    return np.rint(steps).astype(np.intp), float(values.min()), step


def _scattered(path: Path) -> InputError:
    return InputError(
        f"{path}: its x, y, z points do not lie on an even grid; make one of them with gdal_grid"
    )
