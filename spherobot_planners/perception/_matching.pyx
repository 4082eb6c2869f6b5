"""Compares lidar returns with the cells of a map. Everything here is measured in cells."""

import numpy as np

from libc.math cimport fabs, floor, hypot


def nearest_walls(
    const unsigned char[:, ::1] blocked, const double[:, ::1] points, origin, const double[::1] reach
):
    """For each point, the nearest wall within its reach that faces `origin`.

    Rows hold the wall's normal and the point's distance along it; all zero where there is none.
    """
    walls = np.zeros((points.shape[0], 3))
    cdef double[:, ::1] view = walls
    cdef double from_x = origin[0], from_y = origin[1], best
    cdef int i, ring, row, column, centre_row, centre_column
    with nogil:
        for i in range(points.shape[0]):
            if fabs(points[i, 0]) + fabs(points[i, 1]) > 1e8:
                continue
            centre_column, centre_row = <int>floor(points[i, 0]), <int>floor(points[i, 1])
            best, ring = reach[i], 0
            while ring - 1 < best:
                for row in range(centre_row - ring, centre_row + ring + 1):
                    column = centre_column - ring
                    while column <= centre_column + ring:
                        if is_set(blocked, column, row):
                            best = nearer_face(
                                blocked, column, row, &points[i, 0], from_x, from_y, best,
                                &view[i, 0],
                            )
                        column += 1 if abs(row - centre_row) == ring else 2 * ring
                ring += 1
    return walls


cdef inline bint is_set(const unsigned char[:, ::1] cells, int column, int row) noexcept nogil:
    return 0 <= row < cells.shape[0] and 0 <= column < cells.shape[1] and cells[row, column]


cdef inline double nearer_face(
    const unsigned char[:, ::1] blocked, int column, int row, const double* point,
    double from_x, double from_y, double best, double* wall,
) noexcept nogil:
    """If a lit face of the cell is nearer than `best`, write it to `wall` and give its distance."""
    cdef double x = point[0] - column - 0.5, y = point[1] - row - 0.5, out, past, distance
    cdef int axis, normal_x, normal_y
    for axis in range(2):
        normal_x = 0 if axis else (1 if from_x > column + 0.5 else -1)
        normal_y = (1 if from_y > row + 0.5 else -1) if axis else 0
        if not is_set(blocked, column + normal_x, row + normal_y):
            out = x * normal_x + y * normal_y - 0.5
            past = max(fabs(x if axis else y) - 0.5, 0.0)
            distance = hypot(out, past)
            if distance < best:
                best, wall[0], wall[1], wall[2] = distance, normal_x, normal_y, out
    return best


def first_walls(
    const signed char[:, ::1] cells, int occupied, origin, const double[:, ::1] ways, double reach
):
    """How far each unit vector leads from `origin`: to an occupied cell, and to one that is
    occupied or unknown. Infinite where the map's edge or the end of `reach` comes first.
    """
    distances = np.full((2, ways.shape[0]), np.inf)
    cdef double[:, ::1] view = distances
    cdef double x = origin[0], y = origin[1], along, at_x, at_y
    cdef int i, cell
    with nogil:
        for i in range(ways.shape[0]):
            along = 0
            while along < min(reach, view[0, i]):
                at_x, at_y = x + along * ways[i, 0], y + along * ways[i, 1]
                if not (0 <= at_x < cells.shape[1] and 0 <= at_y < cells.shape[0]):
                    break
                cell = cells[<int>at_y, <int>at_x]
                if cell >= occupied:
                    view[0, i] = along
                if cell >= occupied or cell < 0:
                    view[1, i] = min(view[1, i], along)
                along += 0.5
    return distances
