"""How zones are drawn, in plots and the report alike."""

from itertools import cycle
from typing import NamedTuple

from spherobot_planners.world.areas import Area
from spherobot_planners.world.zones import Zones

_KEEP_OUT, _SLOW = "#d92d3a", "#d97706"
_SURFACES = {"grass": "#4d9e3f", "sand": "#d9a520", "water": "#1e88d8"}
_OWN_SURFACES = ("#8d6e63", "#7e57c2", "#00897b", "#78909c")


class ZoneShade(NamedTuple):
    label: str
    colour: str
    opacity: float
    area: Area
    is_hatched: bool = False
    is_dashed: bool = False


def zone_shades(zones: Zones) -> list[ZoneShade]:
    """One for each surface and each speed, and one for keep-out; the lowest first."""
    spare = cycle(_OWN_SURFACES)
    shades = [
        ZoneShade(name, _SURFACES.get(name) or next(spare), 0.5, area)
        for name, area in zones.surface_areas.items()
    ]
    for place, (speed, area) in enumerate(zones.speed_areas.items(), 1):
        opacity = 0.3 * place / len(zones.speed_areas)  # the slower, the darker
        shades.append(ZoneShade(f"up to {speed:g} m/s", _SLOW, opacity, area, is_dashed=True))
    if barred := [zone.area for zone in zones.zones if zone.keep_out]:
        shades.append(ZoneShade("keep out", _KEEP_OUT, 0.15, Area.union(barred), is_hatched=True))
    return shades
