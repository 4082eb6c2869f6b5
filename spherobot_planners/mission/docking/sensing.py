"""What docking knows of the dock and the battery."""

import math

import numpy as np

from spherobot_planners.arrays import Floats
from spherobot_planners.mission.docking.settings import DockType
from spherobot_planners.world.pose import Pose, between, compose

_BATTERY_MEMORY = 10.0


class ChargeSensor:
    """The battery's last word, for as long as that is recent."""

    def __init__(self) -> None:
        self.report(-math.inf, math.nan, False, False)

    def report(self, time: float, current: float, says_charging: bool, says_full: bool) -> None:
        self._time, self._current = time, current
        self._says_charging, self._says_full = says_charging, says_full

    def is_heard(self, time: float) -> bool:
        return abs(time - self._time) < _BATTERY_MEMORY

    def is_charging(self, time: float, kind: DockType) -> bool:
        charging = self._says_charging or self._current > kind.charging_threshold
        return kind.confirms_charge and self.is_heard(time) and charging

    def is_connected(self, time: float, kind: DockType) -> bool:
        """Only for a robot that is at a dock: a full battery draws nothing there."""
        return self.is_charging(time, kind) or (self.is_heard(time) and self._says_full)


class DockDetections:
    """The dock's pose, from a detector's poses of its marker."""

    def __init__(self, kind: DockType) -> None:
        self._kind = kind
        self._time, self._pose = -math.inf, Pose(0.0, 0.0)

    def add(self, time: float, frame: Pose, marker: Floats) -> None:
        """`marker` is a 4 x 4 pose, given in a level frame whose own pose is `frame`."""
        kind = self._kind
        # The dock's x axis among the marker's. Nav2 turns about y, then x, then z.
        pitch, roll = kind.external_detection_rotation_pitch, kind.external_detection_rotation_roll
        x, y = math.cos(yaw := kind.external_detection_rotation_yaw), math.sin(yaw)
        y, z = y * math.cos(roll), y * math.sin(roll)
        x, z = x * math.cos(pitch) + z * math.sin(pitch), z * math.cos(pitch) - x * math.sin(pitch)
        ahead = marker[:2, :3] @ np.array([x, y, z])
        seen = compose(frame, Pose(marker[0, 3], marker[1, 3], math.atan2(ahead[1], ahead[0])))
        shift = Pose(kind.external_detection_translation_x, kind.external_detection_translation_y)
        dock = compose(seen, shift)
        if math.isfinite(sum(dock)):
            weight = kind.filter_coef if self.at(time) and kind.filter_coef else 1.0
            self._time, self._pose = time, between(self._pose, dock, weight)

    def at(self, time: float) -> Pose | None:
        """None unless the dock has been seen lately."""
        return (
            self._pose if abs(time - self._time) < self._kind.external_detection_timeout else None
        )
