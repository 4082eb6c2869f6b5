"""The occupancy grid."""

import copy
import math
import numbers
import threading
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spherobot_planners.arrays import Floats, Indices, Mask
from spherobot_planners.errors import InputError
from spherobot_planners.settings import Settings, setting
from spherobot_planners.world.clearance import Clearance
from spherobot_planners.world.earth import Georeference
from spherobot_planners.world.pose import Pose

FREE, OCCUPIED, UNKNOWN = 0, 100, -1

# One lock for all grids keeps them picklable; it is held only while cells are packed or flipped.
_CHANGING = threading.Lock()


@dataclass(frozen=True)
class MapSettings(Settings):
    allow_unknown: bool = setting(False, "Let the robot enter cells that the map has not seen.")
    occupied_threshold: int = setting(65, "Least occupancy that blocks a cell.", "%", 1, 100)


class OccupancyGrid:
    """Square cells of occupancy 0 to 100, or -1 for unknown; row 0 is the lowest.

    Args:
        cells: Rows of occupancies, or of True for a wall and False for floor.
        resolution: The side of a cell in metres.
        origin: x, y and yaw of the lower-left corner in the map frame.
        settings: Which cells are blocked. By default, unknown ones and those of 65 or more.
        georeference: Where on Earth the map frame lies, if that is known.

    Attributes:
        cells: The map as given. Do not change it in place.
        blocked: The cells to keep off, with sensed obstacles. Change it by `set_obstacles`.

    Raises:
        InputError: The cells are no grid of occupancies, or the resolution or origin is unusable.

    Example:
        >>> grid = OccupancyGrid([[0, 0, 100], [0, 0, 0]], resolution=1.0)
        >>> grid.clearance_at([(1.5, 0.75)]).tolist()
        [0.5]
    """

    def __init__(
        self,
        cells: ArrayLike,
        resolution: float,
        origin: tuple[float, float, float] = (0.0, 0.0, 0.0),
        settings: MapSettings | None = None,
        georeference: Georeference | None = None,
    ) -> None:
        self.cells = _checked_cells(cells)
        self.resolution = _checked_resolution(resolution)
        self.origin = _checked_origin(origin)
        self.settings = settings or MapSettings()
        self.georeference = georeference
        self.blocked = self._blocks(self.cells)
        self.marked: Indices = np.empty(0, dtype=np.intp)
        """The cells last given to `set_obstacles`, even those that the map blocks too."""
        self._sensed: Indices = np.empty(0, dtype=np.intp)
        self._clearance: Clearance | None = None
        cos, sin = math.cos(self.origin.yaw), math.sin(self.origin.yaw)
        self._rotation = np.array([[cos, -sin], [sin, cos]])

    def to_cells(self, points: ArrayLike) -> Floats:
        """Map-frame points as fractional (column, row); a cell's centre is at +0.5."""
        offsets = np.asarray(points, dtype=np.float64) - self.origin.point
        return offsets @ self._rotation / self.resolution

    def to_map(self, cells: ArrayLike) -> Floats:
        """The inverse of `to_cells`."""
        scaled = np.asarray(cells, dtype=np.float64) * self.resolution
        return scaled @ self._rotation.T + self.origin.point

    @property
    def corners(self) -> Floats:
        """The four corners in the map frame."""
        rows, columns = self.cells.shape
        return self.to_map([(0, 0), (columns, 0), (columns, rows), (0, rows)])

    @property
    def clearance(self) -> Clearance:
        """The blocked cells as they are now; a new object after each change."""
        with _CHANGING:
            if self._clearance is None:
                self._clearance = Clearance.of(self.blocked)
            return self._clearance

    def contains(self, points: ArrayLike) -> Mask:
        """Whether each map-frame point lies on a cell of the map."""
        with np.errstate(invalid="ignore", over="ignore"):
            cells = self.to_cells(points)
        return np.all((cells >= 0) & (cells < self.cells.shape[::-1]), axis=-1)

    def clearance_at(self, points: ArrayLike, limit: float = 1.0) -> Floats:
        """Metres from each (N, 2) point to the nearest blocked square or map edge, up to `limit`.

        A point off the map has no clearance.
        """
        if not limit >= 0:
            raise InputError(f"limit must not be negative, but is {limit}")
        cells = self.clearance.at(self._cells_of(points), limit / self.resolution + 1)
        return np.minimum(cells * self.resolution, limit)

    def is_clear(self, points: ArrayLike, radius: float) -> bool:
        """Whether a disc of `radius` metres can follow the polyline without overlapping a cell."""
        if not radius >= 0:
            raise InputError(f"radius must not be negative, but is {radius}")
        return self.clearance.is_clear(self._cells_of(points), radius / self.resolution)

    def copy(self) -> "OccupancyGrid":
        """A grid with the same map and sensed obstacles, which can then change separately."""
        with _CHANGING:
            twin = copy.copy(self)
            twin.blocked = self.blocked.copy()
        return twin

    def set_obstacles(self, flat_indices: ArrayLike) -> None:
        """Replace the sensed obstacles by the cells numbered row * width + column."""
        indices = np.unique(np.asarray(flat_indices))
        if indices.size and (
            indices.dtype.kind not in "iu" or indices[0] < 0 or indices[-1] >= self.cells.size
        ):
            raise InputError(f"obstacle cells must be whole numbers, 0 to {self.cells.size - 1}")
        sensed = indices.astype(np.intp)
        sensed = sensed[~self._blocks(self.cells.ravel()[sensed])]
        with _CHANGING:
            changed = np.setxor1d(sensed, self._sensed, assume_unique=True)
            rows, columns = np.divmod(changed, self.cells.shape[1])
            self.blocked[rows, columns] ^= True
            self._sensed, self.marked = sensed, indices.astype(np.intp)
            if changed.size and self._clearance is not None:
                self._clearance = self._clearance.flipped(rows, columns)

    def _blocks(self, cells: NDArray[np.int8]) -> Mask:
        blocked = cells >= self.settings.occupied_threshold
        return blocked if self.settings.allow_unknown else blocked | (cells < 0)

    def _cells_of(self, points: ArrayLike) -> Floats:
        with np.errstate(invalid="ignore", over="ignore"):
            return self.to_cells(as_points(points))


def as_points(points: ArrayLike) -> Floats:
    """One (x, y) point, or any number of them, as an (N, 2) array."""
    try:
        array = np.asarray(points, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError("points must be pairs of numbers, x and y") from None
    if array.size and (array.ndim not in (1, 2) or array.shape[-1] != 2):
        raise InputError(f"points must be pairs of numbers, not an array of shape {array.shape}")
    return array.reshape(-1, 2)


def _checked_cells(cells: ArrayLike) -> NDArray[np.int8]:
    try:
        array = np.asarray(cells)
    except ValueError:
        raise InputError("a map's rows must all have the same length") from None
    if array.ndim != 2 or array.size == 0:
        raise InputError(f"a map needs rows and columns of cells, not the shape {array.shape}")
    # True would count as 1 % occupied, and so every wall as free.
    if array.dtype.kind == "b":
        array = array * np.int8(OCCUPIED)
    if array.dtype.kind not in "iuf" or not -128 <= array.min() <= array.max() <= 127:
        raise InputError("a map's cells must be occupancies from 0 to 100, or -1 for unknown")
    return np.ascontiguousarray(array, dtype=np.int8)


def _checked_resolution(resolution: object) -> float:
    if isinstance(resolution, numbers.Real) and 0 < float(resolution) < math.inf:
        return float(resolution)
    raise InputError(f"a map's resolution must be a positive number, not {resolution!r}")


def _checked_origin(origin: tuple[float, float, float]) -> Pose:
    try:
        pose = Pose(*map(float, origin))
        if all(map(math.isfinite, pose)):
            return pose
    except (TypeError, ValueError):
        pass
    raise InputError(f"a map's origin must be finite x, y and yaw, not {origin!r}")
