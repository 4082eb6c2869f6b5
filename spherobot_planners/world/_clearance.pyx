"""Distances from points and polylines to blocked cells."""

from spherobot_planners.world._bits cimport Bits, Spot, bits_of, clearance, is_clear


def distances(rows, columns, const double[:, ::1] points, double limit, double[::1] out):
    cdef Bits bits = bits_of(rows, columns)
    cdef Py_ssize_t i
    with nogil:
        for i in range(points.shape[0]):
            out[i] = clearance(&bits, Spot(points[i, 0], points[i, 1]), limit)


def polyline_is_clear(rows, columns, const double[:, ::1] points, double radius):
    cdef Bits bits = bits_of(rows, columns)
    cdef Py_ssize_t i, before
    cdef bint clear = True
    with nogil:
        for i in range(points.shape[0]):
            before = max(i - 1, 0)
            clear = clear and is_clear(
                &bits,
                Spot(points[before, 0], points[before, 1]),
                Spot(points[i, 0], points[i, 1]),
                radius,
            )
    return clear
