"""Regulated pure pursuit: drive the arc to a point ahead on the path, slower where it is tight.

It rolls nothing out, so it suits a slow computer. It brakes for people but does not dodge them.
"""

import math
from dataclasses import dataclass

import numpy as np

from spherobot_planners.control._band import ElasticBand
from spherobot_planners.control.context import ControlContext
from spherobot_planners.control.controller import Controller
from spherobot_planners.control.reference_path import ReferencePath
from spherobot_planners.control.settings import ControllerSettings
from spherobot_planners.control.state import Velocity
from spherobot_planners.settings import setting
from spherobot_planners.world.pose import wrap_angle

_TURN_FIRST = 0.6  # radians off the aim at which a robot that can turns on the spot
_BAND_LENGTH = 1.0  # metres of path that are looked at, beyond the way to a stop


@dataclass(frozen=True)
class PurePursuitSettings(ControllerSettings):
    lookahead_time: float = setting(0.6, "How far ahead it aims, at its speed.", "s", 0.1, 5.0)
    min_lookahead: float = setting(0.1, "How far ahead it aims when slow.", "m", 0.05, 5.0)


class PurePursuit(Controller):
    settings_class = PurePursuitSettings
    settings: PurePursuitSettings

    def command(self, now: ControlContext, path: ReferencePath) -> Velocity:
        robot, pose, settings = now.robot, now.pose, self.settings
        reach = settings.min_lookahead + settings.lookahead_time * abs(now.velocity.speed)
        reach = max(reach, 0.8 * robot.turning_radius)
        span = min(reach + now.stopping_distance(now.velocity) + _BAND_LENGTH, now.span)
        stations, spacing, here, beyond = path.stations(span)
        band = ElasticBand(stations, spacing, here, beyond, now)
        self.local_plan, self.impasse = np.asarray(band.points)[here:], band.impasse()

        far_enough = np.hypot(*(self.local_plan[2:] - pose.point).T) >= reach
        x, y = self.local_plan[2 + far_enough.argmax() if far_enough.any() else -1].tolist()
        distance = max(math.dist((x, y), pose.point), 1e-6)
        error = wrap_angle(math.atan2(y - pose.y, x - pose.x) - pose.yaw)
        left = max((len(stations) - 2 - here) * spacing + beyond, distance)
        speed = min(
            band.limits[here + 1], math.sqrt(robot.max_accel * left), left / (3 * now.delay)
        )
        curvature = 2 * math.sin(error) / distance
        speed = max(min(speed, robot.max_yaw_rate / (abs(curvature) + 1e-9)), robot.min_speed)

        command = Velocity(speed, speed * curvature)
        if robot.turning_radius or (abs(error) < _TURN_FIRST and now.allows(now.ramp(command))):
            return command
        rate = min(math.sqrt(robot.max_yaw_accel * abs(error)), abs(error) / (3 * now.delay))
        return Velocity(0.0, math.copysign(rate, error))
