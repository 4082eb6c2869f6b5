"""Where the robot may not go and how fast it may drive, by its zones and its present mode."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from spherobot_planners.arrays import Point
from spherobot_planners.errors import InputError
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.settings import unknown_name
from spherobot_planners.world.zones import Zones

if TYPE_CHECKING:
    from spherobot_planners.world.areas import Area

_OVERRUN = 0.15  # metres by which the centre may pass the shore before its mode has changed
_SPARE = 0.02
_BRAKING_SHARE = 0.8


class Restrictions:
    def __init__(self, robot: RobotProfile, zones: Zones, mode: str | None = None) -> None:
        modes = {mode.name: mode for mode in robot.modes}
        if mode is not None and mode not in modes:
            raise InputError(
                unknown_name("mode", mode, modes)
                if modes
                else f"mode {mode!r} is given, but the robot has no modes"
            )
        self._robot, self.zones, self.mode = robot, zones, mode
        self._top_speed = min(robot.max_speed, modes[mode].max_speed if mode else math.inf)
        self.barred: Area | None = zones.barred(robot)
        if mode and (wrong_ground := zones.barred(replace(robot, modes=(modes[mode],)))):
            inner = type(wrong_ground)(wrong_ground.shape.buffer(-robot.radius - _OVERRUN))
            self.barred = (self.barred | inner if self.barred else inner) or None

    def max_speed(self, position: Point, reaction: float, doubt: float) -> float:
        """The fastest from which the robot could slow down in time for every speed zone.

        It needs `reaction` seconds to begin braking, and may be `doubt` metres from `position`.
        """
        if not self.zones.speed_areas:
            return self._top_speed
        limits, distances = self.zones.speed_limits_near(position)
        accel = _BRAKING_SHARE * self._robot.max_accel
        room = np.maximum(distances - doubt - _SPARE - limits * reaction, 0.0)
        # Solves: room = (v - limit) x reaction + (v^2 - limit^2) / (2 x accel).
        speeds = np.sqrt((accel * reaction + limits) ** 2 + 2 * accel * room) - accel * reaction
        return min(self._top_speed, float(speeds.min()))
