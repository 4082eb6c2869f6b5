"""The outline of where the robot's centre may be, from cells or from exact polygons."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from spherobot_planners.arrays import Floats, Indices, Mask
from spherobot_planners.search.maklink._outlines import outline_corners

if TYPE_CHECKING:
    import shapely

_ARC_ERROR = 0.1  # cells; a gap that this closes is still bridged by the roadmap's narrow links


class Outlines(NamedTuple):
    """The corners of rings that have free space on their left, ring after ring.

    `lattice` holds them as whole numbers, `scale` to a cell, so that tests of side are exact.
    """

    lattice: Indices
    rings: Indices
    scale: int
    on_centres: bool

    def in_cells(self, lattice: Indices) -> Floats:
        points = lattice / self.scale
        return np.floor(points) + 0.5 if self.on_centres else points


def outlines_of_cells(free: Mask, pinned: Indices) -> Outlines:
    """Through the outermost free centres, less shallow pockets without a `pinned` (column, row).

    On the lattice each corner is nudged outwards by one, which gives a single row of free cells a
    width. `in_cells` takes that back.
    """
    scale, corners = _scale(max(free.shape)), outline_corners(free, pinned)
    lattice = corners[:, :2] * scale + scale // 2 + corners[:, 2:4]
    return Outlines(lattice, corners[:, 4], scale, True)


def outlines_of_polygons(space: "shapely.Geometry", size: int, clearance: float) -> Outlines:
    """`space`, which lies within `size` cells of the origin, shrunk by at least `clearance`."""
    import shapely

    scale = _scale(size)
    step = min(2 * math.acos(clearance / (clearance + _ARC_ERROR)) / 1.5, math.pi / 8)
    # Arcs come as chords of up to 1.5 steps, which must stay outside the true circle.
    distance = clearance / math.cos(0.75 * step) * scale + 2
    shrunk = shapely.buffer(
        shapely.transform(space, lambda points: points * scale),
        -distance,
        quad_segs=math.ceil(math.pi / 2 / step),
        # Round a corner, a point needs no arc, whose every chord would take a link.
        join_style="mitre" if clearance < _ARC_ERROR / 5 else "round",
        mitre_limit=5,
    )
    rings = []
    for part in shapely.get_parts(shapely.set_precision(shrunk, 1.0)):
        for index, ring in enumerate(shapely.get_rings(part)):
            corners = shapely.get_coordinates(ring)[:-1].astype(np.intp)
            rings.append(corners if ring.is_ccw == (index == 0) else corners[::-1])
    numbers = np.repeat(np.arange(len(rings)), [len(ring) for ring in rings])
    return Outlines(np.vstack([np.empty((0, 2), np.intp), *rings]), numbers, scale, False)


def _scale(size: int) -> int:
    return 2**30 >> size.bit_length()
