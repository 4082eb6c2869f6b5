"""The battery's charge, and when it is low or empty, without being fooled by a sag under load."""

import math

from spherobot_hw.config import BatterySettings

_SMOOTHING_TIME = 1.0
_ABSENT = 1.0  # volts
_SAG_TIME = 4.0  # the first seconds of a drive, whose fall in voltage is put down to the load
_DRIVING_SMOOTHING_TIME = 30.0


class Battery:
    def __init__(self, settings: BatterySettings) -> None:
        self._settings = settings
        self.volts = 0.0
        self.is_empty = False
        self._unloaded_volts = self._sag = self._driven = 0.0

    @property
    def is_present(self) -> bool:
        return self.volts > _ABSENT

    @property
    def charge(self) -> float:
        """From 0 to 1, taken as linear in the voltage without load. NaN if it is not sensed."""
        empty, full = self._settings.empty, self._settings.full
        if not (empty and self.is_present):
            return math.nan
        return min(max((self._unloaded_volts - empty) / (full - empty), 0.0), 1.0)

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

    def observe(self, volts: float, period: float, resting: bool) -> None:
        """A `period` of 0 starts afresh."""
        share = min(period / _SMOOTHING_TIME, 1.0) if period else 1.0
        self.volts += (volts - self.volts) * share
        # Taken for spent charge, the sag would send a mission home as soon as it had left.
        if resting or not period:
            self._unloaded_volts += (volts - self._unloaded_volts) * share
            self._driven = 0.0
        elif self._driven < _SAG_TIME:
            self._driven += period
            self._sag += (self._unloaded_volts - volts - self._sag) * period / self._driven
        else:
            change = volts + self._sag - self._unloaded_volts
            self._unloaded_volts += change * period / _DRIVING_SMOOTHING_TIME
        # A resting battery recovers a little; it has to be charged before the robot moves again.
        self.is_empty = bool(self._settings.empty) and self.volts < (
            self._settings.low if self.is_empty else self._settings.empty
        )
