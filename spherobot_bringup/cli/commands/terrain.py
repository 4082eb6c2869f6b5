"""The flags for terrain and energy, and reading the terrain that they describe."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from spherobot_bringup.cli.commands import values
from spherobot_planners.errors import InputError

if TYPE_CHECKING:
    from spherobot_planners.arrays import Point
    from spherobot_planners.world.terrain import Terrain

FLAGS = {
    "robot": ("--robot", "PROFILE", "a profile's name or file (default: pendulum)"),
    "energy_weight": ("--energy-weight", "K", "metres that a joule is worth (default: 1)"),
    "max_ground_slope_deg": ("--max-slope", "DEGREES", "steeper ground is blocked (default: 30)"),
}
_STATED = ("crop", "crs", "local_origin")


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("terrain and energy").add_argument
    for name, (flag, value, text) in FLAGS.items():
        add(
            flag,
            dest=name,
            type=str if name == "robot" else values.number,
            metavar=value,
            help=text,
        )
    add("--battery", type=values.number, metavar="JOULES", help="what it holds; 1 Wh is 3600 J")
    add("--reserve", type=values.number, metavar="SHARE", help="left unused of it (default: 0.1)")
    add("--cell-size", type=_cell_size, metavar="M[,M]", help="for heights that come without one")
    add(
        "--crop", type=_box, metavar="W,S,E,N", help="keep this part, in the file's own coordinates"
    )
    add("--obstacles", type=Path, metavar="MAP", help="an occupancy map to lay over the terrain")
    add = parser.add_argument_group("places on Earth").add_argument
    add("--datum", type=values.datum, metavar="LAT,LON[,YAW]", help="where the map's point 0,0 is")
    add("--crs", metavar="CODE", help="a terrain's reference system, such as EPSG:32633")
    add(
        "--local-origin",
        action="store_true",
        default=None,
        help="count from the terrain's lower-left corner",
    )


def _cell_size(text: str) -> float | Point:
    return values.point(text) if "," in text else values.number(text)


def _box(text: str) -> list[float]:
    return [values.number(part) for part in text.split(",")]


def read_terrain(arguments: argparse.Namespace, **map_options: Any) -> Terrain | None:
    """None if the file is an occupancy map."""
    from spherobot_planners.formats.ros_map import load_map
    from spherobot_planners.formats.terrain import is_terrain_file, load_terrain

    if arguments.cell_size is None and not is_terrain_file(arguments.map):
        for name in ("obstacles", *_STATED):
            if getattr(arguments, name):
                flag = name.replace("_", "-")
                raise InputError(f"--{flag} needs a terrain, but {arguments.map} is a map")
        return None
    overlay = arguments.obstacles and load_map(arguments.obstacles, **map_options)
    stated = {k: getattr(arguments, k) for k in ("cell_size", "datum", *_STATED)}
    return load_terrain(arguments.map, obstacles=overlay, **stated)


def asks_for_energy(arguments: argparse.Namespace) -> bool:
    given = (getattr(arguments, name) for name in ("battery", *FLAGS))
    return any(value is not None for value in given)
