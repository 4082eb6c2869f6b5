"""The planner server's planners: their parameters, and one router for each on the present map."""

from collections.abc import Callable
from functools import cache

from spherobot_planners.errors import UnknownPlanner
from spherobot_planners.mission.assembly import NavigationConfig
from spherobot_planners.mission.router import Router
from spherobot_planners.nodes.common.node import StackNode
from spherobot_planners.nodes.settings import PlanningSettings
from spherobot_planners.search.planner import PlannerSettings
from spherobot_planners.search.registry import PLANNERS, SLOPE_LIMIT_PLANNER
from spherobot_planners.settings import unknown_name
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.terrain import Terrain

NAV2_ID = "GridBased"


class Routers:
    def __init__(self, node: StackNode) -> None:
        self._robot = node.parameters.robot()
        self._own = node.parameters.plugins(PLANNERS, PlannerSettings)
        self.settings = node.parameters.live(PlanningSettings(), check=self._check)
        self.ids = [NAV2_ID, *self._own]
        self._makers: dict[str, Callable[[], Router]] = {}

    @property
    def max_ground_slope(self) -> float:
        return self._own[SLOPE_LIMIT_PLANNER].value.max_ground_slope_deg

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
            options = self._own[name].value.values()
            del options["robot_radius"]
            options.update(
                safety_margin=settings.safety_margin, goal_tolerance=settings.goal_tolerance
            )
            if isinstance(grid, Terrain):
                options["max_ground_slope_deg"] = self.max_ground_slope
            config = NavigationConfig(
                robot=self._robot.value, planner=name, planner_options=options
            )
            self._makers[name] = cache(lambda: config.make_router(grid))
        return self._makers[name]

    def _check(self, settings: PlanningSettings) -> None:
        if settings.default_planner not in self._own:
            name = unknown_name("planner", settings.default_planner, self._own)
            raise UnknownPlanner(f"default_planner: {name}")
