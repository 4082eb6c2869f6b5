"""Whether the robot is lost: whether its scans could have been taken where it believes it is.

People and furniture only ever shorten a beam, so a short beam proves nothing. A beam that passes
through a mapped wall and returns from beyond does. So does a ring of straight walls, of which the
map has none.
"""

import numpy as np

from spherobot_planners.arrays import Floats, Mask
from spherobot_planners.perception._matching import first_walls
from spherobot_planners.perception.scan import Scan
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.pose import Pose, transformed

_BEAMS = 120
_SLACK, _SLACK_PER_METRE = 0.2, 0.03  # how far from a wall a return still agrees with it
_LEAST_THROUGH = 0.08  # of all beams
_THROUGH_PER_AGREEING = 0.8
_FEW_AGREE, _MANY_STRAIGHT = 0.15, 0.45  # of all beams
_CHORD = 5  # beams to each side over which a surface must be straight


def contradicts(grid: OccupancyGrid, scan: Scan, frame: Pose) -> bool:
    """`frame` is where the scan's frame lies on the map."""
    stride = max(len(scan.ranges) // _BEAMS, 1)
    ranges, bearings = scan.ranges[::stride], scan.bearings[::stride] + frame.yaw
    returned = np.isfinite(ranges)
    reach = np.where(returned, ranges, 0.0)
    origin = transformed(frame, np.array([scan.origin]))[0]
    points = origin + reach[:, None] * _ways(bearings)
    slack = _SLACK + _SLACK_PER_METRE * reach
    expected = grid.resolution * first_walls(
        grid.cells,
        grid.settings.occupied_threshold,
        grid.to_cells(origin),
        _ways(bearings - grid.origin.yaw),
        min(scan.range_max, 30.0) / grid.resolution,
    )
    through = returned & (reach > expected + 2 * slack)
    on_map = grid.contains(points) & (grid.clearance_at(points, float(slack.max())) < slack)
    agreeing = returned & on_map & ~through
    if through.mean() > max(_LEAST_THROUGH, _THROUGH_PER_AGREEING * agreeing.mean()):
        return True
    if agreeing.mean() > _FEW_AGREE:
        return False
    hides_a_wall = returned & ~agreeing & np.isfinite(expected)
    return bool((hides_a_wall & _is_straight(points, returned)).mean() > _MANY_STRAIGHT)


def _ways(bearings: Floats) -> Floats:
    return np.column_stack([np.cos(bearings), np.sin(bearings)])


def _is_straight(points: Floats, returned: Mask) -> Mask:
    before, after = np.roll(points, _CHORD, axis=0), np.roll(points, -_CHORD, axis=0)
    (chord_x, chord_y), (x, y) = (after - before).T, (points - before).T
    length = np.hypot(chord_x, chord_y)
    is_flat = np.abs(chord_x * y - chord_y * x) < length * (0.025 + 0.01 * length)
    return is_flat & np.roll(returned, _CHORD) & np.roll(returned, -_CHORD)
