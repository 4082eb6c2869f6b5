"""The simulated battery on `battery_state`, and the chargers that fill it."""

import math
from dataclasses import dataclass
from typing import Any

from sensor_msgs.msg import BatteryState

from spherobot_planners.formats.docks import load_docks
from spherobot_planners.nodes.common.node import StackNode
from spherobot_planners.settings import Settings, setting
from spherobot_sim.battery import SimulatedBattery
from spherobot_sim.robot import SimulatedRobot
from spherobot_sim.scenario import Scenario

_UNMEASURED = ("voltage", "temperature", "charge", "capacity", "design_capacity")
_REACH = 0.06  # metres from a dock's pose within which the robot charges
_CHARGE_TIME = 300.0  # seconds from empty to full
_CHARGING, _DRAINING = 2.0, -0.5  # amperes


@dataclass(frozen=True)
class ChargerSettings(Settings):
    dock_database: str = setting("", "Nav2's dock file. Each dock in it is a charger.")


class BatteryPublisher:
    """Silent if the scenario has no battery and there is no dock."""

    def __init__(self, node: StackNode, scenario: Scenario, robot: SimulatedRobot) -> None:
        file = node.parameters.fixed(ChargerSettings(), "docking").dock_database
        self._chargers = [dock.pose.point for dock in load_docks(file).values()] if file else []
        self._robot, self._capacity = robot, scenario.battery.capacity
        self._battery = SimulatedBattery(scenario, robot) if self._capacity else None
        self._share = scenario.battery.held / self._capacity if self._capacity else 1.0
        self._time = self._used = 0.0
        has_news = self._capacity or self._chargers
        self._publisher = node.publisher(BatteryState, "battery_state") if has_news else None

    def publish(self, head: Any, mode: str | None) -> None:
        if self._publisher is None:
            return
        robot = self._robot
        charging = any(math.dist(robot.pose.point, place) < _REACH for place in self._chargers)
        change, self._time = charging * (robot.time - self._time) / _CHARGE_TIME, robot.time
        if self._battery:
            self._battery.update(mode)
            change -= (self._battery.used - self._used) / self._capacity
            self._used = self._battery.used
        self._share = min(max(self._share + change, 0.0), 1.0)
        state = BatteryState(header=head, present=True, **dict.fromkeys(_UNMEASURED, math.nan))
        state.percentage, state.current = self._share, _CHARGING if charging else _DRAINING
        state.power_supply_status = (
            BatteryState.POWER_SUPPLY_STATUS_CHARGING
            if charging
            else BatteryState.POWER_SUPPLY_STATUS_DISCHARGING
        )
        self._publisher.publish(state)
