cdef class ObstacleField:
    cdef readonly double reach
    cdef double radius, cos_yaw, sin_yaw, left, bottom, bucket_size, cell_size
    cdef int buckets, cells
    cdef double[:, ::1] boxes
    cdef int[::1] first
    cdef int[::1] nearest

    cdef double gap(self, double x, double y) noexcept nogil
    cdef int _search(self, double x, double y) noexcept nogil
