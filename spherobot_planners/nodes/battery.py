"""The battery budget over ROS: `battery_state` in the navigator, the sums in the planner.

Question and answer travel as JSON on a hidden action, as those in `errands` do.
"""

import json
import math

from sensor_msgs.msg import BatteryState

from spherobot_planners.arrays import CancelCheck
from spherobot_planners.errors import InputError
from spherobot_planners.mission.battery import BatteryGuard
from spherobot_planners.mission.ports import Job, Ordering
from spherobot_planners.mission.router import Router
from spherobot_planners.nodes import errands
from spherobot_planners.nodes.base import StackNode
from spherobot_planners.nodes.ground import declared_terrain
from spherobot_planners.nodes.remote import RemotePlanning
from spherobot_planners.nodes.topics import best_effort
from spherobot_planners.robot.energy import energy_model
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.tour.budget import Allowance, BatterySettings, Errand
from spherobot_planners.world.terrain import Terrain


class BatteryFeed:
    """The navigator's side."""

    def __init__(self, node: StackNode, planning: RemotePlanning) -> None:
        self._node, self._planning = node, planning
        self._settings = node.parameters.live(BatterySettings(), "battery", skip=("charge",))
        self._terrain = declared_terrain(node)
        self._readings = node.inbox(BatteryState, "battery_state", best_effort())
        self._guard: BatteryGuard | None = None

    def new_guard(self, robot: RobotProfile) -> BatteryGuard | None:
        """None if there is neither a budget nor a terrain."""
        settings, self._guard = self._settings.value, None
        if settings.capacity or self._terrain:
            self._guard = BatteryGuard(self._fit, energy_model(robot), self._terrain, settings)
        return self._guard

    def update(self, now: float) -> None:
        reading = self._readings.newest()
        if reading is None or self._guard is None:
            return
        share = reading.percentage
        if math.isnan(share) and reading.capacity > 0:
            share = reading.charge / reading.capacity
        if 0 <= share <= 1.05:
            self._guard.measure(now, min(share, 1.0) * self._settings.value.capacity)
        elif self._settings.value.capacity:
            self._node.warn(
                f"{self._readings.topic} is ignored: its percentage is {share:g}, not 0 to 1",
                self._readings.topic,
            )

    def _fit(self, errand: Errand, available: float, drain: float) -> Job[Allowance]:
        question = json.dumps([errand, available, drain, self._terrain is not None])
        return self._planning.budget(errand.start, question, _read_allowance)


def answer_budget(router: Router, robot: RobotProfile, question: str, cancel: CancelCheck) -> str:
    """The planner's side."""
    errand, available, drain, on_terrain = json.loads(question)
    if on_terrain != isinstance(router.planner.world, Terrain):
        raise InputError("give planner_server and bt_navigator the same `terrain`")
    asked, legs, way_home, left_out = router.fit(Errand(*errand), available, drain, robot, cancel)
    ordering = errands.write_ordering(Ordering(list(legs), left_out))
    return json.dumps([asked, list(legs.values()), way_home, ordering])


def _read_allowance(text: str) -> Allowance:
    asked, energies, way_home, ordering = json.loads(text)
    order, left_out = errands.read_ordering(ordering)
    return Allowance(asked, dict(zip(order, energies, strict=True)), way_home, left_out)
