"""Rounds the corners of a path without bringing it nearer to an obstacle than it should be.

The points move to where the path bends least while each is held to its old place by a spring.
Where that comes too near an obstacle, the springs are stiffened and the path is solved again.
"""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from spherobot_planners.arrays import CancelCheck, Floats
from spherobot_planners.control.costmap import with_obstacles
from spherobot_planners.control.reference_path import ReferencePath
from spherobot_planners.mission.router import Router
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.polyline import distances_along

if TYPE_CHECKING:
    from spherobot_planners.world.areas import Area

_SPACING = 0.05
_MOST_POINTS = 10_000
_SOFTEST = 3e-3  # spreads a corner over about 0.4 m to either side
_RIGID = 1e6
_ROUNDS = 40
_CUSP_COSINE = math.cos(math.radians(130))
_SLACK = 1e-4

Clearances = Callable[[Floats], Floats]
"""Metres from each point to the nearest obstacle, capped at the distance that is enough."""


def smooth_route(
    points: Floats, router: Router, grid: OccupancyGrid, barred: "Area | None", stop: CancelCheck
) -> Floats | None:
    """`smoothed` among what the router avoids. A route that was clear stays so."""
    settings, marked = router.planner.settings, with_obstacles(grid, router.obstacles)
    enough = settings.robot_radius + settings.safety_margin

    def clearances(places: Floats) -> Floats:
        room = marked.clearance_at(places, enough)
        return np.minimum(room, barred.distance_to(places)) if barred else room

    smooth = smoothed(points, clearances, stop)
    spoilt = smooth is not None and not router.is_clear(smooth) and router.is_clear(points)
    return points if spoilt else smooth


def smoothed(points: Floats, clearances: Clearances, stop: CancelCheck) -> Floats | None:
    """The smooth path between the same ends, or None if `stop` says so first.

    A place where the path doubles back stays where it is. Raises InvalidPath.
    """
    from scipy.linalg import solveh_banded  # slow to load

    old, is_tip = _evenly_spaced(ReferencePath(points).points)
    if len(old) < 5:
        return old
    # A point slides along the path too, so it may come as near as its neighbours were.
    allowed = clearances(_with_middles(old))
    allowed = np.lib.stride_tricks.sliding_window_view(np.pad(allowed, 4, "edge"), 9).min(axis=1)
    springs = np.where(is_tip, _RIGID, _SOFTEST)
    bending, pull = _bending(old, is_tip)
    for _ in range(_ROUNDS):
        if stop():
            return None
        new = old + solveh_banded(bending + np.outer([0, 0, 1], springs), pull)
        new[is_tip] = old[is_tip]
        too_near = clearances(_with_middles(new)) < allowed - _SLACK
        if not too_near.any():
            return new
        springs[np.convolve(too_near, [1, 1, 1], "same")[::2] > 0] *= 3
    return old


def _evenly_spaced(vertices: Floats) -> tuple[Floats, np.ndarray]:
    """Points along the path with every vertex among them, and which are its ends and cusps."""
    along = distances_along(vertices)
    spacing = max(_SPACING, along[-1] / _MOST_POINTS)
    counts = np.maximum(np.rint(np.diff(along) / spacing), 1).astype(int)
    pieces = [
        np.linspace(start, end, count, endpoint=False)
        for start, end, count in zip(vertices, vertices[1:], counts, strict=False)
    ]
    points = np.vstack([*pieces, vertices[-1]])
    steps = np.diff(points, axis=0)
    steps /= np.hypot(*steps.T)[:, None]
    is_tip = np.ones(len(points), dtype=bool)
    is_tip[1:-1] = (steps[:-1] * steps[1:]).sum(axis=1) < _CUSP_COSINE
    is_tip[1:3] = is_tip[-3:-1] = False  # a grid planner's step back from the last cell's centre
    is_tip[[0, -1]] = True
    return points, is_tip


def _bending(points: Floats, is_tip: np.ndarray) -> tuple[Floats, Floats]:
    """The sum of squared second differences: its matrix by bands, and its downhill slope."""
    counts = (~is_tip[1:-1]).astype(np.float64)
    bands = np.zeros((3, len(points)))
    bands[0, 2:] = counts
    bands[1, 1:] = np.convolve(counts, [-2, -2])
    bands[2] = np.convolve(counts, [1, 4, 1])
    bends = np.diff(points, 2, axis=0) * counts[:, None]
    return bands, -np.column_stack([np.convolve(axis, [1, -2, 1]) for axis in bends.T])


def _with_middles(points: Floats) -> Floats:
    twice = np.repeat(points, 2, axis=0)
    return (twice[:-1] + twice[1:]) / 2
