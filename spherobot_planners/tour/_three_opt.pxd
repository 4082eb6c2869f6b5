from libc.stdint cimport int64_t


cdef struct View:
    # The round as seen from one stop, travelling forwards (1) or backwards (-1).
    int step
    int origin  # position of the place at offset 0
    const int64_t* costs
    const int* onward
    const int* inward


cdef struct Swap:
    # The stretch from offset 0 to `cut` changes places with the one from there to `end`.
    int cut
    int end
    int64_t gain  # before the link back to offset 0 is paid for


cdef class Round:
    cdef int size, width
    cdef bint chains
    cdef int64_t length
    cdef const int64_t[:, :, ::1] costs
    cdef const int[:, :, ::1] neighbours
    cdef int[::1] stops, positions, spare, saved, pending
    cdef unsigned char[::1] is_pending
    cdef int pending_first, pending_count
    cdef int64_t[::1] reversal_sums

    cdef void load(self, const int* stops) noexcept nogil
    cdef void review(self, int stop) noexcept nogil
    cdef void improve(self) noexcept nogil
    cdef void _measure(self) noexcept nogil
    cdef View _view(self, int anchor, int step) noexcept nogil
    cdef bint _improve_from(self, int stop, int step) noexcept nogil
    cdef bint _try_entering(self, View* view, int cut, int64_t gain) noexcept nogil
    cdef bint _try_reversing(self, View* view, int cut, int64_t gain) noexcept nogil
    cdef bint _chain_swaps(self, int anchor, int step) noexcept nogil
    cdef Swap _best_swap(
        self, View* view, int64_t credit, const int* settled, int count
    ) noexcept nogil
    cdef void _commit(self, View* view, int first, int last, int then, int end) noexcept nogil
    cdef void _rewrite(self, View* view, int first, int last, int then, int end) noexcept nogil
