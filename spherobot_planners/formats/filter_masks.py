"""The masks of Nav2's keep-out and speed filters, as zones."""

import math

import numpy as np

from spherobot_planners.errors import InputError
from spherobot_planners.world.grid import FREE, OccupancyGrid
from spherobot_planners.world.zones import Zones


def keep_out_zones(mask: OccupancyGrid) -> Zones:
    """The cells that would be walls on a map. Nav2 only raises the cost of lighter ones."""
    return Zones.keep_out_mask(mask, mask.cells >= mask.settings.occupied_threshold)


def speed_zones(mask: OccupancyGrid, base: float, multiplier: float) -> Zones:
    """A cell's limit is `base + multiplier * value` m/s. Free and unknown cells have none."""
    if not math.isfinite(base + multiplier):
        raise InputError("the speed mask's base and multiplier must be finite")
    limits = base + multiplier * mask.cells.astype(np.float64)
    # As in Nav2, a limit of zero or less means no limit.
    return Zones.speed_mask(mask, np.where((mask.cells > FREE) & (limits > 1e-6), limits, math.inf))
