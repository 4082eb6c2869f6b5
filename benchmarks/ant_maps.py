"""Maps of the kinds that the ant papers show, drawn here, with cells of 1 m."""

from typing import NamedTuple

import numpy as np

from spherobot_planners.world.grid import OccupancyGrid


class ReferencePath(NamedTuple):
    grid: OccupancyGrid
    start: tuple[float, float]
    goal: tuple[float, float]


def course(size, boxes, start, goal):
    """Each box is (left, bottom, width, height) in cells."""
    cells = np.zeros((size, size), dtype=bool)
    for left, bottom, width, height in boxes:
        cells[bottom : bottom + height, left : left + width] = True
    return ReferencePath(OccupancyGrid(cells, 1.0), start, goal)


def common():
    """Scattered blocks."""
    boxes = [(1, 15, 2, 3), (6, 15, 3, 3), (12, 16, 4, 2), (3, 10, 3, 3), (8, 9, 3, 4)]
    boxes += [(13, 11, 2, 3), (17, 10, 2, 4), (1, 4, 4, 3), (7, 3, 2, 4), (11, 5, 4, 3)]
    boxes += [(17, 4, 3, 2), (11, 0, 2, 3), (15, 2, 2, 1)]
    return course(20, boxes, (0.5, 19.5), (19.5, 0.5))


def tunnel():
    """The goal lies at the end of a bent tunnel whose mouth faces away from it."""
    boxes = [(4, 4, 1, 19), (4, 22, 17, 1), (20, 9, 1, 14), (4, 4, 10, 1), (13, 4, 1, 2)]
    boxes += [(8, 9, 13, 1), (8, 9, 1, 9), (12, 13, 1, 10), (24, 3, 2, 12), (8, 26, 14, 2)]
    boxes += [(17, 1, 3, 4), (24, 19, 4, 3)]
    return course(30, boxes, (0.5, 8.5), (15.5, 18.5))


def trough():
    """Three troughs open towards the start."""
    boxes = [(3, 26, 12, 1), (14, 26, 1, 11), (3, 26, 1, 4), (10, 36, 5, 1)]
    boxes += [(9, 16, 17, 1), (25, 16, 1, 15), (9, 16, 1, 6), (20, 30, 6, 1)]
    boxes += [(18, 8, 16, 1), (33, 8, 1, 12), (18, 8, 1, 5), (29, 19, 5, 1), (4, 4, 6, 5)]
    return course(40, boxes, (5.5, 34.5), (28.5, 5.5))


def baffle():
    """Plates from alternate sides, which send the route away from the goal."""
    boxes = [(3, 4, 1, 16), (7, 0, 1, 16), (11, 5, 1, 15), (11, 5, 6, 1), (11, 11, 6, 1)]
    return course(20, boxes, (0.5, 14.5), (14.5, 14.5))


def warehouse():
    """Racks and pallets in a hall with two doors, and a nearly empty yard."""
    boxes = [(0, 20, 12, 1), (15, 20, 15, 1), (29, 20, 1, 9), (29, 32, 1, 18)]
    for row, bottom in enumerate(range(24, 48, 4)):
        boxes += [(left, bottom, 5, 2) for left in range(2 + 3 * (row % 2), 24, 7)]
    boxes += [(9, 22, 1, 1), (18, 26, 1, 1), (13, 34, 1, 1), (6, 42, 1, 1), (26, 38, 2, 1)]
    boxes += [(36, 12, 4, 3), (20, 7, 3, 4), (40, 33, 3, 5)]
    return course(50, boxes, (0.5, 49.5), (49.5, 0.5))


PAPER_MAPS = {"common": common, "tunnel": tunnel, "trough": trough, "baffle": baffle}
