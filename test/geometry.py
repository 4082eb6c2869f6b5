"""Clearance by shapely, sharing no code with the product, for any test to check a route with."""

import numpy as np
import shapely


class Obstacles:
    """The blocked cells of a grid as squares in the map frame, with a ring of them around it."""

    def __init__(self, grid):
        self._grid = grid
        self._blocked = blocked = np.pad(grid.blocked, 1, constant_values=True)
        around = np.pad(blocked, 1, constant_values=True)
        buried = around[:-2, 1:-1] & around[2:, 1:-1] & around[1:-1, :-2] & around[1:-1, 2:]
        rows, columns = np.nonzero(blocked & ~buried)
        self._tree = shapely.STRtree(shapely.box(columns - 1, rows - 1, columns, rows))

    def clearance(self, points):
        """The least distance in metres from a polyline, or a single point, to a blocked square."""
        grid = self._grid
        x, y, yaw = grid.origin
        plane = np.asarray(points, dtype=float).reshape(-1, 2) @ [1, 1j]
        plane = (plane - complex(x, y)) * np.exp(-1j * yaw) / grid.resolution
        cells = np.column_stack([plane.real, plane.imag])
        columns, rows = np.clip(np.floor(cells) + 1, 0, np.add(grid.blocked.shape[::-1], 1)).T
        if self._blocked[rows.astype(int), columns.astype(int)].any():
            return 0.0
        segments = np.stack([cells[:-1], cells[1:]], axis=1)[np.diff(plane) != 0]
        shapes = shapely.linestrings(segments) if len(segments) else shapely.points(cells)
        _, distances = self._tree.query_nearest(shapes, return_distance=True, all_matches=False)
        return float(distances.min()) * grid.resolution


def clearance(grid, points):
    """`Obstacles.clearance`, for a single use."""
    return Obstacles(grid).clearance(points)
