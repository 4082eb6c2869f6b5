"""Takes the robot's own motion out of a scan.

At 2 rad/s a robot turns 16 degrees during one turn of an A1, and a pendulum sphere can tilt by 8.
AMCL, slam_toolbox and the controller all take a scan as one instant, and would see bent walls.
"""

from collections import deque

import numpy as np

from spherobot_hw.drive.odometry import Motion
from spherobot_hw.drive.rolling import AxleTilt
from spherobot_hw.lidar.scans import Rays
from spherobot_hw.lidar.tilting import level_and_tilted, swung_mounts
from spherobot_planners.arrays import Floats

_HISTORY = 100
_LOOK_AHEAD = 0.1  # seconds for which the newest velocity is taken to hold
_MAX_GAP = 0.25
_FAR = 100.0  # stands in for a beam with no return, which has only a direction


class Deskewer:
    """`mount` is the 4 x 4 pose of the lidar on the robot. Nothing is corrected until it is set.

    A lidar that tilts does so about a point `pivot_height` above the ground.
    """

    def __init__(self, pivot_height: float | None = None) -> None:
        self.mount: Floats | None = None
        self._pivot_height = pivot_height
        self._track: deque[tuple[float, ...]] = deque(maxlen=_HISTORY)

    def observe(self, motion: Motion) -> None:
        if self._track and motion.time - self._track[-1][0] > _MAX_GAP:
            self._track.clear()
        self._track.append((motion.time, *motion.pose, *motion.tilt, *motion.velocity))

    def tilted_mount(self, tilt: AxleTilt) -> Floats | None:
        if self.mount is None or self._pivot_height is None:
            return None
        return swung_mounts(self.mount, self._pivot_height, *np.array([tilt]).T)[0]

    def seen_at(self, stamp: float, times: Floats, samples: Rays) -> list[Rays]:
        """The samples as a level lidar would have seen them at `stamp`, and then, if it tilts,
        as the tilted one would. Empty if that is not known."""
        track, mount = list(self._track), self.mount
        if mount is None or not track or times[0] < track[0][0]:
            return []
        last, x, y, yaw, roll, pitch, speed, yaw_rate = track[-1]
        if stamp > last + _LOOK_AHEAD or abs(mount[2, 2]) < 0.9:
            return []
        ahead = (x + speed * np.cos(yaw) * _LOOK_AHEAD, y + speed * np.sin(yaw) * _LOOK_AHEAD)
        track.append((last + _LOOK_AHEAD, *ahead, yaw + yaw_rate * _LOOK_AHEAD, roll, pitch, 0, 0))
        known, xs, ys, yaws, rolls, pitches = np.array(track).T[:6]

        # Places and headings as complex numbers. The last entry is for the stamp.
        moments = np.append(times, stamp)
        facing = np.exp(1j * np.interp(moments, known, np.unwrap(yaws)))
        places = np.interp(moments, known, xs + 1j * ys)
        turns, shifts = facing[:-1] / facing[-1], (places[:-1] - places[-1]) / facing[-1]
        mounts = mount[None]
        if self._pivot_height is not None:
            tilts = np.interp(moments, known, rolls), np.interp(moments, known, pitches)
            mounts = swung_mounts(mount, self._pivot_height, *tilts)
        then = mounts[: len(times)]
        cos, sin = np.cos(samples.bearings)[:, None], np.sin(samples.bearings)[:, None]
        beams = then[:, :3, 0] * cos + then[:, :3, 1] * sin
        ends = then[:, :3, 3] + beams * np.minimum(samples.ranges, _FAR)[:, None]
        points = shifts + turns * (ends[:, 0] + 1j * ends[:, 1])
        if self._pivot_height is not None:
            return level_and_tilted(points, beams, samples.ranges, mount, mounts)
        level = Rays.towards(points, mount)
        return [level._replace(ranges=np.where(np.isfinite(samples.ranges), level.ranges, np.inf))]
