"""Whether the robot is lost: whether its scans could have been taken where it believes it is.

People and furniture only ever shorten a beam, so a short beam proves nothing. A beam that passes
through a mapped wall and returns from where the map has nothing does. So does a ring of straight
walls, of which the map has none.
"""

import math
from typing import NamedTuple

import numpy as np

from spherobot_planners.arrays import Floats, Mask
from spherobot_planners.perception._matching import first_walls, nearest_walls
from spherobot_planners.perception.scan import Scan
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.pose import Pose, transformed

_BEAMS = 120
_SLACK, _SLACK_PER_METRE = 0.2, 0.03  # how far from a wall a return still agrees with it
_EXACT = 0.2  # of that slack
_LEAST_AGAINST, _AGAINST_PER_EXACT, _MOST_AGREE = 0.04, 1.1, 0.5
_MISSING_WEIGHT = 0.5  # a wall may be black, or glass
_FEW_AGREE, _MANY_STRAIGHT = 0.15, 0.45  # of all beams
_LEAST_MAPPED = 0.25  # of all beams
_LARGE_MAP = 100.0  # square metres of free cells
_CHORD = 5  # beams to each side over which a surface must be straight


class Evidence(NamedTuple):
    """Shares of all beams."""

    agreeing: float
    """They end at a mapped wall."""
    exact: float
    """They end right on one, which chance seldom brings about."""
    through: float
    """They return from beyond one, where the map has nothing."""
    astray: float
    """They end where the map has nothing."""
    walled_in: float
    """They end on a straight surface, short of a mapped wall."""
    missing: float
    """They should have met a wall, but nothing returns."""
    unseen: float
    """They return from unknown cells, or from beyond."""


def is_large_map(grid: OccupancyGrid) -> bool:
    return bool(np.count_nonzero(grid.cells == 0) * grid.resolution**2 > _LARGE_MAP)


def contradicts(grid: OccupancyGrid, scan: Scan, frame: Pose, is_large: bool) -> bool:
    """`frame` is where the scan's frame lies on the map."""
    found = compare(grid, scan, frame, is_large)
    # On open ground nothing returns at all, so missing walls count only beside stray returns.
    against = found.through + found.unseen
    against += min(_MISSING_WEIGHT * found.missing, found.astray - against)
    if against > max(_LEAST_AGAINST, _AGAINST_PER_EXACT * found.exact):
        return found.agreeing < _MOST_AGREE
    # A narrow lidar sees one cupboard as a wall all round.
    coverage = min(len(scan.ranges) * scan.spacing / math.tau, 1.0) ** 2
    return found.agreeing < _FEW_AGREE and found.walled_in * coverage > _MANY_STRAIGHT


def compare(grid: OccupancyGrid, scan: Scan, frame: Pose, is_large: bool) -> Evidence:
    stride = max(len(scan.ranges) // _BEAMS, 1)
    ranges, bearings = scan.ranges[::stride], scan.bearings[::stride] + frame.yaw
    returned = np.isfinite(ranges)
    reach = np.where(returned, ranges, 0.0)
    origin = transformed(frame, np.array([scan.origin]))[0]
    points = origin + reach[:, None] * _ways(bearings)
    slack = _SLACK + _SLACK_PER_METRE * reach
    to_wall, to_blocked = grid.resolution * first_walls(
        grid.cells,
        grid.settings.occupied_threshold,
        grid.to_cells(origin),
        _ways(bearings - grid.origin.yaw),
        min(scan.range_max, 30.0) / grid.resolution,
    )
    blocked, cells = grid.blocked.view(np.uint8), grid.to_cells(points)
    walls = nearest_walls(blocked, cells, grid.to_cells(origin), returned * slack / grid.resolution)
    at_wall, is_beyond = walls[:, :2].any(axis=1), reach > to_blocked + 2 * slack
    astray = returned & ~at_wall
    through = astray & (reach > to_wall + slack)
    unseen = astray & ~through & (reach > to_blocked + slack)
    # A small map with hardly any walls is still being drawn, and its unknown cells say nothing.
    unseen &= (
        is_large or np.isfinite(to_wall).mean() > _LEAST_MAPPED
    ) and not grid.settings.allow_unknown
    is_short = astray & (reach < to_blocked) & np.isfinite(to_blocked)
    sight = np.minimum(scan.range_max, scan.clear_ranges[::stride])
    missing = np.isinf(ranges) & (to_wall + 1.0 < sight)
    kinds = (
        at_wall & ~is_beyond,
        at_wall & ~is_beyond & (np.abs(walls[:, 2]) * grid.resolution < _EXACT * slack),
        through,
        astray,
        is_short & _is_straight(points, returned),
        missing,
        unseen,
    )
    return Evidence(*np.mean(kinds, axis=1).tolist())


def _ways(bearings: Floats) -> Floats:
    return np.column_stack([np.cos(bearings), np.sin(bearings)])


def _is_straight(points: Floats, returned: Mask) -> Mask:
    before, after = np.roll(points, _CHORD, axis=0), np.roll(points, -_CHORD, axis=0)
    (chord_x, chord_y), (x, y) = (after - before).T, (points - before).T
    length = np.hypot(chord_x, chord_y)
    is_flat = np.abs(chord_x * y - chord_y * x) < length * (0.025 + 0.01 * length)
    return is_flat & np.roll(returned, _CHORD) & np.roll(returned, -_CHORD)
