"""Areas with a rule: keep out, go slowly, or a kind of ground.

Shapely is imported only once there is a zone, as it adds to the memory of every node.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Protocol

import numpy as np
from numpy.typing import ArrayLike

from spherobot_planners.arrays import Floats, Indices, Mask, Point
from spherobot_planners.errors import InputError
from spherobot_planners.settings import unknown_name
from spherobot_planners.world.grid import OccupancyGrid, as_points

if TYPE_CHECKING:
    from spherobot_planners.world.areas import Area

FLOOR, WATER = "floor", "water"
SURFACES = {FLOOR: 1.0, "grass": 1.5, "sand": 3.0, WATER: 1.0}
"""Rolling resistance on each, as a multiple of the profile's. Outside all zones lies floor."""
_MOST_SURFACES = 100


class Traveller(Protocol):
    """A robot's profile, as far as zones need it."""

    def can_cross(self, surface: str, resistance: float) -> bool: ...


@dataclass(frozen=True)
class Zone:
    area: "Area"
    keep_out: bool = False
    max_speed: float = math.inf
    surface: str | None = None
    name: str = ""


class Zones:
    """Never changes, and is false when empty. `a + b` has the zones of both.

    Where zones overlap, the lowest speed and the last surface hold. `surfaces` adds to `SURFACES`.
    """

    def __init__(
        self, zones: Iterable[Zone] = (), surfaces: Mapping[str, float] | None = None
    ) -> None:
        self.zones = tuple(zone for zone in zones if zone.area)
        self._own_surfaces = dict(surfaces or {})
        self.surfaces = {**SURFACES, **self._own_surfaces}
        if len(self.surfaces) > _MOST_SURFACES:
            raise InputError(f"zones may have {_MOST_SURFACES} surfaces, not {len(self.surfaces)}")
        for zone in self.zones:
            if zone.surface is not None and zone.surface not in self.surfaces:
                raise InputError(unknown_name("surface", zone.surface, self.surfaces))
            if not zone.max_speed > 0:
                raise InputError(f"a zone's max_speed must be above 0, not {zone.max_speed}")

    @classmethod
    def keep_out_mask(cls, grid: OccupancyGrid, mask: Mask) -> "Zones":
        """Keeps out of the cells where `mask` holds; `grid` says where those cells lie."""
        if not mask.any():
            return cls()
        from spherobot_planners.world.areas import Area

        return cls([Zone(Area.of_cells(grid, mask), keep_out=True)])

    @classmethod
    def speed_mask(cls, grid: OccupancyGrid, limits: Floats) -> "Zones":
        """`limits` has a speed for each cell of `grid`, or inf where there is none."""
        speeds = np.unique(limits[np.isfinite(limits)]).tolist()
        if not speeds:
            return cls()
        from spherobot_planners.world.areas import Area

        return cls(Zone(Area.of_cells(grid, limits == speed), max_speed=speed) for speed in speeds)

    def __bool__(self) -> bool:
        return bool(self.zones or self._own_surfaces)

    def __add__(self, other: "Zones") -> "Zones":
        return Zones(self.zones + other.zones, {**self._own_surfaces, **other._own_surfaces})

    @property
    def has_surfaces(self) -> bool:
        return bool(self._own_surfaces) or any(zone.surface for zone in self.zones)

    def speed_limit_at(self, points: ArrayLike) -> Floats:
        """In m/s at each of the (N, 2) points; inf where there is none."""
        places = as_points(points)
        limits = np.full(len(places), np.inf)
        for speed, area in self.speed_areas.items():
            limits[area.contains(places)] = speed
        return limits

    def speed_limits_near(self, point: Point) -> tuple[Floats, Floats]:
        """Each limit, and the metres from `point` to where it holds; 0 if it holds there."""
        distances = [area.distance_to(point)[0] for area in self.speed_areas.values()]
        return np.array(list(self.speed_areas)), np.array(distances)

    def surface_at(self, points: ArrayLike) -> list[str]:
        names = list(self.surfaces)
        return [names[number] for number in self.surface_numbers_at(points)]

    def surface_numbers_at(self, points: ArrayLike) -> Indices:
        """The place in `surfaces` of the surface at each of the (N, 2) points."""
        places, names = as_points(points), list(self.surfaces)
        numbers = np.zeros(len(places), dtype=np.intp)
        for name, area in self.surface_areas.items():
            numbers[area.contains(places)] = names.index(name)
        return numbers

    def barred(self, robot: Traveller) -> "Area | None":
        """Where the robot may not be: keep-out zones, and surfaces that it cannot cross.

        This takes a moment, so keep the result. None if it may go everywhere.
        """
        parts = [zone.area for zone in self.zones if zone.keep_out]
        if not (parts := [*parts, *self.impassable_surfaces(robot).values()]):
            return None
        from spherobot_planners.world.areas import Area

        return Area.union(parts)

    def impassable_surfaces(self, robot: Traveller) -> "dict[str, Area]":
        closed = [name for name in self.surfaces if not robot.can_cross(name, self.surfaces[name])]
        areas = {name: area for name, area in self.surface_areas.items() if name in closed}
        if FLOOR in closed:
            from spherobot_planners.world.areas import Area

            areas[FLOOR] = Area.everywhere() - Area.union(self.surface_areas.values())
        return areas

    def why_barred(self, robot: Traveller, point: Point) -> str:
        """What bars the robot at or nearest to `point`, to follow the words "in" or "near"."""
        reasons = [
            (zone.area, f"the keep-out zone {zone.name!r}" if zone.name else "a keep-out zone")
            for zone in self.zones
            if zone.keep_out
        ]
        reasons += [
            (area, f"{name} that this robot has no mode to cross")
            for name, area in self.impassable_surfaces(robot).items()
        ]
        return min(reasons, key=lambda reason: reason[0].distance_to(point)[0])[1]

    @cached_property
    def speed_areas(self) -> "dict[float, Area]":
        """Where each limit holds, the lowest last. They may overlap."""
        speeds = sorted({zone.max_speed for zone in self.zones} - {math.inf}, reverse=True)
        if not speeds:
            return {}
        from spherobot_planners.world.areas import Area

        return {v: Area.union(z.area for z in self.zones if z.max_speed == v) for v in speeds}

    @cached_property
    def surface_areas(self) -> "dict[str, Area]":
        """Where each surface but floor lies. They do not overlap."""
        areas: dict[str, Area] = {}
        for zone in self.zones:
            if zone.surface is not None:
                own = areas.pop(zone.surface, None)
                areas = {name: area - zone.area for name, area in areas.items()}
                areas[zone.surface] = own | zone.area if own else zone.area
        return {name: area for name, area in areas.items() if area and name != FLOOR}


NO_ZONES = Zones()
