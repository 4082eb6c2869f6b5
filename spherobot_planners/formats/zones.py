"""Zones written inside another document, or in a YAML or GeoJSON file of their own."""

import os

from spherobot_planners.files.document_value import DocumentValue
from spherobot_planners.files.documents import document_of, read_document
from spherobot_planners.files.text import FilePath
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.terrain import Terrain
from spherobot_planners.world.zones import Zones

World = OccupancyGrid | Terrain


def load_zones(path: FilePath, world: World | None = None) -> Zones:
    """The zones of a YAML or GeoJSON file. `world` places those that are in degrees."""
    return _read(read_document(path), world)


def zones_from_value(node: DocumentValue, world: World | None = None) -> Zones:
    """A list of zones, a mapping that holds one, or a file's name."""
    if node.value is None or node.value == []:
        return Zones()
    return load_zones(node.path(), world) if isinstance(node.value, str) else _read(node, world)


def as_zones(given: object, world: World | None = None) -> Zones:
    """What a Python caller may give: `Zones`, None, a file, or what a scenario's key takes."""
    if isinstance(given, Zones):
        return given
    if isinstance(given, str | os.PathLike):
        return load_zones(given, world)
    return zones_from_value(document_of(given, "zones", "zones"), world)


def _read(root: DocumentValue, world: World | None) -> Zones:
    from spherobot_planners.formats.zone_documents import read_zones

    return read_zones(root, world)
