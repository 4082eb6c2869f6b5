"""Planners by id: the built-in ones, and those that other packages register."""

from importlib import import_module
from typing import Any

from spherobot_planners.errors import InputError, UnknownPlanner
from spherobot_planners.search.planner import Planner
from spherobot_planners.settings import unknown_name
from spherobot_planners.world.terrain import Terrain

DEFAULT_PLANNER = "smooth_astar"
ENTRY_POINT_GROUP = "spherobot.planners"

# Listed here as well as in setup.py, so that they are found in a tree that is not installed.
BUILT_IN = {
    "ant_colony": "spherobot_planners.search.ant_colony:AntColony",
    "astar": "spherobot_planners.search.astar:AStar",
    "energy_astar": "spherobot_planners.search.energy_astar:EnergyAStar",
    "maklink": "spherobot_planners.search.maklink:Maklink",
    "regional": "spherobot_planners.search.regional:Regional",
    "smooth_astar": "spherobot_planners.search.smooth_astar:SmoothAStar",
}


def make_planner(planner_id: str, world: Any, /, **settings: Any) -> Planner:
    """The planner registered as `planner_id`, on a map or terrain, with the given settings."""
    chosen = planner_class(planner_id)
    if isinstance(world, Terrain):
        from spherobot_planners.search.ground_planner import on_ground

        return on_ground(chosen, planner_id, world, settings)
    return chosen(world, chosen.settings_class().updated(settings, planner_id))


def planner_ids() -> list[str]:
    return sorted({*BUILT_IN, *_registered()})


def planner_class(planner_id: str) -> type[Planner]:
    """The class behind an id. Its `settings_class` defines the settings that it takes."""
    if isinstance(planner_id, str) and planner_id in BUILT_IN:
        module, name = BUILT_IN[planner_id].split(":")
        return getattr(import_module(module), name)
    entry = _registered().get(str(planner_id))
    if entry is None:
        raise UnknownPlanner(unknown_name("planner", planner_id, planner_ids()))
    try:
        found = entry.load()
    except (ImportError, AttributeError) as error:
        raise InputError(f"planner {planner_id!r} cannot be loaded: {error}") from error
    if not (isinstance(found, type) and issubclass(found, Planner)):
        raise InputError(f"planner {planner_id!r} names {entry.value}, which is not a Planner")
    return found


def _registered() -> dict[str, Any]:
    from importlib.metadata import entry_points  # slow, and not needed for the built-in planners

    return {entry.name: entry for entry in entry_points(group=ENTRY_POINT_GROUP)}
