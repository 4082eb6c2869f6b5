"""The maps that follow from a scenario's terrain."""

from typing import Any

from spherobot_planners.search.terrain.planner import GroundSettings
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.overlay import lay_over
from spherobot_planners.world.terrain import Terrain


def terrain_fields(
    terrain: Terrain,
    map: OccupancyGrid | None = None,
    world: OccupancyGrid | None = None,
    max_slope: float = GroundSettings.max_ground_slope_deg,
) -> dict[str, Any]:
    """A `Scenario`'s `terrain`, `map` and `world`. Steep ground and no-data become walls."""
    known = terrain if map is None else lay_over(terrain, map)
    true = None if world is None else lay_over(terrain, world).occupancy(max_slope)
    grid = known.occupancy(max_slope)
    grid.settings = map.settings if map else grid.settings  # for whoever reads that map again
    return {"terrain": known, "map": grid, "world": true}
