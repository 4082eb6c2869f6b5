"""What the commands that plan on a map have in common."""

from __future__ import annotations

import argparse
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from spherobot_bringup.cli.commands import terrain, values
from spherobot_bringup.cli.commands.output_files import plot_file, refuse_to_replace
from spherobot_planners.errors import InputError
from spherobot_planners.wording import place_text

if TYPE_CHECKING:
    from spherobot_planners.search.planner import Planner
    from spherobot_planners.world.grid import OccupancyGrid
    from spherobot_planners.world.terrain import Terrain

# The settings' own modules load numpy, so a test holds these quoted defaults to them.
PLANNER_FLAGS = {
    "robot_radius": ("--radius", "the robot's radius (default: 0.2)"),
    "safety_margin": ("--margin", "further distance, kept where there is room (default: 0.05)"),
    "goal_tolerance": ("--goal-tolerance", "how far a blocked goal may be moved (default: 0)"),
}


def add_map_and_start(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "map",
        type=Path,
        metavar="MAP",
        help="a map_server YAML file, a Moving AI .map, polygons or a terrain",
    )
    add(
        "--start",
        type=values.place,
        required=True,
        metavar="X,Y",
        help="where the robot is; in metres, or as 45.1N,7.2E",
    )


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--plot", type=plot_file, metavar="FILE", help="draw the route, as PNG, SVG, PDF or JPEG")
    add(
        "--zones",
        type=Path,
        metavar="FILE",
        help="keep-out, speed and surface zones, as YAML or GeoJSON",
    )

    add = parser.add_argument_group("robot and map (M is in metres)").add_argument
    for name, (flag, text) in PLANNER_FLAGS.items():
        add(flag, dest=name, type=values.number, metavar="M", help=text)
    add("--allow-unknown", action="store_true", help="cross cells that the map has not seen")
    add(
        "--occupied-threshold",
        type=values.number,
        default=65,
        metavar="PERCENT",
        help="least occupancy that blocks a cell (default: %(default)s)",
    )

    add = parser.add_argument_group("planner").add_argument
    add(
        "--planner",
        metavar="ID",
        help="such as astar (default: smooth_astar; on a terrain, smooth_energy)",
    )
    add(
        "--option",
        type=values.option,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="a setting of the planner; repeat for each one",
    )
    add("--seed", type=values.seed, default=0, metavar="N", help="for random choices (default: 0)")
    terrain.add_options(parser)


def read_map(arguments: argparse.Namespace) -> OccupancyGrid | Terrain:
    """Also puts the start, the goal and the zones of `arguments` on it, in metres."""
    from spherobot_planners.formats.ros_map import load_map
    from spherobot_planners.formats.zones import load_zones
    from spherobot_planners.world.earth import georeference_of
    from spherobot_planners.world.zones import NO_ZONES

    options = {name: getattr(arguments, name) for name in ("allow_unknown", "occupied_threshold")}
    world = terrain.read_terrain(arguments, **options) or load_map(
        arguments.map, datum=arguments.datum, **options
    )
    route = getattr(arguments, "route", None)
    for output in (arguments.plot, route):
        if output and output.exists():
            inputs = (
                arguments.map,
                arguments.obstacles,
                arguments.zones,
                getattr(arguments, "goals", None),
            )
            refuse_to_replace(output, [file for m in inputs if m for file in map_files(m)])
    if route:
        georeference_of(world, "--route is written")
    _place_ends(arguments, world)
    arguments.zones = load_zones(arguments.zones, world) if arguments.zones else NO_ZONES
    return world


def _place_ends(arguments: argparse.Namespace, world: OccupancyGrid | Terrain) -> None:
    from spherobot_planners.files.text import warn
    from spherobot_planners.world.earth import looks_like_degrees, place_on

    ends = {name: end for name in ("start", "goal") if (end := getattr(arguments, name, None))}
    in_metres = [end for end in ends.values() if not isinstance(end, values.LatitudeLongitude)]
    if in_metres and all(looks_like_degrees(world, end) for end in in_metres):
        warn(
            f"{place_text(in_metres[0])} looks like longitude and latitude, but is taken as "
            "metres; write degrees as 45.1N,7.2E or lat=45.1,lon=7.2"
        )
    for name, end in ends.items():
        if isinstance(end, values.LatitudeLongitude):
            try:
                setattr(arguments, name, place_on(world, *end))
            except InputError as error:
                raise InputError(f"--{name}: {error}") from None


def planner_for(grid: OccupancyGrid | Terrain, arguments: argparse.Namespace) -> Planner:
    """Also settles `arguments.planner`."""
    from spherobot_planners.search.registry import PLANNERS, default_planner, make_planner
    from spherobot_planners.search.terrain.planner import on_ground
    from spherobot_planners.world.terrain import Terrain

    if arguments.planner is None:
        arguments.planner = default_planner(isinstance(grid, Terrain))
    settings = dict(arguments.option)
    for name, (flag, *_) in (PLANNER_FLAGS | terrain.FLAGS).items():
        value = getattr(arguments, name)
        if value is not None and settings.setdefault(name, value) is not value:
            raise InputError(f"{flag} and --option {name} set the same thing; give only one")
    if "seed" in PLANNERS[arguments.planner].settings_class.definitions():
        settings.setdefault("seed", arguments.seed)
    if arguments.zones and settings.setdefault("zones", arguments.zones) is not arguments.zones:
        raise InputError("--zones and --option zones set the same thing; give only one")
    if terrain.asks_for_energy(arguments):
        return on_ground(PLANNERS[arguments.planner], arguments.planner, grid, settings)
    return make_planner(arguments.planner, grid, **settings)


def map_files(file: Path) -> list[Path]:
    """A map that has been loaded already, and the files that it names."""
    from spherobot_planners.files.documents import read_document

    if file.suffix.lower() in (".yaml", ".yml", ".json"):
        with suppress(InputError):
            named = read_document(file).fields(["image", "grid", "map"], others=True)
            return [file, *(inner for node in named.values() for inner in map_files(node.path()))]
    return [file]
