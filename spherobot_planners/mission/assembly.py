"""Puts planner and mission together, in the same way for `Navigator` and for the nodes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from spherobot_planners.control.settings import ControllerSettings
from spherobot_planners.mission.battery import BatteryGuard
from spherobot_planners.mission.mission import Mission
from spherobot_planners.mission.mode_switch import ModeSwitch
from spherobot_planners.mission.ports import Driving, Planning
from spherobot_planners.mission.router import Router
from spherobot_planners.mission.settings import MissionSettings
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.search.registry import DEFAULT_PLANNER, PLANNERS, make_planner
from spherobot_planners.search.terrain.costing import RouteCosting
from spherobot_planners.search.terrain.planner import GroundSettings
from spherobot_planners.tour.budget import BudgetSettings
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.terrain import Terrain
from spherobot_planners.world.zones import NO_ZONES, Zones

EXTRA_RADIUS = 0.005
"""Plan with this much more than the body's radius, or the controller could not drive the route."""


@dataclass(frozen=True, kw_only=True)
class NavigationConfig:
    """The robot, and the settings of each part that navigates it."""

    robot: RobotProfile = field(default_factory=RobotProfile)
    planner: str = DEFAULT_PLANNER
    planner_options: Mapping[str, Any] = field(default_factory=dict)
    controller: ControllerSettings = field(default_factory=ControllerSettings)
    mission: MissionSettings = field(default_factory=MissionSettings)
    battery: BudgetSettings = field(default_factory=BudgetSettings)
    zones: Zones = NO_ZONES

    @property
    def max_ground_slope(self) -> float:
        """Degrees."""
        default = GroundSettings.max_ground_slope_deg
        return self.planner_options.get("max_ground_slope_deg", default)

    def reckons_energy(self, terrain: Terrain | None) -> bool:
        is_uneven = terrain or self.zones.has_surfaces or self.robot.modes
        return bool(is_uneven or self.battery.capacity or PLANNERS[self.planner].weighs_energy)

    def planner_settings(self, seed: int = 0) -> dict[str, Any]:
        """What follows from the robot and the controller, and over it the user's own options."""
        settings: dict[str, Any] = {
            "robot_radius": self.robot.radius + EXTRA_RADIUS,
            # A moved goal and the robot's own error must together stay within the tolerance.
            "goal_tolerance": self.controller.goal_tolerance / 2,
        }
        if "seed" in PLANNERS[self.planner].settings_class.definitions():
            settings["seed"] = seed
        return {**settings, **self.planner_options}

    def make_router(self, world: OccupancyGrid | Terrain, seed: int = 0) -> Router:
        settings = self.planner_settings(seed)
        is_plain = not (isinstance(world, Terrain) or self.zones or self.robot.modes)
        if not is_plain or PLANNERS[self.planner].weighs_energy:
            settings |= {"robot": self.robot, "zones": self.zones}
        return Router(make_planner(self.planner, world.copy(), **settings), self.robot)

    def make_mission(
        self, planning: Planning, driving: Driving, terrain: Terrain | None
    ) -> Mission:
        guard = None
        if self.reckons_energy(terrain):
            guard = BatteryGuard(
                planning, RouteCosting(self.robot, terrain, self.zones), self.battery
            )
        modes = ModeSwitch({mode.name: mode.change_time for mode in self.robot.modes})
        return Mission(planning, driving, self.mission, guard, modes)
