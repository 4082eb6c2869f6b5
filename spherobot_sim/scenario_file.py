"""The scenario file. Its settings keys come from the settings classes, not from a list here."""

import dataclasses
from pathlib import Path
from typing import Any

from spherobot_planners.config_keys import CONFIG_KEYS, read_config_keys
from spherobot_planners.files.document_value import DocumentValue
from spherobot_planners.files.documents import read_document
from spherobot_planners.files.text import FilePath, warn
from spherobot_planners.formats.goals import (
    goals_from_value,
    place_from_value,
)
from spherobot_planners.formats.ros_map import load_map
from spherobot_planners.formats.terrain import is_terrain_file, load_terrain
from spherobot_planners.mission.assembly import NavigationConfig
from spherobot_planners.tour.ordering import check_goal_count
from spherobot_planners.world.grid import MapSettings
from spherobot_planners.world.pose import Pose
from spherobot_sim.ground import terrain_fields
from spherobot_sim.movers_file import load_movers
from spherobot_sim.scenario import RunSettings, Scenario, SimulatedLidarSettings

_GROUND_KEYS = ("terrain", "map", "world", *MapSettings.definitions())
_OTHER_KEYS = ("name", "start", "goals", "movers", "lidar")


def load_scenario(path: FilePath) -> Scenario:
    """Read a scenario with every file that it names; paths are relative to the scenario."""
    root = read_document(path)
    if {"image", "resolution"} <= root.entries().keys():
        raise root.error("is a map; a scenario names one as `map`, with `start` and `goals`")
    known = (*_GROUND_KEYS, *_OTHER_KEYS, *CONFIG_KEYS, *RunSettings.definitions())
    fields = root.own_fields(known, required=("start", "goals"))
    if "map" not in fields and "terrain" not in fields:
        raise root.error("gives no 'map' or 'terrain'")

    parts = read_config_keys(fields, "terrain" in fields)
    config = NavigationConfig(**parts)
    if "lidar" in fields:
        parts["lidar"] = fields["lidar"].settings(SimulatedLidarSettings())
    if "movers" in fields:
        parts["movers"] = load_movers(fields["movers"].path())
    start = place_from_value(fields["start"])
    goals, run = goals_from_value(fields["goals"]), root.settings_among_others(RunSettings())
    movers = parts.get("movers")
    if movers and not ((movers.appeared <= run.time_limit) & (movers.vanished >= 0)).any():
        warn(f"{fields['movers'].where} are never present: their t counts seconds from the start")
    if run.order == "best" or config.battery.capacity:
        remedy = "split them, or use `order: given` without a battery"
        check_goal_count(len(goals), fields["goals"].place, remedy)
    return Scenario(
        name=fields["name"].text() if "name" in fields else Path(path).stem,
        start=Pose(start.x, start.y, start.yaw or 0.0),
        goals=goals,
        run=run,
        **parts,
        **_ground(fields, root.settings_among_others(MapSettings()), config.max_ground_slope),
    )


def _ground(
    fields: dict[str, DocumentValue], settings: MapSettings, max_slope: float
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
        maps = terrain_fields(load_terrain(files["terrain"]), max_slope=max_slope, **maps)
    return {"files": files, **maps}
