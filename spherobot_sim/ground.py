"""A scenario's terrain and battery: the maps that follow from them, and the true charge."""

from typing import Any

from spherobot_planners.mission.energy_meter import EnergyMeter
from spherobot_planners.robot.energy import energy_model
from spherobot_planners.search.ground_planner import GroundSettings
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.overlay import lay_over
from spherobot_planners.world.terrain import Terrain
from spherobot_sim.robot import SimulatedRobot
from spherobot_sim.scenario import Scenario


def terrain_fields(
    terrain: Terrain,
    map: OccupancyGrid | None = None,
    world: OccupancyGrid | None = None,
    planner_options: dict[str, Any] | None = None,
) -> dict[str, Any]:
    """A `Scenario`'s `terrain`, `map` and `world`. Steep ground and no-data become walls."""
    max_slope = max_ground_slope(planner_options or {})
    known = terrain if map is None else lay_over(terrain, map)
    true = None if world is None else lay_over(terrain, world).occupancy(max_slope)
    grid = known.occupancy(max_slope)
    grid.settings = map.settings if map else grid.settings  # for whoever reads that map again
    return {"terrain": known, "map": grid, "world": true}


def max_ground_slope(planner_options: dict[str, Any]) -> float:
    options = {k: v for k, v in planner_options.items() if k == "max_ground_slope_deg"}
    return GroundSettings().updated(options, "planner").max_ground_slope_deg


class SimulatedBattery:
    """Drained by what the robot really drives, whatever was planned."""

    def __init__(self, scenario: Scenario, robot: SimulatedRobot) -> None:
        self._scenario, self._robot = scenario, robot
        self._meter = EnergyMeter(energy_model(scenario.robot), scenario.terrain)
        self.update()

    def update(self) -> None:
        self._meter.record(self._robot.time, self._robot.pose.point)

    @property
    def used(self) -> float:
        """Joules."""
        return self._meter.joules * self._scenario.run.true_drain

    @property
    def charge(self) -> float:
        """Joules."""
        return max(self._scenario.battery.held - self.used, 0.0)
