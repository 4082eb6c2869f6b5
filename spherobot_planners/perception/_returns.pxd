cdef inline Py_ssize_t first_beam_from(
    const double* bearings, Py_ssize_t count, double bearing
) noexcept nogil:
    """The first of the sorted bearings that is not below `bearing`; `count` if none is."""
    cdef Py_ssize_t low = 0, high = count
    while low < high:
        if bearings[(low + high) // 2] < bearing:
            low = (low + high) // 2 + 1
        else:
            high = (low + high) // 2
    return low
