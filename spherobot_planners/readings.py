"""Holds what a program has told `Navigator`, until a step needs it.

Readings may come in any order, late, twice or as NaN. Each is placed by its own time.
"""

import math
from collections import deque
from collections.abc import Iterator

import numpy as np

from spherobot_planners.arrays import Floats, Point
from spherobot_planners.control.settings import ControllerSettings
from spherobot_planners.control.state import MOST_AHEAD, RobotState, Velocity
from spherobot_planners.perception.history import History
from spherobot_planners.perception.satellite import SatelliteFilter
from spherobot_planners.perception.scan import Scan
from spherobot_planners.perception.tilt import tilted_mount, without_ground
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.world.pose import Pose, along_arc, frame_between

_FARTHEST = 1e9
_MOST_TILT = 1.4
_OLDEST_SCAN = 5.0  # seconds; odometry is kept no longer
_QUEUE = 200  # readings of one kind between two steps


class Readings:
    def __init__(self, robot: RobotProfile, settings: ControllerSettings) -> None:
        self._robot, self._settings = robot, settings
        self._filter: SatelliteFilter | None = None
        self.satellites: SatelliteFilter | None = None
        """The filter, while fixes are what places the robot: a localiser's pose goes first."""
        self.forget()

    def forget(self) -> None:
        self._queues: dict[str, deque[tuple[float, ...]]] = {
            name: deque(maxlen=_QUEUE) for name in ("odometry", "tilt", "pose", "fix")
        }
        self._scans: deque[tuple[float, Floats, dict[str, float]]] = deque(maxlen=5)
        self._odometry, self._tilts = History(angle=2), History()
        self._frame: Pose | None = None
        self._pose_stamp = self._localized_at = -math.inf
        self._faults: dict[str, str] = {}
        self._last_scan: tuple[Floats, Scan] | None = None
        self._filter = self._filter and SatelliteFilter(self._settings)

    def add(self, name: str, time: float, *values: float) -> None:
        self._queues[name].append((time, *values))

    def add_scan(self, time: float, ranges: Floats, geometry: dict[str, float]) -> None:
        self._scans.append((time, ranges.copy(), geometry))

    def add_fix(self, time: float, place: Point | str, error: float) -> None:
        """`place` is in the map frame, or says why there is none."""
        self._filter = self._filter or SatelliteFilter(self._settings)
        if isinstance(place, str):
            self._filter.refuse(place)
        else:
            self.add("fix", time, *place, error)

    def fault(self, now: float) -> str:
        """What is wrong with the newest readings, beyond being old."""
        silence = now - self._tilts.newest_time
        if self._settings.input_timeout < silence < math.inf and "tilt" not in self._faults:
            return f"no usable tilt for {silence:.1f} s"
        return next(iter(self._faults.values()), "")

    def state(self, now: float) -> RobotState | None:
        """Takes in all that has come. None until there is both odometry and a pose."""
        for time, *values in self._sound("odometry", now):
            is_frozen = (
                self._has_odometry and values[3] and tuple(values) == self._odometry.at(time)
            )
            if not is_frozen:
                self._odometry.add(time, *values)
        for time, *values in self._sound("tilt", now, _MOST_TILT):
            self._tilts.add(time, *values)
        if not self._has_odometry:
            return None
        newest = self._odometry.newest_time
        pose, velocity = self._odometry_at(newest)
        for time, x, y, yaw in self._sound("pose", now):
            if time > self._pose_stamp:
                # Silence counts from arrival, as some localisers date their pose ahead.
                is_stale = now - time > self._settings.localization_timeout
                self._pose_stamp, self._localized_at = time, time if is_stale else now
                self._frame = frame_between(Pose(x, y, yaw), self._odometry_at(min(time, now))[0])
        if self._filter:
            self._filter.move(newest, pose)
            for time, x, y, error in self._sound("fix", now):
                self._filter.add_fix(time, (x, y), error, self._odometry_at(time)[0])
        has_pose = now - self._localized_at <= self._settings.localization_timeout
        self.satellites = None if has_pose else self._filter
        if self.satellites:
            self._frame = self.satellites.frame
        if self._frame is None:
            return None
        localized_at = now if self.satellites else self._localized_at
        roll = self._tilts.at(newest)[0] if self._tilts.newest_time > -math.inf else None
        return RobotState(pose, velocity, localized_at, newest, self._frame, roll)

    def scans(self, now: float) -> Iterator[Scan]:
        """Those that have come, in the odometry frame. Call it once `state` has given one."""
        while self._scans:
            time, ranges, geometry = self._scans.popleft()
            if not -MOST_AHEAD < now - time < _OLDEST_SCAN:
                continue
            pose, velocity = self._odometry_at(time)
            mount, height = None, 0.0
            if self._tilts.newest_time > -math.inf:
                mount, height = tilted_mount(self._robot, *self._tilts.at(time))
            scan = Scan.from_laser(
                time,
                pose,
                ranges,
                mount=mount,
                height=height,
                velocity=velocity,
                body_radius=0.9 * self._robot.radius,
                **geometry,
            )
            if not self._is_frozen(ranges, scan):
                yield scan

    @property
    def _has_odometry(self) -> bool:
        return self._odometry.newest_time > -math.inf

    def _odometry_at(self, time: float) -> tuple[Pose, Velocity]:
        x, y, yaw, speed, yaw_rate = self._odometry.at(time)
        ahead = min(max(time - self._odometry.newest_time, 0.0), self._settings.input_timeout)
        return along_arc(Pose(x, y, yaw), speed * ahead, yaw_rate * ahead), Velocity(
            speed, yaw_rate
        )

    def _sound(
        self, name: str, now: float, limit: float = _FARTHEST
    ) -> Iterator[tuple[float, ...]]:
        """Empties a queue. A reading that is left out stops the robot until a sound one comes."""
        queue, most_ahead = self._queues[name], 5 * MOST_AHEAD if name == "pose" else MOST_AHEAD
        while queue:
            time, *values = reading = queue.popleft()
            if not all(map(math.isfinite, reading)):
                self._faults[name] = f"the {name} is not a number"
            elif max(map(abs, values)) > limit:
                self._faults[name] = f"the {name} is out of range: {max(values, key=abs):.3g}"
            elif time > now + most_ahead:
                self._faults[name] = f"the {name} is stamped {time - now:.3g} s in the future"
            else:
                self._faults.pop(name, None)
                yield reading

    def _is_frozen(self, ranges: Floats, scan: Scan) -> bool:
        """A driver that has hung may stamp its last scan anew, although the view has changed."""
        if self._last_scan is None or not np.array_equal(ranges, self._last_scan[0], True):
            self._last_scan = ranges, scan
            return False
        earlier = without_ground(self._last_scan[1]).points
        return bool(np.count_nonzero(scan.free_beyond(earlier) > 0.1) > 0.05 * len(earlier))
