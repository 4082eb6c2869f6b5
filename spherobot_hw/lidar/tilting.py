"""The two scans of a lidar that tilts: a level one for localisers, a tilted one for navigation.

The floor is recognised here, where the tilt at each sample is known. The tilted scan keeps a floor
return only if it would be recognised again, as navigation may know that the ground falls away.
"""

import numpy as np
from numpy.typing import NDArray

from spherobot_hw.lidar.scans import Rays
from spherobot_planners.arrays import Floats
from spherobot_planners.perception.scan import Scan
from spherobot_planners.perception.tilt import without_ground

_NEARLY = 0.7  # of the distance that navigation will take a beam to have cleared
_SURELY = 0.02  # radians to spare for a floor return to be recognised again
_OF_INTEREST = 6.0  # metres; a beam that is clear so far is as good as level


def swung_mounts(mount: Floats, pivot_height: float, rolls: Floats, pitches: Floats) -> Floats:
    """The 4 x 4 pose of the lidar for each roll of the axle and pitch about it."""
    cr, sr, cp, sp = np.cos(rolls), np.sin(rolls), np.cos(pitches), np.sin(pitches)
    rows = [[cp, 0 * cp, sp], [sr * sp, cr, -sr * cp], [-cr * sp, sr, cr * cp]]
    swings = np.tile(np.eye(4), (len(rolls), 1, 1))
    swings[:, :3, :3] = np.transpose(rows, (2, 0, 1))
    swings[:, :3, 3] = pivot_height * ((0.0, 0.0, 1.0) - swings[:, :3, 2])
    return swings @ mount


def level_and_tilted(
    points: NDArray[np.complex128], beams: Floats, ranges: Floats, level: Floats, mounts: Floats
) -> list[Rays]:
    """A beam with no obstacle is infinite if it shows as much free space as a beam of that scan
    is taken to show, and otherwise NaN.

    Args:
        points: Where each sample ended, seen from above, in the robot's frame at the stamp.
        beams: The direction that each had, as a unit vector over level ground.
        level: The lidar's pose when upright.
        mounts: Its pose at each sample, and last at the stamp.
    """
    tilted, runs = mounts[-1], np.hypot(beams[:, 0], beams[:, 1])
    seen = _judged(ranges * runs, beams[:, 2] / runs, mounts[:, 2, 3].mean())
    hits, views = np.isfinite(seen.ranges), []
    for mount in (level, tilted):
        bearings, distances = Rays.towards(points, mount)
        rises = mount[2, 0] * np.cos(bearings) + mount[2, 1] * np.sin(bearings)
        level_shares, height = np.sqrt(1 - rises**2), mount[2, 3]
        slopes = rises / level_shares
        taken = _judged(np.full(len(rises), np.inf), slopes, height)
        clear = seen.clear_ranges >= _NEARLY * np.minimum(taken.clear_ranges, _OF_INTEREST)
        again = _judged(distances * level_shares, slopes + _SURELY, height)
        kept = hits | (np.isfinite(ranges) & (slopes < 0) & np.isinf(again.ranges))
        views.append(Rays(bearings, np.where(kept, distances, np.where(clear, np.inf, np.nan))))
    return views


def _judged(runs: Floats, slopes: Floats, height: float) -> Scan:
    """By navigation's own rule. On level ground, a beam's bearing does not matter."""
    scan = Scan(0.0, (0.0, 0.0), np.zeros(len(runs)), runs, np.inf, 0.0, slopes, height)
    return without_ground(scan)
