"""Clearance from the exact polygons of a world and its sensed obstacles. Measured in cells."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import shapely

from spherobot_planners.arrays import Floats, Point
from spherobot_planners.world.clearance import ROUNDING
from spherobot_planners.world.polygons import PolygonWorld


class ExactSpace:
    """The free space of a polygon world as it is now."""

    def __init__(self, world: PolygonWorld) -> None:
        self.clearance = world.clearance
        self.shape = world.free_space()
        self._walls = self.shape.boundary
        shapely.prepare([self.shape, self._walls])

    def is_clear(self, points: Floats | Sequence[Point], radius: float) -> bool:
        """Whether a polyline stays `radius` from every obstacle, and touches none."""
        line = np.array(points)
        if not np.isfinite(line).all() or not shapely.contains_xy(self.shape, *line[0]):
            return False
        swept = shapely.LineString(line) if np.ptp(line, axis=0).any() else shapely.Point(line[0])
        return not shapely.dwithin(self._walls, swept, max(radius - ROUNDING, 0))

    def straightened(self, points: list[Point], radius: float) -> list[Point]:
        """The line without the points that it can skip and stay `radius` from everything."""
        kept = points[:1]
        for point, following in pairwise(points[1:]):
            if not self.is_clear([kept[-1], following], radius):
                kept.append(point)
        return kept + points[-1:]
