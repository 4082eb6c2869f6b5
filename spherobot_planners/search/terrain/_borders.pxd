from spherobot_planners.world._bits cimport Spot


cdef class BorderIndex:
    cdef const double[:, ::1] edges
    cdef const int[::1] flips, firsts, members, codes
    cdef const int[:, ::1] totals
    cdef Spot corner
    cdef double per_metre
    cdef int columns, rows

    cdef int code_at(self, Spot at) noexcept nogil
    cdef bint any_near(self, Spot a, Spot b, double reach) noexcept nogil
    cdef bint is_clear(self, Spot a, Spot b, double radius) noexcept nogil
    cdef double next_cut(self, Spot a, Spot b, double after) noexcept nogil
    cdef bint runs_through(self, Spot at, Spot* way) noexcept nogil
    cdef int _buckets(self, Spot a, Spot b, double reach, int* box) noexcept nogil
    cdef double _first_cut(self, Spot a, Spot b, double low, double high) noexcept nogil
    cdef Spot _end(self, int member, int which) noexcept nogil
