"""The two filters that keep a pendulum sphere from rocking. Both take any period."""

import math

_WIDTH = 2.0  # a wide band forgives a profile that is wrong
_MOST_LEAD = 1.2  # rad


class Shaper:
    """Equal lags in a row, which round off a command and give its derivatives."""

    def __init__(self, lags: int) -> None:
        self._stages = [0.0] * lags
        self.value = self.rate = self.acceleration = 0.0

    def reset(self, value: float) -> None:
        self._stages = [value] * len(self._stages)
        self.value, self.rate, self.acceleration = value, 0.0, 0.0

    def step(self, target: float, lag: float, period: float) -> None:
        chain, share = [target], period / (lag + period)
        for stage in self._stages:
            chain.append(stage + share * (chain[-1] - stage))
        self._stages = chain[1:]
        first, second, self.value = chain[-3:]
        self.rate = (second - self.value) / lag
        self.acceleration = (first - 2 * second + self.value) / lag**2

    def input_for(self, frequency: float) -> float:
        """What makes an undamped oscillator of that frequency follow `value`, and not ring."""
        return self.value + self.acceleration / frequency**2


class RockingFilter:
    """Picks the rocking out of an angular rate, and foretells it by the delay of the drive.

    It is a state-variable band-pass filter, integrated by the trapezoidal rule.
    """

    def __init__(self, delay: float) -> None:
        self._delay = delay
        self._band = self._low = 0.0
        self.angle = self.rate = 0.0

    def step(self, rate: float, frequency: float, period: float) -> None:
        half = frequency * period / 2
        band = (self._band + half * (rate - self._low)) / (1 + 2 * _WIDTH * half + half**2)
        low = self._low + half * band
        self._band, self._low = 2 * band - self._band, 2 * low - self._low
        lead = min(frequency * self._delay, _MOST_LEAD)
        cos, sin = 2 * _WIDTH * math.cos(lead), 2 * _WIDTH * math.sin(lead)
        self.rate, self.angle = cos * band - sin * low, (cos * low + sin * band) / frequency
