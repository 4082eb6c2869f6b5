"""The scenario file. Its settings keys come from the settings classes, not from a list here."""

from pathlib import Path
from typing import Any

from spherobot_planners.config_keys import CONFIG_KEYS, read_config_keys
from spherobot_planners.files.document_value import DocumentValue
from spherobot_planners.files.documents import read_document
from spherobot_planners.files.text import FilePath, warn
from spherobot_planners.formats.datum import datum_from_value
from spherobot_planners.formats.goals import (
    goals_from_value,
    place_from_value,
)
from spherobot_planners.formats.ros_map import load_map
from spherobot_planners.formats.terrain import is_terrain_file, load_terrain
from spherobot_planners.formats.zones import zones_from_value
from spherobot_planners.mission.assembly import NavigationConfig
from spherobot_planners.tour.ordering import check_goal_count
from spherobot_planners.world.earth import georeference_of
from spherobot_planners.world.grid import MapSettings
from spherobot_planners.world.pose import Pose
from spherobot_sim.ground import terrain_fields
from spherobot_sim.movers_file import load_movers
from spherobot_sim.physics.settings import PhysicsSettings
from spherobot_sim.scenario import RunSettings, Scenario, SimulatedLidarSettings
from spherobot_sim.settings import NAMED_IMPERFECTIONS, Imperfections, ReceiverSettings

_GROUND_KEYS = ("terrain", "map", "world", "datum", *MapSettings.definitions())
_OTHER_KEYS = ("name", "start", "goals", "movers", "lidar", "imperfections", "gnss", "physics")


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
    if flaws := fields.get("imperfections"):
        parts["imperfections"] = (
            flaws.settings(Imperfections())
            if flaws.is_mapping
            else NAMED_IMPERFECTIONS[flaws.choice(NAMED_IMPERFECTIONS)]
        )
    if "physics" in fields:
        parts["physics"] = fields["physics"].settings(PhysicsSettings())
    if "gnss" in fields:
        parts["gnss"] = fields["gnss"].settings(ReceiverSettings())
    if "movers" in fields:
        parts["movers"] = load_movers(fields["movers"].path())
    run = root.settings_among_others(RunSettings())
    parts |= _ground(fields, root.settings_among_others(MapSettings()), config.max_ground_slope)
    parts["files"]["scenario"] = Path(path)
    known_world = parts.get("terrain") or parts["map"]
    if "zones" in fields:
        parts["zones"] = zones_from_value(fields["zones"], known_world)
    start = place_from_value(fields["start"], known_world)
    goals = goals_from_value(fields["goals"], known_world)
    if "gnss" in fields:
        with fields["gnss"].blamed():
            georeference_of(known_world, "gnss gives places")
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
    )


def _ground(
    fields: dict[str, DocumentValue], settings: MapSettings, max_slope: float
) -> dict[str, Any]:
    """What the robot drives on. It is read late, so that a slip in a setting is told at once."""
    datum = datum_from_value(fields["datum"]) if "datum" in fields else None
    options: dict[str, Any] = settings.values() | {"datum": None if "terrain" in fields else datum}
    files = {key: fields[key].path() for key in ("terrain", "map", "world") if key in fields}
    if "terrain" not in files and is_terrain_file(files["map"]):
        raise fields["map"].error("names a terrain; write it as `terrain`")
    maps: dict[str, Any] = {
        key: load_map(file, **options) for key, file in files.items() if key != "terrain"
    }
    if "terrain" in files:
        maps = terrain_fields(
            load_terrain(files["terrain"], datum=datum), max_slope=max_slope, **maps
        )
    return {"files": files, **maps}
