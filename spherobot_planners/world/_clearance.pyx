"""Distances from points and polylines to blocked cells."""

from spherobot_planners.world._bits cimport Bits, Spot, bits_of, clearance, is_clear


cdef class Probe:
    cdef readonly object rows, columns
    cdef Bits bits

    def __init__(self, rows, columns):
        self.rows, self.columns, self.bits = rows, columns, bits_of(rows, columns)

    def __reduce__(self):
        return type(self), (self.rows, self.columns)

    def at_point(self, point, double limit):
        return clearance(&self.bits, Spot(point[0], point[1]), limit)

    def segment_is_clear(self, a, b, double radius):
        return is_clear(&self.bits, Spot(a[0], a[1]), Spot(b[0], b[1]), radius)

    def _fill_distances(self, const double[:, :] points, double limit, double[::1] out):
        cdef Py_ssize_t i
        with nogil:
            for i in range(points.shape[0]):
                out[i] = clearance(&self.bits, Spot(points[i, 0], points[i, 1]), limit)

    def _polyline_is_clear(self, const double[:, :] points, double radius):
        cdef Py_ssize_t i, before
        cdef bint clear = True
        with nogil:
            for i in range(points.shape[0]):
                before = max(i - 1, 0)
                clear = clear and is_clear(
                    &self.bits,
                    Spot(points[before, 0], points[before, 1]),
                    Spot(points[i, 0], points[i, 1]),
                    radius,
                )
        return clear
