"""Ray casting and true distances on a grid, in units of cells.

This shares no code with navigation, so that the simulator judges it independently.
"""

import numpy as np

from libc.math cimport INFINITY, cos, fabs, floor, sin, sqrt


def cast(const unsigned char[:, ::1] solid, double x, double y, double[::1] angles, double reach):
    """The distance to the first solid cell along each angle; infinite if none is within reach."""
    ranges = np.empty(angles.shape[0])
    cdef double[::1] view = ranges
    cdef Py_ssize_t beam
    with nogil:
        for beam in range(angles.shape[0]):
            view[beam] = cast_one(solid, x, y, cos(angles[beam]), sin(angles[beam]), reach)
    return ranges


cdef double cast_one(
    const unsigned char[:, ::1] solid, double x, double y, double dx, double dy, double reach
) noexcept nogil:
    cdef Py_ssize_t column = <Py_ssize_t>floor(x), row = <Py_ssize_t>floor(y)
    cdef int east = 1 if dx > 0 else -1, north = 1 if dy > 0 else -1
    cdef double per_column = 1 / (fabs(dx) + 1e-300), per_row = 1 / (fabs(dy) + 1e-300)
    cdef double next_column = (column + 1 - x if dx > 0 else x - column) * per_column
    cdef double next_row = (row + 1 - y if dy > 0 else y - row) * per_row
    cdef double travelled = 0
    while travelled <= reach:
        if 0 <= column < solid.shape[1] and 0 <= row < solid.shape[0] and solid[row, column]:
            return travelled
        if next_column < next_row:
            travelled = next_column
            next_column += per_column
            column += east
        else:
            travelled = next_row
            next_row += per_row
            row += north
    return INFINITY


def stop_at_discs(
    double[::1] ranges, double x, double y, const double[:] bearings, const double[:, :] discs
):
    """Shorten the ranges to where their beams enter a disc. This alone is in metres."""
    cdef Py_ssize_t beam, disc
    cdef double way_x, way_y, dx, dy, along, half_chord_squared, entry
    for beam in range(bearings.shape[0] if discs.shape[0] else 0):
        way_x, way_y = cos(bearings[beam]), sin(bearings[beam])
        for disc in range(discs.shape[0]):
            dx, dy = discs[disc, 0] - x, discs[disc, 1] - y
            along = dx * way_x + dy * way_y
            half_chord_squared = along * along - (dx * dx + dy * dy - discs[disc, 2] ** 2)
            if half_chord_squared >= 0:
                entry = along - sqrt(half_chord_squared)
                if 0 < entry < ranges[beam]:
                    ranges[beam] = entry


def distance(const unsigned char[:, ::1] solid, double x, double y, double reach):
    """The distance to the nearest solid square, or `reach` if that is less."""
    cdef Py_ssize_t row, column
    cdef double dx, dy, least = reach * reach
    for row in range(<Py_ssize_t>max(y - reach, 0), <Py_ssize_t>min(y + reach + 1, solid.shape[0])):
        dy = max(fabs(y - row - 0.5) - 0.5, 0.0)
        if dy * dy < least:
            for column in range(
                <Py_ssize_t>max(x - reach, 0), <Py_ssize_t>min(x + reach + 1, solid.shape[1])
            ):
                if solid[row, column]:
                    dx = max(fabs(x - column - 0.5) - 0.5, 0.0)
                    least = min(least, dx * dx + dy * dy)
    return sqrt(least)
