"""The occupancy grid."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spherobot_planners.arrays import Floats
from spherobot_planners.settings import Settings, setting
from spherobot_planners.world.pose import Pose

FREE, OCCUPIED, UNKNOWN = 0, 100, -1


@dataclass(frozen=True)
class MapSettings(Settings):
    allow_unknown: bool = setting(False, "Let the robot enter cells that the map has not seen.")
    occupied_threshold: int = setting(65, "Least occupancy that blocks a cell.", "%", 1, 100)


class OccupancyGrid:
    """Square cells of occupancy 0 to 100, or -1 for unknown; row 0 is the lowest.

    `origin` is the pose of the lower-left corner in the map frame.
    """

    def __init__(
        self,
        cells: ArrayLike,
        resolution: float,
        origin: tuple[float, float, float] = (0.0, 0.0, 0.0),
        settings: MapSettings | None = None,
    ) -> None:
        self.cells: NDArray[np.int8] = np.ascontiguousarray(cells, dtype=np.int8)
        self.resolution = float(resolution)
        self.origin = Pose(*origin)
        self.settings = settings or MapSettings()
        self.blocked = self.cells >= self.settings.occupied_threshold
        if not self.settings.allow_unknown:
            self.blocked |= self.cells < 0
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
