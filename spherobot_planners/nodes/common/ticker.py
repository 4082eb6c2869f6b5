"""Timers: on real time, and on ROS time without waking the node for every message on /clock."""

from collections.abc import Callable
from time import monotonic
from typing import Any

from rclpy.clock import Clock, ClockType
from rclpy.node import Node

_MOST_SPEED = 20.0
_STANDSTILL = 0.25


class WallTimer:
    """Runs on real time, so also while simulated time stands still. It skips what it has missed."""

    def __init__(self, period: float, callback: Callable[[], None]) -> None:
        self.period, self._callback = period, callback
        self.due = monotonic() + period

    def fire_if_due(self) -> None:
        if (late := monotonic() - self.due) >= 0:
            self.due += self.period * (1 + late // self.period)
            self._callback()


def wall_timer(node: Any, period: float, callback: Callable[[], None]) -> WallTimer:
    """For a `StackNode` that is being made; it runs for as long as the node does."""
    node.wall_timers.append(WallTimer(period, callback))
    return node.wall_timers[-1]


def call_later(node: Node, delay: float, callback: Callable[[], None]) -> None:
    """Call once, after `delay` real seconds."""

    def fire() -> None:
        node.destroy_timer(timer)
        callback()

    timer = node.create_timer(delay, fire, clock=Clock(clock_type=ClockType.STEADY_TIME))


class Ticker:
    """Calls `tick(now)` at `frequency` on the node's clock, and a few times a second at least."""

    def __init__(
        self, node: Node, frequency: float, now: Callable[[], float], tick: Callable[[float], None]
    ) -> None:
        self.frequency = frequency
        self._now, self._tick = now, tick
        self._speed = 1.0
        self._mark = self._last = (0.0, monotonic())
        self._timer = wall_timer(node, 1 / frequency, self._fire)

    def _fire(self) -> None:
        moment = now, wall = self._now(), monotonic()
        if wall - self._mark[1] > _STANDSTILL:
            speed = (now - self._mark[0]) / (wall - self._mark[1])
            self._mark = moment
            if speed < 2 * _MOST_SPEED:  # else the clock has jumped
                self._speed = min(max((self._speed + speed) / 2, 1.0), _MOST_SPEED)
            # A clock that moves in steps seems a little fast now and then.
            rate = self.frequency * (self._speed if self._speed > 1.15 else 1.0)
            self._timer.period = 1 / rate
        if 0 <= now - self._last[0] < 0.45 / self.frequency and wall - self._last[1] < _STANDSTILL:
            return
        self._last = moment
        self._tick(now)
