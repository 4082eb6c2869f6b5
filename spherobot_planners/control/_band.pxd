cdef class ElasticBand:
    cdef readonly double[:, ::1] points
    cdef readonly double[::1] limits
    cdef int count, here, tightest
    cdef double radius, per_room, spacing, beyond, tightest_gap
    cdef readonly double blocked_at


cdef inline double speed_for_gap(double gap) noexcept nogil:
    """The nearer an obstacle, the slower past it: tracking errors grow with speed."""
    cdef double room = max(gap, 0.0)
    return 0.15 + 6.0 * room + 20.0 * room * room
