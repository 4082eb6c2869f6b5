"""The firmware's speed loop, so that a run needs no emulated chip."""

import math

from spherobot_hw.config import HardwareConfig

TICK = 0.01


class SpeedLoop:
    """As firmware/spherobot/motor.cpp, but it never latches a stall, and it holds a speed of zero
    where the board only brakes."""

    def __init__(self, config: HardwareConfig) -> None:
        self._motors, self._per_count = config.motors, config.metres_per_count
        self._travel = self._smoothed = self._expected = self._integral = 0.0

    def counted(self, travel: float) -> float:
        """Metres, as the encoder counts them."""
        return round(travel / self._per_count) * self._per_count

    def duty(self, target: float, travel: float) -> float:
        motors, before, self._travel = self._motors, self._travel, self.counted(travel)
        speed, target = (self._travel - before) / TICK / motors.top_speed, target / motors.top_speed
        self._smoothed += (speed - self._smoothed) / 2
        wanted = (1 - motors.friction) * target + motors.proportional * (target - self._smoothed)
        wanted += self._integral + (math.copysign(motors.friction, target) if target else 0.0)
        self._expected += (target - self._expected) * TICK / (TICK + motors.lag)
        shortfall = self._expected - speed
        if abs(wanted) < 1 or (shortfall > 0) != (wanted > 0):
            self._integral += motors.integral * shortfall * TICK
        return min(max(wanted, -1.0), 1.0)
