"""Takes the robot's own motion out of a scan.

At 2 rad/s a robot turns 16 degrees during one turn of an A1. AMCL, slam_toolbox and the
controller all take a scan as one instant, and would see bent walls.
"""

from collections import deque

import numpy as np

from spherobot_hw.drive.odometry import Motion
from spherobot_planners.arrays import Floats

_HISTORY = 100
_LOOK_AHEAD = 0.1  # seconds for which the newest velocity is taken to hold
_MAX_GAP = 0.25
_FAR = 100.0  # stands in for a beam with no return, which has only a direction


class Deskewer:
    """`mount` is the 4 x 4 pose of the lidar on the robot. Nothing is corrected until it is set."""

    def __init__(self) -> None:
        self.mount: Floats | None = None
        self._track: deque[tuple[float, ...]] = deque(maxlen=_HISTORY)

    def observe(self, motion: Motion) -> None:
        if self._track and motion.time - self._track[-1][0] > _MAX_GAP:
            self._track.clear()
        self._track.append((motion.time, *motion.pose, *motion.velocity))

    def seen_at(
        self, stamp: float, times: Floats, bearings: Floats, ranges: Floats
    ) -> tuple[Floats, Floats] | None:
        """The samples as the lidar would have seen them at `stamp`; None if that is not known."""
        track, mount = list(self._track), self.mount
        if mount is None or not track or times[0] < track[0][0]:
            return None
        last, x, y, yaw, speed, yaw_rate = track[-1]
        if stamp > last + _LOOK_AHEAD or abs(mount[2, 2]) < 0.9:
            return None
        ahead = (x + speed * np.cos(yaw) * _LOOK_AHEAD, y + speed * np.sin(yaw) * _LOOK_AHEAD)
        track.append((last + _LOOK_AHEAD, *ahead, yaw + yaw_rate * _LOOK_AHEAD, 0.0, 0.0))
        known, xs, ys, yaws = np.array(track).T[:4]

        # Places and headings as complex numbers. The last entry is for the stamp.
        moments = np.append(times, stamp)
        facing = np.exp(1j * np.interp(moments, known, np.unwrap(yaws)))
        places = np.interp(moments, known, xs + 1j * ys) + facing * complex(*mount[:2, 3])
        facing *= np.exp(1j * np.arctan2(mount[1, 0], mount[0, 0]))
        sense = np.sign(mount[2, 2])  # upside down, the bearings run the other way
        points = places[:-1] + facing[:-1] * np.minimum(ranges, _FAR) * np.exp(
            1j * sense * bearings
        )
        seen = (points - places[-1]) / facing[-1]
        return sense * np.angle(seen), np.where(np.isfinite(ranges), np.abs(seen), np.inf)
