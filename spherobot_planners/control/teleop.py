"""Assisted teleoperation: the user's commands, slowed so that they lead into nothing."""

import math

from spherobot_planners.control.context import ControlContext
from spherobot_planners.control.state import STOP, Velocity
from spherobot_planners.world.pose import along_arc

_LOOK_AHEAD = 1.0  # seconds
_GAP = 0.05  # metres at which the robot comes to rest before an obstacle
_STRIDE = 0.02
_CRAWL = 0.015  # m/s; slower than this is a stop


class Teleop:
    """A task that runs until `finish`. A command holds for `timeout` seconds."""

    remaining = 0.0

    def __init__(self, timeout: float) -> None:
        self._timeout = timeout
        self._wanted, self._asked_at = STOP, -math.inf
        self._finished = False

    def ask(self, time: float, wanted: Velocity) -> None:
        self._wanted, self._asked_at = wanted if math.isfinite(sum(wanted)) else STOP, time

    def finish(self) -> None:
        self._finished = True

    def command(self, now: ControlContext) -> Velocity | None:
        if self._finished:
            return now.braking_until_at_rest()
        if now.time - self._asked_at > self._timeout:
            return STOP
        robot, (speed, yaw_rate) = now.robot, self._wanted
        speed = min(max(speed, -robot.max_reverse_speed), robot.max_speed)
        if not speed:
            return Velocity(0.0, yaw_rate)
        # Both are cut alike, so that the robot stays on the arc that was checked.
        share = _free_share(now, Velocity(speed, yaw_rate))
        if share < 1 and abs(speed) * share < max(_CRAWL, robot.min_speed):
            return Velocity(0.0, yaw_rate)
        return Velocity(speed * share, yaw_rate * share)


def _free_share(now: ControlContext, wanted: Velocity) -> float:
    """How much of the way that `wanted` would drive next is free."""
    seconds = _LOOK_AHEAD + now.stopping_distance(wanted) / abs(wanted.speed)
    length, turn = wanted.speed * seconds, wanted.yaw_rate * seconds
    least = min(_GAP, now.field.gap_at(now.pose.x, now.pose.y) - 1e-9)
    steps = math.ceil(abs(length) / _STRIDE)
    for step in range(1, steps + 1):
        x, y, _ = along_arc(now.pose, length * step / steps, turn * step / steps)
        if now.field.gap_at(x, y) < least:
            return (step - 1) / steps
    return 1.0
