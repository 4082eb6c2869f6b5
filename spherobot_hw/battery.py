"""Decides when the battery is low or empty, without being fooled by a sag under load."""

from spherobot_hw.config import BatterySettings

_SMOOTHING_TIME = 1.0
_ABSENT = 1.0  # volts


class Battery:
    def __init__(self, settings: BatterySettings) -> None:
        self._settings = settings
        self.volts = 0.0
        self.is_empty = False

    @property
    def is_present(self) -> bool:
        return self.volts > _ABSENT

    @property
    def charge(self) -> float:
        """From 0 to 1, taken as linear in the voltage."""
        settings = self._settings
        return min(max((self.volts - settings.empty) / (settings.full - settings.empty), 0.0), 1.0)

    @property
    def problem(self) -> str:
        if self.is_empty and not self.is_present:
            return (
                "no battery is sensed; switch it on, or set battery.empty to 0 if it is not wired"
            )
        if self.is_empty:
            return f"the battery is empty at {self.volts:.1f} V; charge it"
        return ""

    @property
    def warning(self) -> str:
        is_low = self._settings.empty and self.volts < self._settings.low
        return f"the battery is low at {self.volts:.1f} V; charge it soon" if is_low else ""

    def observe(self, volts: float, period: float) -> None:
        """A `period` of 0 starts afresh."""
        share = min(period / _SMOOTHING_TIME, 1.0) if period else 1.0
        self.volts += (volts - self.volts) * share
        # A resting battery recovers a little; it has to be charged before the robot moves again.
        self.is_empty = bool(self._settings.empty) and self.volts < (
            self._settings.low if self.is_empty else self._settings.empty
        )
