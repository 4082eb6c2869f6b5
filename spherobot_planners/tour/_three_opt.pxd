from libc.stdint cimport int64_t


cdef struct View:
    # The round as seen from one stop, travelling forwards (1) or backwards (-1).
    int step
    int origin  # position of the place at offset 0
    const int64_t* costs
    const int* onward
    const int* inward


cdef class Round:
    cdef int size, width
    cdef int64_t length
    cdef const int64_t[:, :, ::1] costs
    cdef const int[:, :, ::1] neighbours
    cdef int[::1] stops, positions, spare, pending
    cdef unsigned char[::1] is_pending
    cdef int pending_first, pending_count
    cdef int64_t[::1] reversal_sums

    cdef void load(self, const int* stops) noexcept nogil
    cdef void review(self, int stop) noexcept nogil
    cdef void improve(self) noexcept nogil
    cdef void _measure(self) noexcept nogil
    cdef bint _improve_from(self, int stop, int step) noexcept nogil
    cdef bint _try_entering(self, View* view, int cut, int64_t gain) noexcept nogil
    cdef bint _try_reversing(self, View* view, int cut, int64_t gain) noexcept nogil
    cdef void _rewrite(self, View* view, int first, int last, int then, int end) noexcept nogil
