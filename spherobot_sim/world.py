"""The true world, which only sensing and scoring may look at."""

import numpy as np

from spherobot_planners.arrays import Floats, Point
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.specks import unknown_underfoot
from spherobot_sim import _rays
from spherobot_sim.movers import Movers

_STRIDE_RATE = 5.8  # rad/s: a little under two steps a second


class TrueWorld:
    """Blocked cells are solid squares and movers are discs. Beyond the grid there is nothing."""

    def __init__(
        self, grid: OccupancyGrid, movers: Movers | None = None, legs: bool = False
    ) -> None:
        self._grid, self.movers, self._legs = grid, movers, legs
        self._solid = grid.blocked.astype(np.uint8)

    def make_room(self, start: Point, radius: float) -> None:
        """A speck of unknown cells under a robot is evidently no wall."""
        self._solid.flat[unknown_underfoot(self._grid, start, radius)] = 0

    def walkers(self, time: float) -> Floats:
        """Rows of number, x, y, radius."""
        return self.movers.at(time) if self.movers else np.empty((0, 4))

    def discs(self, time: float) -> Floats:
        """What a lidar sees of the walkers, as rows of x, y, radius: each body, or its legs."""
        walkers = self.walkers(time)
        if not (self._legs and len(walkers)):
            return walkers[:, 1:]
        places = walkers[:, 1] + 1j * walkers[:, 2]
        soon = {number: complex(x, y) for number, x, y, _ in self.walkers(time + 0.1).tolist()}
        moves = (
            np.array([soon.get(n, p) for n, p in zip(walkers[:, 0], places, strict=True)]) - places
        )
        swing = np.minimum(np.abs(moves) / 0.1, 1.0) * np.sin(_STRIDE_RATE * time + walkers[:, 0])
        offsets = walkers[:, 3] * (0.65 * swing + 0.36j) * np.exp(1j * np.angle(moves))
        legs = np.concatenate([places + offsets, places - offsets])
        return np.column_stack([legs.real, legs.imag, np.tile(walkers[:, 3] / 4, 2)])

    def wall_distance(self, point: Point, limit: float) -> float:
        x, y = self._grid.to_cells(point)
        resolution = self._grid.resolution
        return _rays.distance(self._solid, x, y, limit / resolution) * resolution

    def ranges(self, time: float, origin: Point, bearings: Floats, reach: float) -> Floats:
        """The exact range along each map-frame bearing; infinite if nothing is within reach."""
        x, y = self._grid.to_cells(origin)
        resolution, angles = self._grid.resolution, bearings - self._grid.origin.yaw
        ranges = _rays.cast(self._solid, x, y, angles, reach / resolution) * resolution
        _rays.stop_at_discs(ranges, *origin, bearings, self.discs(time))
        return np.where(ranges <= reach, ranges, np.inf)
