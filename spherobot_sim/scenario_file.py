"""The scenario file. Its settings keys come from the settings classes, not from a list here."""

import dataclasses
from pathlib import Path
from typing import Any

from spherobot_planners.errors import InputError
from spherobot_planners.files.documents import read_document
from spherobot_planners.files.node import Node, key_form
from spherobot_planners.files.text import FilePath, warn
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.robot.profile_file import profile_from_node
from spherobot_planners.search.ground_planner import GROUND_OPTIONS, GroundSettings
from spherobot_planners.search.registry import DEFAULT_PLANNER, planner_class
from spherobot_planners.settings import Settings
from spherobot_planners.tour.goal_file import goals_from_list, load_goals, place_from_node
from spherobot_planners.tour.ordering import check_goal_count
from spherobot_planners.world.grid import MapSettings
from spherobot_planners.world.map_file import load_map
from spherobot_planners.world.pose import Goal, Pose
from spherobot_planners.world.terrain_file import is_terrain_file, load_terrain
from spherobot_sim.ground import terrain_fields
from spherobot_sim.movers_file import load_movers
from spherobot_sim.scenario import RunSettings, Scenario

_GROUND_KEYS = ("terrain", "map", "world", *MapSettings.definitions())
_OTHER_KEYS = ("name", "robot", "start", "goals", "planner", "movers", "goal_tolerance")


def load_scenario(path: FilePath) -> Scenario:
    """Read a scenario with every file that it names; paths are relative to the scenario."""
    root = read_document(path)
    if {"image", "resolution"} <= root.entries().keys():
        raise root.error("is a map; a scenario names one as `map`, with `start` and `goals`")
    groups = _settings_groups()
    known = (*_GROUND_KEYS, *_OTHER_KEYS, *groups, *RunSettings.definitions())
    fields = root.own_fields(known, required=("start", "goals"))
    if "map" not in fields and "terrain" not in fields:
        raise root.error("gives no 'map' or 'terrain'")

    parts: dict[str, Any] = {
        key: fields[key].settings(base) if key in fields else base for key, base in groups.items()
    }
    if tolerance := fields.get("goal_tolerance"):
        if "controller" in fields and "goal_tolerance" in map(
            key_form, fields["controller"].entries()
        ):
            raise tolerance.error("is given twice: here and under controller")
        alone = Node({"goal_tolerance": tolerance}, root.file, tolerance.line)
        parts["controller"] = alone.settings(parts["controller"])
    if "robot" in fields:
        parts["robot"] = profile_from_node(fields["robot"])
    if "terrain" in fields:
        parts["planner"] = "energy_astar"
    if "planner" in fields:
        parts |= _planner(fields["planner"])
        _check_planner(fields["planner"], parts, "terrain" in fields)
    battery_keys = set(map(key_form, fields["battery"].entries())) if "battery" in fields else set()
    if battery_keys and "capacity" not in battery_keys:
        raise fields["battery"].error("gives no 'capacity', without which there is no budget")
    if "movers" in fields:
        parts["movers"] = load_movers(fields["movers"].path())
    start = place_from_node(fields["start"])
    goals, run = _goals(fields["goals"]), root.settings_among_others(RunSettings())
    movers = parts.get("movers")
    if movers and not ((movers.appeared <= run.time_limit) & (movers.vanished >= 0)).any():
        warn(f"{fields['movers'].where} are never present: their t counts seconds from the start")
    if run.order == "best" or parts["battery"].capacity:
        remedy = "split them, or use `order: given` without a battery"
        check_goal_count(len(goals), fields["goals"].place, remedy)
    return Scenario(
        name=fields["name"].text() if "name" in fields else Path(path).stem,
        start=Pose(start.x, start.y, start.yaw or 0.0),
        goals=goals,
        run=run,
        **parts,
        **_ground(fields, root.settings_among_others(MapSettings()), parts.get("planner_options")),
    )


def _settings_groups() -> dict[str, Settings]:
    """The defaults of each settings field of `Scenario` that is written as a mapping."""
    factories: dict[str, Any] = {f.name: f.default_factory for f in dataclasses.fields(Scenario)}
    return {
        name: factory()
        for name, factory in factories.items()
        if isinstance(factory, type)
        and issubclass(factory, Settings)
        and name not in ("robot", "run")
    }


def _ground(
    fields: dict[str, Node], settings: MapSettings, planner_options: dict[str, Any] | None
) -> dict[str, Any]:
    """What the robot drives on. It is read last, so that a typing slip is reported at once."""
    options = dataclasses.asdict(settings)
    files = {key: fields[key].path() for key in ("terrain", "map", "world") if key in fields}
    if "terrain" not in files and is_terrain_file(files["map"]):
        raise fields["map"].error("names a terrain; write it as `terrain`")
    maps: dict[str, Any] = {
        key: load_map(file, **options) for key, file in files.items() if key != "terrain"
    }
    if "terrain" in files:
        maps = terrain_fields(
            load_terrain(files["terrain"]), planner_options=planner_options, **maps
        )
    return {"files": files, **maps}


def _goals(node: Node) -> list[Goal]:
    if isinstance(node.value, str):
        return load_goals(node.path())
    if not node.is_list:
        raise node.must_be("a list of goals or a file")
    return goals_from_list(node)


def _planner(node: Node) -> dict[str, Any]:
    """An id, or a mapping of `id` and options."""
    if not node.is_mapping:
        return {"planner": node.text()}
    fields = node.fields([key_form(key) for key in node.entries()])
    chosen = {"planner": fields.pop("id").text()} if "id" in fields else {}
    return chosen | {"planner_options": {key: option.plain() for key, option in fields.items()}}


def _check_planner(node: Node, parts: dict[str, Any], on_terrain: bool) -> None:
    """Here a message can name the line, and comes before any map is read."""
    options = dict(parts.get("planner_options", {}))
    if "robot" in options:
        raise node.error("takes its robot from the scenario's own `robot`")
    try:
        if on_terrain:
            GroundSettings().updated({k: options.pop(k) for k in GROUND_OPTIONS if k in options})
        planner_class(parts.get("planner", DEFAULT_PLANNER)).settings_class().updated(options)
    except InputError as error:
        raise type(error)(f"{node.place}: {error}") from None
    radius = parts.get("robot", RobotProfile()).radius
    if options.get("robot_radius", radius) < radius:
        raise node.error(f"has a robot_radius below the robot's radius of {radius:g} m")
