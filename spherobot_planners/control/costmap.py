"""Costmaps for Nav2's clients. They show what the robot avoids; nothing here steers by them."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from spherobot_planners.arrays import Floats, Indices, Point
from spherobot_planners.perception.mover import Mover
from spherobot_planners.world.grid import FREE, OCCUPIED, UNKNOWN, OccupancyGrid
from spherobot_planners.world.pose import Pose

if TYPE_CHECKING:
    from spherobot_planners.world.areas import Area

INSCRIBED, LETHAL, NO_INFORMATION = 253, 254, 255
_CELLS_AT_ONCE = 100_000
_LOCAL_SIDE, _LOCAL_CELL = 3.0, 0.05
_LOCAL_MARGIN = 0.3


class Costmap:
    """`costs` are Nav2's: 254 in an obstacle, 253 where the body would touch one, then falling to
    0 across `margin`, and 255 where the map does not know. `grid` places them.
    """

    def __init__(self, grid: OccupancyGrid, radius: float, margin: float) -> None:
        self.grid = grid
        self.costs: NDArray[np.uint8] = np.empty(grid.cells.shape, dtype=np.uint8)
        for numbers, centres in _cells_in_batches(grid):
            room = grid.clearance_at(centres, radius + margin)
            graded = np.rint((INSCRIBED - 1) * (radius + margin - room) / max(margin, 1e-9))
            costs = np.select([room == 0, room < radius], [LETHAL, INSCRIBED], graded)
            self.costs.flat[numbers] = costs
        unmarked = self.costs == 0 if grid.settings.allow_unknown else True
        self.costs[(grid.cells == UNKNOWN) & unmarked] = NO_INFORMATION

    def occupancy(self) -> OccupancyGrid:
        """The same on the scale of a map: 100, 99, then 98 to 1, and -1."""
        graded = 1 + 97 * np.arange(INSCRIBED - 1) // (INSCRIBED - 2)
        table = np.array([FREE, *graded, OCCUPIED - 1, OCCUPIED, UNKNOWN], dtype=np.int8)
        return OccupancyGrid(table[self.costs], self.grid.resolution, self.grid.origin)


def with_obstacles(
    grid: OccupancyGrid, points: Floats, barred: "Area | None" = None
) -> OccupancyGrid:
    """A copy in which the cells of these points, and those in the barred area, are blocked."""
    cells = np.floor(grid.to_cells(points[grid.contains(points)])).astype(np.intp)
    blocked = [cells[:, 1] * grid.cells.shape[1] + cells[:, 0]]
    if barred:
        blocked += [numbers[barred.contains(at)] for numbers, at in _cells_in_batches(grid)]
    marked = grid.copy()
    marked.set_obstacles(np.concatenate(blocked))
    return marked


def local_costmap(
    centre: Point,
    radius: float,
    grid: OccupancyGrid | None,
    obstacles: Floats,
    movers: Sequence[Mover],
    barred: "Area | None" = None,
) -> Costmap:
    """A square round the robot, with the map, sensed obstacles and movers."""
    # What lies just outside counts too, and a grid's edge would pass for a wall.
    border = math.ceil((radius + _LOCAL_MARGIN) / _LOCAL_CELL)
    side = round(max(_LOCAL_SIDE, 6 * radius) / _LOCAL_CELL) + 2 * border
    corner = (np.round(np.divide(centre, _LOCAL_CELL)) - side // 2) * _LOCAL_CELL
    centres = corner + (np.indices((side, side))[::-1].reshape(2, -1).T + 0.5) * _LOCAL_CELL
    blocked = np.zeros(len(centres), dtype=bool)
    if grid:
        blocked = grid.clearance_at(centres, _LOCAL_CELL) < 0.49 * _LOCAL_CELL
    for mover in movers:
        blocked |= np.hypot(*(centres - (mover.x, mover.y)).T) < mover.radius
    window = OccupancyGrid(blocked.reshape(side, side), _LOCAL_CELL, Pose(*corner))
    costmap = Costmap(with_obstacles(window, obstacles, barred), radius, _LOCAL_MARGIN)
    inner = np.s_[border:-border, border:-border]
    costmap.costs = costmap.costs[inner]
    origin = Pose(*(corner + border * _LOCAL_CELL))
    costmap.grid = OccupancyGrid(window.cells[inner], _LOCAL_CELL, origin)
    return costmap


def _cells_in_batches(grid: OccupancyGrid) -> Iterator[tuple[Indices, Floats]]:
    """The cells' numbers and centres, few enough at a time to take little memory."""
    for first in range(0, grid.cells.size, _CELLS_AT_ONCE):
        numbers = np.arange(first, min(first + _CELLS_AT_ONCE, grid.cells.size))
        rows, columns = np.divmod(numbers, grid.cells.shape[1])
        yield numbers, grid.to_map(np.column_stack([columns, rows]) + 0.5)
