"""Ground with heights."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from spherobot_planners.arrays import Floats, Indices, Mask, Point
from spherobot_planners.errors import InputError
from spherobot_planners.files.limits import MAX_CELLS, MAX_COORDINATE
from spherobot_planners.world.earth import Georeference, georeference_of
from spherobot_planners.world.grid import OccupancyGrid, as_points
from spherobot_planners.world.pose import Pose

_SQUARES_WANTED = 16_000_000


class Terrain:
    """Heights in metres at the centres of rectangular cells; NaN is no-data, row 0 the lowest.

    `origin` is the pose of the lower-left corner in the map frame. A terrain never changes.
    `georeference` tells where on Earth the map frame lies, if that is known.
    """

    def __init__(
        self,
        heights: ArrayLike,
        cell_size: float | Point,
        origin: tuple[float, ...] = (0.0, 0.0),
        georeference: Georeference | None = None,
    ) -> None:
        self.heights = _checked_heights(heights)
        self.cell_size = checked_cell_size(cell_size)
        self.origin = checked_origin(origin)
        self.georeference = georeference
        self.obstacles: Mask | None = None
        """The cells that an occupancy map blocks; see `lay_over`."""
        cos, sin = math.cos(self.origin.yaw), math.sin(self.origin.yaw)
        self._rotation = np.array([[cos, -sin], [sin, cos]])

    def copy(self) -> "Terrain":
        """Itself: a planner marks sensed obstacles on a grid of its own."""
        return self

    def to_cells(self, points: ArrayLike) -> Floats:
        """Map-frame points as fractional (column, row); a cell's centre is at +0.5."""
        offsets = np.asarray(points, dtype=np.float64) - self.origin.point
        return offsets @ self._rotation / self.cell_size

    def to_map(self, cells: ArrayLike) -> Floats:
        """The inverse of `to_cells`."""
        scaled = np.asarray(cells, dtype=np.float64) * self.cell_size
        return scaled @ self._rotation.T + self.origin.point

    @property
    def corners(self) -> Floats:
        """The four corners in the map frame."""
        rows, columns = self.heights.shape
        return self.to_map([(0, 0), (columns, 0), (columns, rows), (0, rows)])

    @property
    def degrees(self) -> bool:
        """Whether its file was in longitude and latitude."""
        return self.georeference is not None and self.georeference.geographic

    def from_degrees(self, longitude: float, latitude: float) -> Point:
        """A place in the map frame, or NaN for none on Earth. Here longitude comes first."""
        georeference = georeference_of(self)
        try:
            return georeference.to_map(latitude, longitude)
        except InputError:
            return math.nan, math.nan

    def part(self, low: ArrayLike, high: ArrayLike) -> "Terrain":
        """The cells that reach into a box of the map frame, in the same frame."""
        (left, bottom), (right, top) = np.array([low, high], dtype=np.float64)
        cells = self.to_cells([(left, bottom), (left, top), (right, bottom), (right, top)])
        first = np.floor(cells.min(axis=0) + 1e-6).clip(0, self.heights.shape[::-1]).astype(int)
        last = np.ceil(cells.max(axis=0) - 1e-6).clip(0, self.heights.shape[::-1]).astype(int)
        if (first >= last).any():
            raise InputError("the box lies off the terrain")
        kept = np.s_[first[1] : last[1], first[0] : last[0]]
        corner = (*self.to_map(first), self.origin.yaw)
        part = Terrain(self.heights[kept], self.cell_size, corner, self.georeference)
        if self.obstacles is not None:
            part.obstacles, part.slopes = self.obstacles[kept], self.slopes[kept]
        return part

    def cell_at(self, point: Point) -> tuple[int, int] | None:
        """Row and column; None off the terrain."""
        (x, y), (rows, columns) = self.to_cells(point), self.heights.shape
        return (int(y), int(x)) if 0 <= x < columns and 0 <= y < rows else None

    def height_at(self, points: ArrayLike) -> Floats:
        """Bilinear between the centres that have data, level beyond the outermost; else NaN."""
        last = np.array(self.heights.shape[::-1]) - 1
        x, y = np.clip(self.to_cells(as_points(points)) - 0.5, 0, last).T
        left, low = x.astype(np.intp), y.astype(np.intp)
        total, weights = np.zeros(len(x)), np.zeros(len(x))
        for row, share_y in ((low, 1 - (y - low)), (np.minimum(low + 1, last[1]), y - low)):
            right = np.minimum(left + 1, last[0])
            for column, share_x in ((left, 1 - (x - left)), (right, x - left)):
                height = self.heights[row, column]
                weight = np.where(np.isnan(height), 0.0, share_x * share_y)
                total += weight * np.nan_to_num(height)
                weights += weight
        return np.divide(total, weights, out=np.full(len(x), np.nan), where=weights > 0)

    @cached_property
    def slopes(self) -> Floats:
        """The steepest slope of each cell in degrees, by central differences; NaN on no-data.

        Beside no-data or the edge a difference is one-sided, and with no neighbour it is zero.
        """
        east = _gradient(self.heights.T, self.cell_size[0]).T
        slopes = np.hypot(east, _gradient(self.heights, self.cell_size[1]), out=east)
        slopes[np.isnan(self.heights)] = np.nan
        return np.ascontiguousarray(np.degrees(np.arctan(slopes, out=slopes), out=slopes))

    def blocked(self, max_slope_deg: float, max_step_deg: float | None = None) -> Mask:
        """The cells that have no data, are too steep, or hold an obstacle.

        Central differences halve a ledge; `max_step_deg` also blocks the cells on both its sides.
        """
        blocked = ~(self.slopes <= max_slope_deg + 1e-9)
        if max_step_deg is not None:
            limits = math.tan(math.radians(max_step_deg)) * np.array(self.cell_size)
            for heights, mask, limit in (
                (self.heights.T, blocked.T, limits[0]),
                (self.heights, blocked, limits[1]),
            ):
                ledges = np.abs(np.diff(heights, axis=0)) > limit
                mask[1:] |= ledges
                mask[:-1] |= ledges
        return blocked if self.obstacles is None else blocked | self.obstacles

    def occupancy(self, max_slope_deg: float, max_step_deg: float | None = None) -> OccupancyGrid:
        """A new grid of squares; each that overlaps a blocked cell or the edge is occupied."""
        side, blocked = self._square_side(), self.blocked(max_slope_deg, max_step_deg)
        for axis, size in ((1, self.cell_size[0]), (0, self.cell_size[1])):
            first, second = _cells_under_squares(blocked.shape[axis], size / side)
            blocked = blocked.take(first, axis) | blocked.take(second, axis)
        return OccupancyGrid(blocked, side, self.origin, georeference=self.georeference)

    def _square_side(self) -> float:
        """The largest square that tiles a cell, or else one small enough to overhang little."""
        short, long = sorted(self.cell_size)
        squares = self.heights.size * long / short
        most = min(max(int(math.sqrt(_SQUARES_WANTED / squares)), 3), 8)
        tiling = (n for n in range(1, most) if abs(math.remainder(n * long / short, 1)) < 1e-10)
        parts = next(tiling, most)
        if squares * parts**2 > 2 * MAX_CELLS:
            parts = min(parts, 2)
        if squares * parts**2 > 2 * MAX_CELLS:
            raise InputError("the terrain has too many cells that are not square; give a `crop`")
        return short / parts


def _cells_under_squares(cells: int, squares_per_cell: float) -> tuple[Indices, Indices]:
    """The first and last cell under each square that lies wholly on the terrain."""
    edges = np.arange(int(cells * squares_per_cell + 1e-4) + 1) / squares_per_cell
    return (edges[:-1] + 1e-5).astype(np.intp), (edges[1:] - 1e-5).astype(np.intp)


def _gradient(heights: Floats, spacing: float) -> Floats:
    rises = np.diff(heights, axis=0)
    known = ~np.isnan(rises)
    rises[~known] = 0.0
    total = np.zeros_like(heights)
    total[1:] = rises
    total[:-1] += rises
    total[1:-1][known[1:] & known[:-1]] /= 2
    total /= spacing
    return total


def _checked_heights(heights: ArrayLike) -> Floats:
    try:
        array = np.array(heights, dtype=np.float64, order="C")
    except (TypeError, ValueError):
        raise InputError("heights must be rows of numbers, all of the same length") from None
    if array.ndim != 2 or array.size == 0:
        raise InputError(f"heights need rows and columns, not the shape {array.shape}")
    array[np.isinf(array)] = np.nan
    if np.isnan(array).all():
        raise InputError("every cell is no-data")
    array.flags.writeable = False
    return array


def checked_cell_size(size: object, least: float = 1e-4) -> Point:
    try:
        east, north = np.broadcast_to(np.asarray(size, dtype=np.float64), 2).tolist()
        if least <= east <= 1e5 and least <= north <= 1e5:
            return east, north
    except (TypeError, ValueError):
        pass
    raise InputError(f"cell_size must be one or two numbers from {least:g} to 100000, not {size!r}")


def checked_origin(origin: tuple[float, ...]) -> Pose:
    try:
        pose = Pose(*map(float, origin))
        if all(abs(value) <= MAX_COORDINATE for value in pose):
            return pose
    except (TypeError, ValueError):
        pass
    raise InputError(f"origin must be finite x, y and perhaps yaw, not {origin!r}")
