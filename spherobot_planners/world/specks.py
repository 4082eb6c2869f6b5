"""The unknown cells that a robot stands on, and so may drive off."""

import math

import numpy as np

from spherobot_planners.arrays import Indices, Mask, Point
from spherobot_planners.world.clearance import ROUNDING
from spherobot_planners.world.grid import FREE, OccupancyGrid

SPECK_WIDTH = 0.5  # metres, or the robot's width if that is more
_LARGEST_RADIUS = 1.0  # metres; a mistyped radius must not flood the whole map
_NO_CELLS: Indices = np.empty(0, dtype=np.intp)


def unknown_underfoot(grid: OccupancyGrid, position: Point, radius: float) -> Indices:
    """The blocked unknown cells that count as free for a robot that sets off from `position`.

    A speck, which is a patch of unknown cells within a square of `SPECK_WIDTH`, counts whole if
    the body overlaps it. Of a larger patch only the cells under the body count, and only if the
    centre is on the patch and the body also overlaps a free cell. Sensed obstacles never count.
    Cells are numbered row * width + column.
    """
    if grid.settings.allow_unknown or not grid.contains(position):
        return _NO_CELLS
    centre, reach = grid.to_cells(position), min(radius, _LARGEST_RADIUS) / grid.resolution
    widest = math.floor(max(SPECK_WIDTH / grid.resolution, 2 * reach, 1) + ROUNDING)
    # A patch that runs from the body to this window's rim is too wide for a speck.
    size, half = grid.cells.shape[::-1], reach + widest + 2
    (left, bottom), (right, top) = np.clip([centre - half, centre + half], 0, size).astype(int)
    window = np.s_[bottom:top, left:right]
    unknown = grid.cells[window] < FREE
    if not unknown.any():
        return _NO_CELLS
    rows, columns = np.ogrid[window]
    dx, dy = np.abs(columns + 0.5 - centre[0]) - 0.5, np.abs(rows + 0.5 - centre[1]) - 0.5
    own_cell = (columns == int(centre[0])) & (rows == int(centre[1]))
    under = own_cell | (np.hypot(dx.clip(0), dy.clip(0)) < reach - ROUNDING)
    opened = _specks(unknown, under, widest)
    if (unknown & own_cell & ~opened).any() and not grid.blocked[window][under].all():
        opened |= unknown & under
    return np.setdiff1d((rows * size[0] + columns)[opened], grid.marked)


def _specks(unknown: Mask, under: Mask, widest: int) -> Mask:
    """The patches that have a cell in `under`, and span at most `widest` cells either way."""
    specks, waiting = np.zeros_like(unknown), unknown & under
    while waiting.any():
        patch = _patch_at(unknown, int(waiting.argmax()))
        waiting &= ~patch
        if max(patch.any(axis=0).sum(), patch.any(axis=1).sum()) <= widest:
            specks |= patch
    return specks


def _patch_at(unknown: Mask, cell: int) -> Mask:
    """A flood fill across cells' sides; loading scipy's would hold up a control step."""
    patch = np.zeros_like(unknown)
    patch.flat[cell] = True
    while True:
        grown = patch.copy()
        grown[1:] |= patch[:-1]
        grown[:-1] |= patch[1:]
        grown[:, 1:] |= patch[:, :-1]
        grown[:, :-1] |= patch[:, 1:]
        grown &= unknown
        if np.array_equal(grown, patch):
            return patch
        patch = grown
