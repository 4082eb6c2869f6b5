"""The planner server's planners: their parameters, and one router for each on the present map."""

from collections.abc import Callable
from functools import cache
from typing import Any

from spherobot_planners.errors import InputError, UnknownPlanner
from spherobot_planners.mission.router import EXTRA_RADIUS, Router
from spherobot_planners.nodes.base import StackNode
from spherobot_planners.nodes.settings import PlanningSettings
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.search.planner import PlannerSettings
from spherobot_planners.search.registry import make_planner, planner_class, planner_ids
from spherobot_planners.settings import unknown_name
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.terrain import Terrain

NAV2_ID = "GridBased"


class Routers:
    def __init__(self, node: StackNode) -> None:
        self._robot = node.parameters.robot()
        self._own = {}
        for name in planner_ids():
            try:
                defaults = planner_class(name).settings_class()
            except InputError as error:
                node.warn(str(error))
                continue
            self._own[name] = node.parameters.live(defaults, name, PlannerSettings.definitions())
        self.settings = node.parameters.live(PlanningSettings(), check=self._check)
        self.ids = [NAV2_ID, *self._own]
        self._makers: dict[str, Callable[[], Router]] = {}

    @property
    def robot(self) -> RobotProfile:
        return self._robot.value

    @property
    def max_ground_slope(self) -> float:
        """One limit serves every planner, as the controller has one map."""
        settings: Any = self._own["energy_astar"].value
        return settings.max_ground_slope_deg

    def reset(self) -> None:
        """The map or a setting has changed. Work under way keeps the router that it has."""
        self._makers = {}

    def maker(self, planner_id: str, grid: OccupancyGrid | Terrain) -> Callable[[], Router]:
        """What to call on the planning thread to get the router, which is made only once."""
        settings = self.settings.value
        name = settings.default_planner if planner_id in ("", NAV2_ID) else planner_id
        if name not in self._own:
            raise UnknownPlanner(unknown_name("planner", planner_id, self.ids))
        if name not in self._makers:
            own = self._own[name].value
            options = {key: getattr(own, key) for key in own.definitions()} | {
                "robot_radius": self._robot.value.radius + EXTRA_RADIUS,
                "safety_margin": settings.safety_margin,
                "goal_tolerance": settings.goal_tolerance,
            }
            if isinstance(grid, Terrain):
                options["max_ground_slope_deg"] = self.max_ground_slope
            if hasattr(own, "robot") or isinstance(grid, Terrain):
                options["robot"] = self._robot.value
            self._makers[name] = cache(lambda: Router(make_planner(name, grid.copy(), **options)))
        return self._makers[name]

    def _check(self, settings: PlanningSettings) -> None:
        if settings.default_planner not in self._own:
            name = unknown_name("planner", settings.default_planner, self._own)
            raise UnknownPlanner(f"default_planner: {name}")
