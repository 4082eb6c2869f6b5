"""The simulated battery."""

from spherobot_planners.mission.energy_meter import EnergyMeter
from spherobot_planners.search.terrain.costing import RouteCosting
from spherobot_sim.robot import SimulatedRobot
from spherobot_sim.scenario import Scenario


class SimulatedBattery:
    """Drained by what the robot really drives, whatever was planned."""

    def __init__(self, scenario: Scenario, robot: SimulatedRobot) -> None:
        self._scenario, self._robot = scenario, robot
        self._meter = EnergyMeter(RouteCosting(scenario.robot, scenario.terrain, scenario.zones))
        self.update(scenario.robot.modes[0].name if scenario.robot.modes else None)

    def update(self, mode: str | None = None) -> None:
        self._meter.record(self._robot.time, self._robot.pose.point, mode)

    @property
    def used(self) -> float:
        """Joules."""
        return self._meter.joules * self._scenario.run.true_drain

    @property
    def charge(self) -> float:
        """Joules."""
        return max(self._scenario.battery.held - self.used, 0.0)
