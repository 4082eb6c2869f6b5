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
    add("--obstacles", type=Path, metavar="MAP", help="an occupancy map to lay over the terrain")


def _cell_size(text: str) -> float | Point:
    return values.point(text) if "," in text else values.number(text)


def read_terrain(arguments: argparse.Namespace, **map_options: Any) -> Terrain | None:
    """None if the file is an occupancy map."""
    from spherobot_planners.formats.ros_map import load_map
    from spherobot_planners.formats.terrain import is_terrain_file, load_terrain

    if arguments.cell_size is None and not is_terrain_file(arguments.map):
        if arguments.obstacles:
            raise InputError(f"--obstacles needs a terrain, but {arguments.map} is a map")
        return None
    overlay = arguments.obstacles and load_map(arguments.obstacles, **map_options)
    return load_terrain(arguments.map, cell_size=arguments.cell_size, obstacles=overlay)


def asks_for_energy(arguments: argparse.Namespace) -> bool:
    given = (getattr(arguments, name) for name in ("battery", *FLAGS))
    return any(value is not None for value in given)
