"""Planners by id: the built-in ones, and those that other packages register."""

from typing import Any

from spherobot_planners.errors import UnknownPlanner
from spherobot_planners.plugins import Registry
from spherobot_planners.search.planner import Planner
from spherobot_planners.world.terrain import Terrain

PLANNERS = Registry[Planner]("spherobot.planners", Planner, UnknownPlanner)
DEFAULT_PLANNER = "smooth_astar"
DEFAULT_TERRAIN_PLANNER = "smooth_energy"
SLOPE_LIMIT_PLANNER = "energy_astar"
"""Under ROS this planner's slope limit holds for all of them, as the controller has one map."""


def make_planner(planner_id: str, world: Any, /, **settings: Any) -> Planner:
    """The planner registered as `planner_id`, on a map or terrain, with the given settings.

    Every planner also takes `zones` (a file, a list as in a scenario, or `Zones`) and `robot` (a
    profile, its name or its file). With either, or on a terrain, its paths have an `energy`.

        planner = make_planner("smooth_astar", load_map("lab.yaml"), zones="zones.yaml")
    """
    chosen = PLANNERS[planner_id]
    own = chosen.settings_class.definitions()
    if "zones" not in own and not settings.get("zones"):
        settings.pop("zones", None)
    if isinstance(world, Terrain) or {"zones", "robot"} & (settings.keys() - own.keys()):
        from spherobot_planners.search.terrain.planner import on_ground

        return on_ground(chosen, planner_id, world, settings)
    return chosen(world, chosen.settings_class().updated(settings, planner_id))


def default_planner(on_terrain: bool) -> str:
    return DEFAULT_TERRAIN_PLANNER if on_terrain else DEFAULT_PLANNER
