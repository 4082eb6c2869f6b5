"""Walls, the cells on whose centres the robot does not fit, and the regions that they part."""

from libc.math cimport ceil, sqrt
from libc.stdint cimport int64_t, uint64_t

import numpy as np

from spherobot_planners.world._bits cimport lowest_bit, next_set


cdef inline int half_width(double radius, int dy) noexcept nogil:
    cdef double along = max(dy - 0.5, 0.0)
    return <int>ceil(sqrt(radius * radius - along * along) + 0.5) - 1


def inflate(
    const uint64_t[:, ::1] blocked, uint64_t[:, ::1] walls, double radius, int first, int last
):
    """In the array rows first to last, set the cells whose centres are within `radius` of a bit."""
    radius = max(radius - 1e-10, 0.25)
    cdef int reach = <int>ceil(radius + 0.5) - 1, top = blocked.shape[0] - 1
    cdef int words = blocked.shape[1], y, dy, i, spread
    cdef uint64_t before, here
    cdef uint64_t* row
    with nogil:
        for y in range(first, last + 1):
            row = &walls[y, 0]
            for i in range(words):
                row[i] = 0
            # The nearest rows come first, and are spread further along with each farther pair.
            for dy in range(reach + 1):
                for i in range(words):
                    row[i] |= blocked[max(y - dy, 0), i] | blocked[min(y + dy, top), i]
                spread = half_width(radius, dy) - (half_width(radius, dy + 1) if dy < reach else 0)
                for _ in range(spread):
                    before = row[0]
                    for i in range(1, words - 1):
                        here = row[i]
                        row[i] = here | here << 1 | here >> 1 | before >> 63 | row[i + 1] << 63
                        before = here


def runs(const uint64_t[:, ::1] walls):
    """The first cell of each run of free cells, as y << 32 | x, and a forest joining the runs."""
    cdef Py_ssize_t count = 0, y, i, below = 0, row_start = 0, previous_end
    cdef uint64_t starts
    cdef int x
    with nogil:
        for y in range(1, walls.shape[0] - 1):
            for i in range(1, walls.shape[1] - 1):
                starts = run_starts(&walls[y, i])
                while starts:
                    starts &= starts - 1
                    count += 1
    keys, forest = np.empty(count, np.int64), np.arange(count, dtype=np.intp)
    cdef int64_t[::1] key = keys
    cdef Py_ssize_t[::1] parent = forest
    cdef int[::1] end = np.empty(count, np.intc)
    with nogil:
        count = 0
        for y in range(1, walls.shape[0] - 1):
            below, previous_end, row_start = row_start, count, count
            for i in range(1, walls.shape[1] - 1):
                starts = run_starts(&walls[y, i])
                while starts:
                    x = (i - 1) * 64 + lowest_bit(starts)
                    starts &= starts - 1
                    key[count], end[count] = <int64_t>(y - 1) << 32 | x, next_set(&walls[y, 1], x)
                    while below < previous_end and <int>key[below] < end[count]:
                        if end[below] > x:
                            unite(&parent[0], below, count)
                        if end[below] > end[count]:
                            break
                        below += 1
                    count += 1
    return keys, forest


def join(Py_ssize_t[::1] parent, const Py_ssize_t[:, ::1] pairs):
    """Unite the pairs in a forest, and point every member straight at its root."""
    cdef Py_ssize_t i
    with nogil:
        for i in range(pairs.shape[0]):
            unite(&parent[0], pairs[i, 0], pairs[i, 1])
        for i in range(parent.shape[0]):
            parent[i] = parent[parent[i]]


cdef inline uint64_t run_starts(const uint64_t* word) noexcept nogil:
    return ~word[0] & (word[0] << 1 | (word - 1)[0] >> 63)


cdef inline void unite(Py_ssize_t* parent, Py_ssize_t a, Py_ssize_t b) noexcept nogil:
    # A parent always has a lower index than its child (Rem's algorithm).
    cdef Py_ssize_t above
    while parent[a] != parent[b]:
        if parent[a] < parent[b]:
            a, b = b, a
        above = parent[a]
        parent[a] = parent[b]
        a = above
