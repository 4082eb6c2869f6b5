from libc.stdint cimport int64_t, uint16_t

from spherobot_planners.search.ants.chance cimport Generator


cdef class Crossover:
    cdef int size, width, cycle_count
    cdef bint symmetric, directed
    cdef const int64_t[:, ::1] costs
    cdef const int[:, ::1] neighbours
    cdef const uint16_t[:, ::1] pheromone
    cdef const int64_t[::1] crowding_by_level
    cdef int[:, ::1] mother, child, seen_at
    cdef int[:, :, ::1] unshared
    cdef int[::1] trail, cycles, cycle_ends, starts, loop_of, loop_sizes, loop_stops, order
    cdef int64_t added, crowding

    cdef void cross(
        self, int* mother, const int* father, int64_t* length, bint directed, Generator* generator
    ) noexcept nogil
    cdef int _compare(self, const int* mother, const int* father) noexcept nogil
    cdef void _find_cycles(self, int start_count, Generator* generator) noexcept nogil
    cdef int _follow(self, int parent, int stop, Generator* generator) noexcept nogil
    cdef void _make_child(self, int cycle) noexcept nogil
    cdef int _number_loops(self) noexcept nogil
    cdef void _merge_loop(self, int loop) noexcept nogil
    cdef int _list_loop(self, int stop) noexcept nogil
    cdef int64_t _orient(self) noexcept nogil
    cdef int64_t _cost(self, int source, int target) noexcept nogil
    cdef void _cut(self, int source, int target) noexcept nogil
    cdef void _join(self, int source, int target) noexcept nogil
