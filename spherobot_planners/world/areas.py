"""A part of the plane, with the exact geometry that zones need."""

import threading
from collections.abc import Iterable
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike

from spherobot_planners.arrays import Floats, Mask, Point
from spherobot_planners.files.limits import MAX_COORDINATE
from spherobot_planners.world.grid import OccupancyGrid, as_points
from spherobot_planners.world.runs import numbered

# A prepared shape builds its index when it is first asked, which two threads must not do at once.
_ASKING = threading.Lock()


class Area:
    """Any number of polygons in the map frame, with their edges. False when empty."""

    def __init__(self, shape: shapely.Geometry) -> None:
        parts = shapely.get_parts(shapely.get_parts(shape))
        self.shape = shapely.MultiPolygon(list(parts[shapely.area(parts) > 0]))
        shapely.prepare(self.shape)

    @classmethod
    def union(cls, areas: Iterable["Area"]) -> "Area":
        parts = list(areas)
        return parts[0] if len(parts) == 1 else cls(shapely.union_all([a.shape for a in parts]))

    @classmethod
    def everywhere(cls) -> "Area":
        far = 2 * MAX_COORDINATE
        return cls(shapely.box(-far, -far, far, far))

    @classmethod
    def of_cells(cls, grid: OccupancyGrid, mask: Mask) -> "Area":
        """The squares of `grid` where `mask` holds."""
        rows, ends = np.nonzero(np.diff(mask, axis=1, prepend=False, append=False))
        runs = np.column_stack([ends[::2], ends[1::2], rows[::2]])
        runs = runs[np.lexsort(runs.T[::-1])]
        # Equal runs in successive rows make one box, which leaves far less to unite.
        firsts = np.flatnonzero((np.diff(runs, axis=0, prepend=-2) != (0, 0, 1)).any(axis=1))
        left, right, bottom = runs[firsts].T
        boxes = shapely.box(left, bottom, right, bottom + np.diff(firsts, append=len(runs)))
        return cls(shapely.transform(shapely.simplify(shapely.union_all(boxes), 0), grid.to_map))

    def __bool__(self) -> bool:
        return not self.shape.is_empty

    def __or__(self, other: "Area") -> "Area":
        return Area.union([self, other])

    def __and__(self, other: "Area") -> "Area":
        return Area(shapely.intersection(self.shape, other.shape))

    def __sub__(self, other: "Area") -> "Area":
        return Area(shapely.difference(self.shape, other.shape))

    @cached_property
    def rings(self) -> list[Floats]:
        """Each outline and hole as (N, 2) points, closed, with the area on its left."""
        polygons = [shapely.geometry.polygon.orient(part) for part in self.shape.geoms]
        return [shapely.get_coordinates(ring) for ring in shapely.get_rings(polygons or None)]

    @cached_property
    def edges(self) -> Floats:
        """The sides of all `rings`, as an (N, 2, 2) array."""
        sides = [np.stack([ring[:-1], ring[1:]], axis=1) for ring in self.rings]
        edges = np.concatenate([np.empty((0, 2, 2)), *sides])
        return edges[(edges[:, 0] != edges[:, 1]).any(axis=1)]

    def contains(self, points: ArrayLike) -> Mask:
        """For each of the (N, 2) points; the outline counts as inside."""
        with _ASKING:
            return shapely.intersects_xy(self.shape, as_points(points))

    def distance_to(self, points: ArrayLike) -> Floats:
        """Metres from each of the (N, 2) points; 0 inside."""
        return shapely.distance(self.shape, shapely.points(as_points(points)))

    def depth_at(self, points: ArrayLike) -> Floats:
        """Metres from each of the (N, 2) points to the outline; negative outside."""
        distances = shapely.distance(self._outline, shapely.points(as_points(points)))
        return np.where(self.contains(points), distances, -distances)

    def is_clear(self, points: ArrayLike, radius: float) -> bool:
        """Whether a disc can follow the polyline without overlapping the area."""
        route = as_points(points)
        line = (
            shapely.linestrings(route) if np.ptp(route, axis=0).any() else shapely.Point(route[0])
        )
        with _ASKING:
            return not shapely.dwithin(self.shape, line, max(radius - 1e-6, 0.0))

    def outline_near(self, point: Point, reach: float, spacing: float) -> Floats:
        """(N, 2) points on the outline within `reach`: its corners, and others `spacing` apart."""
        starts, spans = self.edges[:, 0], self.edges[:, 1] - self.edges[:, 0]
        lengths = np.hypot(*spans.T)
        ways, offsets = spans / lengths[:, None], point - starts
        along = (offsets * ways).sum(axis=1)
        across = offsets[:, 0] * ways[:, 1] - offsets[:, 1] * ways[:, 0]
        half = np.sqrt(np.maximum(reach**2 - across**2, 0.0))
        first = np.ceil(np.maximum(along - half, 0.0) / spacing)
        last = np.ceil(np.minimum(along + half, lengths) / spacing)
        edge, places = numbered(np.maximum(last - first, 0).astype(np.intp))
        return starts[edge] + ways[edge] * ((first[edge] + places) * spacing)[:, None]

    def grown(self, distance: float) -> "Area":
        """With each side moved outwards, or inwards if negative, and the corners bevelled.

        The new outline is nowhere nearer to the old than `distance`; rounded corners would be.
        """
        return Area(shapely.buffer(self.shape, distance, join_style="mitre", mitre_limit=1.02))

    @cached_property
    def _outline(self) -> shapely.Geometry:
        return self.shape.boundary
