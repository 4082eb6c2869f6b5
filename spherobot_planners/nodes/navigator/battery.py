"""The battery's charge, from `battery_state`."""

import math

from sensor_msgs.msg import BatteryState

from spherobot_planners.nodes.common.node import StackNode
from spherobot_planners.nodes.common.topics import best_effort
from spherobot_planners.tour.budget import BudgetSettings


class BatteryFeed:
    def __init__(self, node: StackNode) -> None:
        self._node = node
        self.settings = node.parameters.live(BudgetSettings(), "battery", skip=("charge",))
        self._readings = node.inbox(BatteryState, "battery_state", best_effort())

    def new_charge(self) -> float | None:
        """Joules, if there is a budget and a usable reading has come since the last call."""
        reading, capacity = self._readings.newest(), self.settings.value.capacity
        if reading is None or not capacity:
            return None
        share, topic = reading.percentage, self._readings.topic
        if math.isnan(share) and reading.capacity > 0:
            share = reading.charge / reading.capacity
        if 0 <= share <= 1.05:
            return min(share, 1.0) * capacity
        self._node.warn(f"{topic} is ignored: its percentage is {share:g}, not 0 to 1", topic)
        return None
