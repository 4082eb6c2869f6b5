"""A world of polygons: a grid for all that needs cells, which also keeps its exact shape."""

import math

import numpy as np
import shapely

from spherobot_planners.arrays import Floats, Indices, Mask
from spherobot_planners.files.limits import check_cells
from spherobot_planners.world.grid import MapSettings, OccupancyGrid
from spherobot_planners.world.runs import numbered

_USUAL_RESOLUTION = 0.025  # its diagonal is within the default safety margin
_FEWEST_ACROSS, _MOST_CELLS = 200, 4_000_000
_GRAZE = 1e-6  # cells by which an edge may enter a cell without blocking it
_CELLS_AT_ONCE = 1_000_000


class PolygonWorld(OccupancyGrid):
    """`space` is where there is no obstacle. A cell is free only if all of it lies there."""

    def __init__(
        self,
        boundary: shapely.Geometry,
        obstacles: list[shapely.Polygon],
        resolution: float | None = None,
        settings: MapSettings | None = None,
        name: object = "the polygon world",
    ) -> None:
        left, bottom, right, top = boundary.bounds
        side = resolution or fitting_resolution(right - left, top - bottom)
        width, height = (math.ceil(span / side - _GRAZE) for span in (right - left, top - bottom))
        check_cells(width, height, name)
        self.space = shapely.difference(boundary, shapely.union_all(obstacles))
        edges = (_edges(self.space) - (left, bottom)) / side
        super().__init__(~_wholly_inside(edges, width, height), side, (left, bottom, 0.0), settings)

    def free_space(self) -> shapely.Geometry:
        """`space` less the sensed obstacles, measured in cells."""
        rows, columns = np.divmod(self._sensed, self.cells.shape[1])
        sensed = shapely.union_all(shapely.box(columns, rows, columns + 1, rows + 1))
        return shapely.difference(shapely.transform(self.space, self.to_cells), sensed)


def fitting_resolution(width: float, height: float) -> float:
    side = _USUAL_RESOLUTION
    while max(width, height) / side < _FEWEST_ACROSS:
        side /= 2
    while max(width / side, 1) * max(height / side, 1) > _MOST_CELLS * (1 + _GRAZE):
        side *= 2
    return side


def _edges(shape: shapely.Geometry) -> Floats:
    """Every edge of every ring, as an (N, 2, 2) array."""
    rings = shapely.get_rings(shapely.get_parts(shape))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    return np.stack([points[:-1], points[1:]], axis=1)[ring[:-1] == ring[1:]]


def _wholly_inside(edges: Floats, width: int, height: int) -> Mask:
    """The cells whose centre is inside by the even-odd rule, and which no edge enters."""
    flips = np.zeros((height, width + 1), dtype=np.bool_)
    entered = np.zeros_like(flips)
    edges = edges.clip(0, (width, height))
    batches = 1 + int(np.abs(edges[:, 1] - edges[:, 0]).sum() / _CELLS_AT_ONCE)
    for batch in np.array_split(edges, batches):
        low, high = np.sort(batch[:, :, 1], axis=1).T
        edge, rows = _ranges(np.ceil(low - 0.5), np.ceil(high - 0.5))
        columns = np.ceil(_x_at(batch[edge], rows + 0.5, 0) - 0.5).astype(np.intp)
        np.logical_xor.at(flips, (rows, columns), True)

        edge, rows = _ranges(np.floor(low + _GRAZE), np.ceil(high - _GRAZE))
        left, right = np.sort([_x_at(batch[edge], rows + end, end) for end in (0, 1)], axis=0)
        run, columns = _ranges(np.floor(left + _GRAZE), np.ceil(right - _GRAZE))
        entered[rows[run], columns] = True
    return (np.logical_xor.accumulate(flips, axis=1) & ~entered)[:, :-1]


def _x_at(edges: Floats, y: np.ndarray, level_share: int) -> Floats:
    """Where each edge is nearest to its height y; a level edge gives one of its ends."""
    (x0, y0), (x1, y1) = edges.transpose(1, 2, 0)
    share = np.divide(y - y0, y1 - y0, out=np.full(len(y), float(level_share)), where=y0 != y1)
    return x0 + share.clip(0, 1) * (x1 - x0)


def _ranges(starts: Floats, stops: Floats) -> tuple[Indices, Indices]:
    """All whole numbers in many ranges: which range each is from, and the number."""
    which, places = numbered(np.maximum(stops - starts, 0).astype(np.intp))
    return which, starts.astype(np.intp)[which] + places
