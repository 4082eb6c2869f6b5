"""The charge that the navigator's battery budget is given."""

import math

import numpy as np
import pytest

from spherobot_hw.board.battery import Battery
from spherobot_hw.config import BatterySettings


@pytest.mark.parametrize(("driving", "resting"), [(600, 0), (40, 3), (3, 2)])
def test_the_charge_follows_a_discharge_through_sag_and_noise(driving, resting):
    battery, random = Battery(BatterySettings()), np.random.default_rng(0)
    battery.observe(12.6, 0.0, True)
    for time in np.arange(0, 600, 0.1):
        charge, moves = 1 - time / 1200, time % (driving + resting) < driving
        volts = 10.2 + 2.4 * charge - moves * random.normal(0.5, 0.1)
        battery.observe(volts, 0.1, not moves)
        assert battery.charge == pytest.approx(charge, abs=0.04)


@pytest.mark.parametrize(("empty", "volts"), [(0.0, 4.0), (10.2, 0.0)])
def test_a_floating_pin_or_a_missing_battery_gives_no_charge(empty, volts):
    battery = Battery(BatterySettings(empty=empty))
    battery.observe(volts, 0.0, True)
    assert math.isnan(battery.charge)
