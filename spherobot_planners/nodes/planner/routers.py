"""The planner server's planners: their parameters, and one router for each on the present map."""

from collections.abc import Callable
from functools import cache
from typing import Any

from spherobot_planners.errors import UnknownPlanner
from spherobot_planners.mission.assembly import NavigationConfig
from spherobot_planners.mission.router import Router
from spherobot_planners.nodes.common.node import StackNode
from spherobot_planners.nodes.settings import PlanningSettings
from spherobot_planners.perception.satellite import margin_for
from spherobot_planners.search.planner import PlannerSettings
from spherobot_planners.search.registry import PLANNERS, SLOPE_LIMIT_PLANNER
from spherobot_planners.settings import unknown_name
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.terrain import Terrain
from spherobot_planners.world.zones import Zones

NAV2_ID = "GridBased"


class Routers:
    def __init__(self, node: StackNode) -> None:
        self.robot = node.parameters.robot()
        self._own = node.parameters.plugins(PLANNERS, PlannerSettings)
        self.settings = node.parameters.live(PlanningSettings(), check=self._check)
        self._aliases = node.parameters.plugin_ids("planner_plugins", NAV2_ID, self._own)
        self._fix_error = 0.0
        self._makers: dict[str, Callable[[], Router]] = {}

    @property
    def max_ground_slope(self) -> float:
        return self._own[SLOPE_LIMIT_PLANNER].value.max_ground_slope_deg

    def reset(self) -> None:
        """The map or a setting has changed. Work under way keeps the router that it has."""
        self._makers = {}

    def allow_for_fixes(self, error: float) -> None:
        if error != self._fix_error:
            self._fix_error = error
            self.reset()

    def maker(
        self, planner_id: str, grid: OccupancyGrid | Terrain, zones: Zones
    ) -> Callable[[], Router]:
        """What to call on the planning thread to get the router, which is made only once."""
        settings = self.settings.value
        name = settings.default_planner if planner_id in self._aliases else planner_id
        if name not in self._own:
            raise UnknownPlanner(unknown_name("planner", planner_id, [NAV2_ID, *self._own]))
        if name not in self._makers:
            options = self._options(name)
            del options["robot_radius"]
            margin = settings.safety_margin
            if self._fix_error and margin == PlanningSettings.safety_margin:
                margin = margin_for(self._fix_error)
            options.update(safety_margin=margin, goal_tolerance=settings.goal_tolerance)
            if isinstance(grid, Terrain):
                options["max_ground_slope_deg"] = self.max_ground_slope
            config = NavigationConfig(
                robot=self.robot.value,
                planner=name,
                planner_options=options,
                zones=zones,
            )
            self._makers[name] = cache(lambda: config.make_router(grid))
        return self._makers[name]

    def _options(self, name: str) -> dict[str, Any]:
        """Energy planners take what is set for the first of them, where nothing of theirs is."""
        own, first = self._own[name].value, self._own[SLOPE_LIMIT_PLANNER].value
        options, usual = own.values(), type(own)().values()
        for key, definition in first.definitions().items() if PLANNERS[name].weighs_energy else ():
            if (
                key in options
                and options[key] == usual[key]
                and getattr(first, key) != definition.default
            ):
                options[key] = getattr(first, key)
        return options

    def _check(self, settings: PlanningSettings) -> None:
        if settings.default_planner not in self._own:
            name = unknown_name("planner", settings.default_planner, self._own)
            raise UnknownPlanner(f"default_planner: {name}")
