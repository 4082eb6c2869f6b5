"""Lower bounds on a route's cost from its distance and its rise: the searches' heuristic."""

import math

import numpy as np

from spherobot_planners.arrays import Floats
from spherobot_planners.world.terrain import Terrain

_BOUND_SHARES = np.array([0.0, 0.15, 0.3, 0.45, 0.6, 0.8, 1.0])


def lines_below_cost(slopes: Floats, per_metre: Floats, terrain: Terrain | None) -> Floats:
    """Pairs (a, b), a >= 0, such that every step here costs at least a x run + b x rise.

    `per_metre` is the cost along the ground at each of the rising `slopes`. Summed along any route,
    a pair gives a x distance + b x height difference. The lines touch the lower convex hull of cost
    against gradient, so no bound from those two is much better.
    """
    steepest = 0.0
    if terrain:
        steepest = max(
            np.nanmax(np.abs(np.diff(terrain.heights, axis=axis)), initial=0.0) / size
            for axis, size in zip((1, 0), terrain.cell_size, strict=True)
        )
    gradients, costs = np.tan(slopes), per_metre / np.cos(slopes)
    found = np.abs(slopes) <= math.atan(math.sqrt(2) * steepest) + 0.005
    gradients, costs = gradients[found], costs[found]
    # Shaved by the most that the cost can dip between two entries of the table.
    costs = costs - np.abs(np.diff(costs, 2)).max(initial=0.0) - 1e-9 * costs
    tilts = [0.0]
    for gradient in np.interp(_BOUND_SHARES, (0, 1), gradients[[0, -1]]):
        tilts.append(_hull_tilt(gradients, costs, gradient))
    climbs, falls = gradients > 0, gradients < 0
    most = (costs[climbs] / gradients[climbs]).min(initial=math.inf)
    least = (costs[falls] / gradients[falls]).max(initial=-math.inf)
    unique = np.unique(np.clip(tilts, least, most)) if least < most else np.zeros(1)
    offsets = (costs - np.outer(unique, gradients)).min(axis=1)
    return np.column_stack([np.maximum(offsets, 0.0), unique])


def _hull_tilt(xs: Floats, ys: Floats, x: float) -> float:
    """The slope of the lower convex hull of the points at `x`."""
    tilts = np.diff(ys) / np.diff(xs)
    low, high = tilts.min(initial=0.0), tilts.max(initial=0.0)
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if xs[np.argmin(ys - middle * xs)] < x else (low, middle)
    return float(high)
