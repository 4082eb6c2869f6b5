from libcpp.vector cimport vector

cdef struct Box:
    double x, y, half_side


cdef class ObstacleField:
    cdef readonly double reach
    cdef double radius, cos_yaw, sin_yaw, left, bottom, bucket_size, cell_size, per_cell
    cdef int buckets, cells
    cdef vector[Box] boxes
    cdef vector[int] first, nearest

    cdef double gap(self, double x, double y) noexcept nogil
    cdef _sort_into_buckets(self, const double[:, ::1] squares, double side)
    cdef int _search(self, double x, double y) noexcept nogil
