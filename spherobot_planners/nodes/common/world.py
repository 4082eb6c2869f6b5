"""The terrain and map files that a node's parameters name, and where on Earth they lie."""

import dataclasses
from functools import cached_property
from typing import TYPE_CHECKING, Any

from spherobot_planners.files.documents import document_of
from spherobot_planners.formats.ros_map import load_map
from spherobot_planners.formats.zones import load_zones, zones_from_value
from spherobot_planners.nodes.common.parameters import Parameters, scenario_entry
from spherobot_planners.nodes.settings import WorldSource
from spherobot_planners.world.earth import Georeference, checked_datum
from spherobot_planners.world.grid import MapSettings, OccupancyGrid
from spherobot_planners.world.zones import Zones

if TYPE_CHECKING:
    from spherobot_planners.world.terrain import Terrain

NO_DATUM = (
    "the map has no datum, so latitude and longitude mean nothing on it; "
    "launch with datum:=LAT,LON, the place of the map frame's origin"
)
_REACH = 10_000.0  # metres from a datum within which a map that came by topic is taken to lie


class WorldFiles:
    """Nothing is read until it is wanted. Reading raises InputError."""

    def __init__(self, parameters: Parameters) -> None:
        self.source = source = parameters.fixed(WorldSource())
        self._datum = None
        if source.datum:
            given = document_of(source.datum, "parameter", "datum")
            self._datum = checked_datum(given.numbers((2, 3), "LAT,LON or LAT,LON,YAW"))

    @cached_property
    def terrain(self) -> "Terrain | None":
        """Without the map that may lie over it."""
        return self._load_terrain(None) if self.source.terrain else None

    @cached_property
    def placed(self) -> "OccupancyGrid | Terrain | None":
        """Whatever tells best where the map frame lies, for places that are given in degrees."""
        if self.source.terrain or self.source.map_file:
            return self.terrain or self.load(self.source.map_file, MapSettings())
        if self._datum is None:
            return None
        place = Georeference.at_datum(self._datum)
        return OccupancyGrid([[0]], 2 * _REACH, (-_REACH, -_REACH, 0.0), georeference=place)

    def load(self, map_file: str, settings: MapSettings) -> "OccupancyGrid | Terrain":
        """The map, or the terrain with the map over it."""
        options: dict[str, Any] = dataclasses.asdict(settings)
        if not self.source.terrain:
            return load_map(map_file, datum=self._datum, **options)
        return self._load_terrain(load_map(map_file, **options) if map_file else None)

    def load_zones(self, file: str) -> Zones:
        inline = scenario_entry(file, "zones")
        return zones_from_value(inline, self.placed) if inline else load_zones(file, self.placed)

    def _load_terrain(self, obstacles: OccupancyGrid | None) -> "Terrain":
        from spherobot_planners.formats.terrain import load_terrain

        local_origin = self.source.local_origin or None
        return load_terrain(
            self.source.terrain, obstacles=obstacles, datum=self._datum, local_origin=local_origin
        )
