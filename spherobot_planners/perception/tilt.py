"""A lidar that tilts sees the ground on one side, and looks over things on the other."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from spherobot_planners.arrays import Floats
from spherobot_planners.perception.scan import Scan
from spherobot_planners.robot.profile import RobotProfile

GroundHeights = Callable[[Floats], Floats]
"""The height of the ground at each of (N, 2) points in the scan's frame; NaN if unknown."""

_ROUGHNESS = 0.04  # metres above the ground that still count as ground
_TILT_ERROR = 0.035  # radians
_MOST_DOUBT = 0.8  # of the lidar's height, so that a level beam is always believed
_TERRAIN_ERROR, _MOST_TERRAIN_ERROR = 1.0, 0.07  # of a file's gradient, as a share and at most
_AHEAD = 0.9  # the cosine of half the sector that the robot drives into
_HEADROOM = 0.3  # metres above the lidar, from where a beam may pass over an obstacle
_CEILING = 1.9
_SLOPE_BASE = 1.5  # metres over which the ground's slope is taken


def tilted_mount(robot: RobotProfile, roll: float, pitch: float) -> tuple[Floats, float]:
    """The 4 x 4 pose of a lidar that swings about the sphere's centre, and its height."""
    cr, sr, cp, sp = math.cos(roll), math.sin(roll), math.cos(pitch), math.sin(pitch)
    mount = np.eye(4)
    mount[:3, :3] = [[cp, sp * sr, sp * cr], [0, cr, -sr], [-sp, cp * sr, cp * cr]]
    mount[:3, 3] = mount[:3, 2] * (robot.scan_height - robot.radius)
    return mount, robot.radius + mount[2, 3]


def without_ground(scan: Scan, ground: GroundHeights | None = None) -> Scan:
    """`scan` with no return from the ground or a ceiling, and with how far each beam clears.

    With no `ground` it is taken to be level. A scan that is not tilted is left as it is.
    """
    if scan.slopes is None:
        return scan
    reach = np.where(np.isfinite(scan.ranges), scan.ranges, 0.0)
    slopes, above = scan.slopes, scan.height + scan.slopes * reach
    unevenness = 0.0
    if ground:
        gradients = _rise(scan, ground, _SLOPE_BASE) / _SLOPE_BASE
        slopes, above = slopes - gradients, above - _rise(scan, ground, reach)
        unevenness = min(_TERRAIN_ERROR * np.abs(gradients).max(), _MOST_TERRAIN_ERROR)
    doubt = np.minimum(_ROUGHNESS + _TILT_ERROR * reach, _MOST_DOUBT * scan.height)
    doubt += unevenness * reach
    on_ground = (reach > 0) & (above < doubt)
    dropped = on_ground | ((reach > 0) & (above > scan.height + _CEILING))
    with np.errstate(divide="ignore"):
        down = np.where(slopes < 0, (_ROUGHNESS - scan.height) / slopes, np.inf)
        up = np.where(slopes > 0, _HEADROOM / slopes, np.inf)
    # A return that is dropped may have been the foot of a wall, so it clears only short of it.
    down = np.where(on_ground, np.minimum(down, 0.9 * reach - 0.1), down)
    ranges = np.where(dropped, np.inf, scan.ranges)
    sight = _sight(scan.height, slopes[np.cos(scan.bearings - scan.heading) > _AHEAD] - unevenness)
    return replace(scan, ranges=ranges, ground_ranges=down, overhead_ranges=up, sight=sight)


def _sight(height: float, slopes: Floats) -> float:
    """The range from which the returns of the lowest of these beams count as ground."""
    fall = -slopes.min(initial=0.0)
    if fall <= 0:
        return math.inf
    return max((height - _ROUGHNESS) / (fall + _TILT_ERROR), (1 - _MOST_DOUBT) * height / fall)


def _rise(scan: Scan, ground: GroundHeights, distances: Floats | float) -> Floats:
    """How much higher the ground is so far along each beam than under the lidar."""
    ends = distances * np.exp(1j * scan.bearings) + complex(*scan.origin)
    heights = ground(np.vstack([scan.origin, ends[:, None].view(np.float64)]))
    return np.nan_to_num(heights[1:] - heights[0])
