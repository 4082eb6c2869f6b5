"""The simulated battery on `battery_state`."""

import math
from typing import Any

from sensor_msgs.msg import BatteryState

from spherobot_planners.nodes.common.node import StackNode
from spherobot_sim.battery import SimulatedBattery
from spherobot_sim.robot import SimulatedRobot
from spherobot_sim.scenario import Scenario

_UNMEASURED = ("voltage", "temperature", "current", "charge", "capacity", "design_capacity")


class BatteryPublisher:
    """Silent if the scenario has no battery."""

    def __init__(self, node: StackNode, scenario: Scenario, robot: SimulatedRobot) -> None:
        self._capacity = scenario.battery.capacity
        if self._capacity:
            self._battery = SimulatedBattery(scenario, robot)
            self._publisher = node.publisher(BatteryState, "battery_state")

    def publish(self, head: Any) -> None:
        if self._capacity:
            self._battery.update()
            state = BatteryState(header=head, present=True, **dict.fromkeys(_UNMEASURED, math.nan))
            state.percentage = self._battery.charge / self._capacity
            state.power_supply_status = BatteryState.POWER_SUPPLY_STATUS_DISCHARGING
            self._publisher.publish(state)
