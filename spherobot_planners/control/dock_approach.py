"""The slow, straight drive into a dock or out of it."""

import math

from spherobot_planners.control.context import ControlContext
from spherobot_planners.control.state import Velocity
from spherobot_planners.errors import NoValidControl
from spherobot_planners.world.pose import Pose, compose, inverse, wrap_angle

_LOOK_AHEAD = 0.15  # metres along the line at which the robot aims
_CREEP = 0.04  # m/s
_ARRIVED = 0.005
_TURN_FIRST = 0.35  # radians off course beyond which a robot that can turns on the spot
_BLOCKED_PATIENCE = 2.0


class DockApproach:
    """Drives onto the line through `target`, and along it to the target.

    `target` is seen from the robot, so keep it up to date. Its heading is the way to travel.
    """

    def __init__(self, target: Pose, speed: float, backwards: bool) -> None:
        self.target = target
        self._speed, self._sign = speed, -1.0 if backwards else 1.0
        self._blocked_since = math.inf

    @property
    def remaining(self) -> float:
        return max(-inverse(self.target).x, 0.0)

    def command(self, now: ControlContext) -> Velocity | None:
        robot, left = now.robot, self.remaining
        top = min(self._speed, robot.max_speed if self._sign > 0 else robot.max_reverse_speed)
        if top == 0:
            raise NoValidControl("the robot's profile does not allow it to back up")
        if left < _ARRIVED:
            return now.braking_until_at_rest()
        reach = max(_LOOK_AHEAD, 0.4 * robot.turning_radius)
        aim = compose(self.target, Pose(reach - left, 0.0))
        off_course = wrap_angle(math.atan2(self._sign * aim.y, self._sign * aim.x))
        if abs(off_course) > _TURN_FIRST and not robot.turning_radius:
            rate = max(min(abs(off_course), 0.8), robot.min_yaw_rate)
            return Velocity(0.0, math.copysign(rate, off_course))
        speed = max(min(top, _CREEP + left / 2), robot.min_speed)
        yaw_rate = 2 * speed * math.sin(off_course) / math.hypot(aim.x, aim.y)
        for share in (1.0, 0.5, 0.25):
            command = now.ramp(Velocity(self._sign * speed * share, yaw_rate * share))
            if now.allows(command):
                self._blocked_since = math.inf
                return command
        self._blocked_since = min(self._blocked_since, now.time)
        if now.time - self._blocked_since > _BLOCKED_PATIENCE:
            raise NoValidControl(f"an obstacle is in the way, with {left:.2f} m to go")
        return now.braking()
