"""The static obstacles near the robot, from its map and its range sensors."""

import math
from typing import TYPE_CHECKING

import numpy as np

from spherobot_planners.arrays import Floats, Indices, Point
from spherobot_planners.perception._field import ObstacleField
from spherobot_planners.perception._returns import merged, within
from spherobot_planners.perception.scan import Scan
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.pose import Pose, transformed

if TYPE_CHECKING:
    from spherobot_planners.world.areas import Area

_INFLUENCE = 0.3  # obstacles farther than this from the body do not matter
_MAP_SLACK = 0.75  # the robot moves this far before the map is cut out again
_MEMORY = 5.0  # seconds for which a return stands in a direction that no beam covers
_CLOSE, _CLOSE_MEMORY = 0.8, 60.0  # longer within reach of backing up after a wait
_RETURN_HALF_SIDE = 0.008
_MERGE_LENGTH = 0.04  # neighbouring returns are averaged over this, to calm the noise


class LocalObstacles:
    """Returns are kept in the odometry frame, so that a localiser's jump does not move them."""

    def __init__(self, radius: float, span: float) -> None:
        self._radius, self._span = radius, span
        self._returns: dict[str, Floats] = {}
        self._barred: Area | None = None
        self._frame = Pose(0.0, 0.0)
        self.set_map(None)

    def set_map(self, grid: OccupancyGrid | None) -> None:
        self._grid, self._opened = grid, np.empty(0, dtype=np.intp)
        self._map_squares = np.empty((0, 3))
        self._map_centre = (math.inf, math.inf)
        self._field: ObstacleField | None = None
        self._field_centre = (math.inf, math.inf)

    def set_barred(self, area: "Area | None") -> None:
        """Where the robot may not go, although nothing stands there."""
        self._barred = area
        self.set_map(self._grid)

    def open_cells(self, cells: Indices) -> None:
        """Take these cells of the map, numbered row by row, as free."""
        if not np.array_equal(cells, self._opened):
            self.set_map(self._grid)
            self._opened = cells

    def forget(self) -> None:
        self._returns.clear()
        self._field = None

    def observe(self, sensor: str, scan: Scan, points: Floats) -> None:
        """Take `points`, the static returns of `scan`, in place of what it has seen again."""
        near = within(points, np.array([(*scan.origin, self._span + _MAP_SLACK)]))
        earlier = self._returns.get(sensor, np.empty((0, 3)))
        is_close = within(earlier, np.array([(*scan.origin, self._radius + _CLOSE)]))
        is_recent = scan.time - earlier[:, 2] < np.where(is_close, _CLOSE_MEMORY, _MEMORY)
        unseen = np.isnan(scan.free_beyond(earlier)) & is_recent
        fresh = merged(points[near], _MERGE_LENGTH, scan.time)
        self._returns[sensor] = np.concatenate([fresh, earlier[unseen]])
        self._field = None

    def field(self, position: Point, frame: Pose) -> ObstacleField:
        """In the map frame, where the odometry frame lies at `frame`."""
        moved = math.dist(position, self._field_centre) > _MAP_SLACK / 3 or frame != self._frame
        if self._field is None or moved:
            if math.dist(position, self._map_centre) > _MAP_SLACK / 2:
                self._map_squares, self._map_centre = self._cut_map(position), position
            returns = [transformed(frame, rows[:, :2]) for rows in self._returns.values()]
            points = np.vstack([*returns, self._barred_outline(position)])
            sides = np.full(len(points), _RETURN_HALF_SIDE)
            squares = np.concatenate([self._map_squares, np.column_stack([points, sides])])
            yaw = self._grid.origin.yaw if self._grid else 0.0
            span = self._span + _MAP_SLACK / 3
            self._field = ObstacleField(squares, yaw, position, span, self._radius, _INFLUENCE)
            self._field_centre, self._frame = position, frame
        return self._field

    def _barred_outline(self, position: Point) -> Floats:
        if self._barred is None:
            return np.empty((0, 2))
        outline = self._barred.outline_near(position, self._span + _MAP_SLACK, _MERGE_LENGTH)
        if self._barred.contains(position)[0]:
            # A robot that is inside must be able to leave, by the nearest way.
            way_out = self._barred.depth_at(position)[0] + 3 * self._radius + 0.5
            outline = outline[np.hypot(*(outline - position).T) > way_out]
        return outline

    def _cut_map(self, position: Point) -> Floats:
        """The blocked cells nearby that touch a free one, as squares."""
        grid = self._grid
        if grid is None:
            return np.empty((0, 3))
        reach = (self._span + _MAP_SLACK) / grid.resolution + 2
        centre, size = grid.to_cells(position), grid.blocked.shape[::-1]
        left, bottom = np.clip(centre - reach, 0, size).astype(int)
        right, top = np.clip(centre + reach, 0, size).astype(int)
        free = np.pad(~grid.blocked[bottom:top, left:right], 2)
        rows, columns = np.divmod(self._opened, size[0])
        near = (rows >= bottom) & (rows < top) & (columns >= left) & (columns < right)
        free[rows[near] - bottom + 2, columns[near] - left + 2] = True
        beside_free = free[:-2, 1:-1] | free[2:, 1:-1] | free[1:-1, :-2] | free[1:-1, 2:]
        rows, columns = np.nonzero(beside_free & ~free[1:-1, 1:-1])
        centres = grid.to_map(np.column_stack([columns + left, rows + bottom]) - 0.5)
        return np.column_stack([centres, np.full(len(centres), grid.resolution / 2)])
