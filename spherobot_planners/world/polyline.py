"""Lines given as (N, 2) arrays of points."""

import numpy as np

from spherobot_planners.arrays import Floats, Point


def distances_along(points: Floats) -> Floats:
    """The length of the line up to each of its points."""
    return np.append(0.0, np.hypot(*np.diff(points, axis=0).T).cumsum())


def last_point(points: Floats) -> Point:
    return float(points[-1, 0]), float(points[-1, 1])
