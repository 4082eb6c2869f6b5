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
    """Make a planner for one map or terrain.

    Args:
        planner_id: Such as `smooth_astar`, or `smooth_energy` for the least energy.
        world: What `load_map` or `load_terrain` gave.
        **settings: The planner's own, such as `robot_radius` and `safety_margin`. Every planner
            also takes `zones` (a file, or a list as in a scenario) and `robot` (a profile's name
            or file).

    Returns:
        A planner. Its `plan(start, goal)` gives a path with `points`, `length` and `notes`, or
        raises a `PlanningError` that says why there is none. On a terrain, or with `zones` or
        `robot`, the path also has an `energy` and its `mode_changes`. `costs(points)` gives the
        cost from each point to each other, and `is_clear(points)` whether a route is still free.

    Raises:
        InputError: The id, a setting or a file cannot be used.

    Example:
        >>> park = load_map("pond_map.yaml")
        >>> files = {"zones": "pond_zones.yaml", "robot": "amphibian.yaml"}
        >>> planner = make_planner("smooth_energy", park, **files)
        >>> [change.mode for change in planner.plan((1.5, 7), (13, 9)).mode_changes]
        ['legs', 'jets']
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
