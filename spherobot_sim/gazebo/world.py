"""A Gazebo world with a wall on every blocked cell of a map."""

from collections.abc import Iterator
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np

from spherobot_planners.arrays import Mask
from spherobot_planners.errors import InputError
from spherobot_planners.files.text import FilePath
from spherobot_planners.world.grid import OccupancyGrid

MOST_BOXES = 20_000
_FLOOR_BORDER = 2.0


class Block(NamedTuple):
    """A rectangle of cells; the right and top ends are exclusive."""

    left: int
    bottom: int
    right: int
    top: int


def blocks(cells: Mask) -> Iterator[Block]:
    """Rectangles that cover the true cells: each row's runs, joined with equal ones above."""
    growing: dict[tuple[int, int], int] = {}
    for number, row in enumerate(np.pad(cells, ((0, 1), (1, 1)))):
        runs = {(int(a), int(b)) for a, b in np.flatnonzero(np.diff(row)).reshape(-1, 2)}
        for left, right in sorted(growing.keys() - runs):
            yield Block(left, growing[left, right], right, number)
        growing = {run: growing.get(run, number) for run in runs}


def world_of(grid: OccupancyGrid, empty_world: FilePath, robot_radius: float) -> str:
    """The SDF of `empty_world` with a floor and walls added. Its frame is the map frame."""
    walls = list(blocks(grid.blocked))
    if len(walls) > MOST_BOXES:
        raise InputError(
            f"this map needs {len(walls)} boxes, and a Gazebo world is limited to {MOST_BOXES}; "
            "use a smaller or coarser map, or sim.launch.py"
        )
    document = ElementTree.parse(empty_world).getroot()
    world = document[0]
    height = max(1.0, 3 * robot_radius)  # above the lidar
    rows, columns = grid.blocked.shape
    border = round(_FLOOR_BORDER / grid.resolution)
    floor = Block(-border, -border, columns + border, rows + border)
    _add_boxes(world, "floor", grid, [floor], (-0.5, 0.0), "0.8 0.8 0.8 1")
    _add_boxes(world, "walls", grid, walls, (0.0, height), "0.35 0.38 0.42 1")
    return ElementTree.tostring(document, encoding="unicode")


def _add_boxes(
    world: ElementTree.Element,
    name: str,
    grid: OccupancyGrid,
    boxes: list[Block],
    heights: tuple[float, float],
    colour: str,
) -> None:
    model = ElementTree.SubElement(world, "model", name=name)
    _add(model, "static", "true")
    link = ElementTree.SubElement(model, "link", name=name)
    low, high = heights
    for number, (left, bottom, right, top) in enumerate(boxes):
        x, y = grid.to_map(((left + right) / 2, (bottom + top) / 2))
        size = ((right - left) * grid.resolution, (top - bottom) * grid.resolution, high - low)
        # The robot hits collisions, but the lidar sees only visuals.
        for kind in ("collision", "visual"):
            shape = ElementTree.SubElement(link, kind, name=f"{kind}_{number}")
            _add(shape, "pose", _numbers(x, y, (low + high) / 2, 0, 0, grid.origin.yaw))
            _add(shape, "geometry/box/size", _numbers(*size))
        material = ElementTree.SubElement(shape, "material")
        for light in ("ambient", "diffuse"):
            _add(material, light, colour)


def _add(parent: ElementTree.Element, path: str, text: str) -> None:
    for tag in path.split("/"):
        parent = ElementTree.SubElement(parent, tag)
    parent.text = text


def _numbers(*values: float) -> str:
    return " ".join(f"{value:.12g}" for value in values)
