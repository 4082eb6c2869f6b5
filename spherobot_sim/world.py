"""The true world, which only sensing and scoring may look at."""

import numpy as np

from spherobot_planners.arrays import Floats, Point
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_sim import _rays
from spherobot_sim.movers import Movers


class TrueWorld:
    """Blocked cells are solid squares and movers are discs. Beyond the grid there is nothing."""

    def __init__(self, grid: OccupancyGrid, movers: Movers | None = None) -> None:
        self._grid, self.movers = grid, movers
        self._solid = np.ascontiguousarray(grid.blocked, dtype=np.uint8)

    def walkers(self, time: float) -> Floats:
        """Rows of number, x, y, radius."""
        return self.movers.at(time) if self.movers else np.empty((0, 4))

    def wall_distance(self, point: Point, limit: float) -> float:
        x, y = self._grid.to_cells(point)
        resolution = self._grid.resolution
        return _rays.distance(self._solid, x, y, limit / resolution) * resolution

    def ranges(self, time: float, origin: Point, bearings: Floats, reach: float) -> Floats:
        """The exact range along each map-frame bearing; infinite if nothing is within reach."""
        x, y = self._grid.to_cells(origin)
        resolution, angles = self._grid.resolution, bearings - self._grid.origin.yaw
        ranges = _rays.cast(self._solid, x, y, angles, reach / resolution) * resolution
        walkers = self.walkers(time)
        if len(walkers):
            ranges = np.minimum(
                ranges, _disc_ranges(walkers[:, 1:3] - origin, walkers[:, 3], bearings)
            )
        return np.where(ranges <= reach, ranges, np.inf)


def _disc_ranges(centres: Floats, radii: Floats, bearings: Floats) -> Floats:
    along = centres @ np.array([np.cos(bearings), np.sin(bearings)])
    half_chords = along**2 - ((centres**2).sum(axis=1) - radii**2)[:, None]
    entries = along - np.sqrt(np.maximum(half_chords, 0.0))
    return np.where((half_chords >= 0) & (entries > 0), entries, np.inf).min(axis=0)
