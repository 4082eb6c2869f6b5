# distutils: language = c++
"""Walls, the cells on whose centres the robot does not fit, and the regions that they part."""

cimport cython
from libc.math cimport ceil, sqrt
from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memset
from libcpp.vector cimport vector

import numpy as np

from spherobot_planners.world._bits cimport lowest_bit, next_set

cdef enum:
    BAND = 32  # rows that are inflated together, and stay in the cache

cdef struct Run:
    int first, end


cdef inline int half_width(double radius, int dy) noexcept nogil:
    cdef double along = max(dy - 0.5, 0.0)
    return <int>ceil(sqrt(radius * radius - along * along) + 0.5) - 1


cdef inline void widen(uint64_t* words, uint64_t* old, int count) noexcept nogil:
    """Set the bits beside each set bit. Rows end in set words, so many can go in one sweep."""
    cdef Py_ssize_t i
    memcpy(old, words, count * sizeof(uint64_t))
    for i in range(1, count - 1):
        words[i] = old[i] | old[i] << 1 | old[i] >> 1 | old[i - 1] >> 63 | old[i + 1] << 63


def inflate(
    const uint64_t[:, ::1] blocked, uint64_t[:, ::1] walls, double radius, int first, int last
):
    """In the array rows first to last, set the cells whose centres are within `radius` of a bit."""
    radius = max(radius - 1e-10, 0.25)
    cdef int reach = <int>ceil(radius + 0.5) - 1, top = blocked.shape[0] - 1
    cdef int words = blocked.shape[1], low, high, dy, spread, rows, band = first
    cdef Py_ssize_t i
    cdef vector[uint64_t] spare
    cdef const uint64_t* below
    cdef const uint64_t* above
    cdef uint64_t* row
    spare.resize(BAND * words)
    with nogil:
        while band <= last:
            rows = min(<int>BAND, last + 1 - band)
            memset(&walls[band, 0], 0, rows * words * sizeof(uint64_t))
            # The nearest rows come first, and are spread further along with each farther pair.
            for dy in range(reach + 1):
                # A row within dy of the map's edge is already full.
                low, high = max(band, dy), min(band + rows, top + 1 - dy)
                if low < high:
                    below, above = &blocked[low - dy, 0], &blocked[low + dy, 0]
                    row = &walls[low, 0]
                    for i in range((high - low) * words):
                        row[i] |= below[i] | above[i]
                spread = half_width(radius, dy) - (half_width(radius, dy + 1) if dy < reach else 0)
                for _ in range(spread):
                    widen(&walls[band, 0], spare.data(), rows * words)
            band += rows


@cython.final
@cython.auto_pickle(False)
cdef class Regions:
    """A union-find forest over the runs of free cells in each row, then the nodes of links."""

    cdef vector[Run] runs
    cdef vector[int] row_starts, parent

    def __init__(
        self,
        const uint64_t[:, ::1] walls,
        const double[:, ::1] links,
        const Py_ssize_t[:, ::1] nodes,
    ):
        cdef int i, end, run, member
        with nogil:
            self.row_starts.push_back(0)
            for i in range(walls.shape[0] - 2):
                self.add_row(&walls[i + 1, 1], walls.shape[1] - 2)
            for i in range(nodes.shape[0]):
                for end in range(2):
                    member = self.runs.size() + nodes[i, end]
                    while <int>self.parent.size() <= member:
                        self.parent.push_back(self.parent.size())
                    run = self.run_at(links[i, 2 * end], links[i, 2 * end + 1])
                    if run >= 0:
                        self.unite(run, member)
                self.unite(self.runs.size() + nodes[i, 0], member)
            for i in range(<int>self.parent.size()):
                self.parent[i] = self.parent[self.parent[i]]

    cpdef int of_centre(self, double x, double y):
        """The region of a free cell's centre; -1 for any other point."""
        cdef int run = self.run_at(x, y)
        return self.parent[run] if run >= 0 else -1

    def of_centres(self, const double[:, :] points):
        regions = np.empty(points.shape[0], np.intp)
        cdef Py_ssize_t[::1] region = regions
        cdef Py_ssize_t i
        for i in range(points.shape[0]):
            region[i] = self.of_centre(points[i, 0], points[i, 1])
        return regions

    def of_node(self, size_t node):
        return self.parent.at(self.runs.size() + node)

    cdef int add_row(self, const uint64_t* row, int words) except -1 nogil:
        cdef int end = self.runs.size(), i, x, other
        cdef int below = self.row_starts[max(<int>self.row_starts.size() - 2, 0)]
        cdef uint64_t starts
        for i in range(words):
            starts = ~row[i] & (row[i] << 1 | row[i - 1] >> 63)
            while starts:
                x = i * 64 + lowest_bit(starts)
                starts &= starts - 1
                self.parent.push_back(self.runs.size())
                self.runs.push_back(Run(x, next_set(row, x)))
                while below < end and self.runs[below].end <= x:
                    below += 1
                other = below
                while other < end and self.runs[other].first < self.runs.back().end:
                    self.unite(other, self.runs.size() - 1)
                    other += 1
        self.row_starts.push_back(self.runs.size())
        return 0

    cdef int run_at(self, double x, double y) noexcept nogil:
        if not (0 < y < self.row_starts.size() - 1 and 0 < x < 1 << 30):
            return -1
        if x != <int>x + 0.5 or y != <int>y + 0.5:
            return -1
        cdef int low = self.row_starts[<int>y], high = self.row_starts[<int>y + 1], middle
        while low < high:
            middle = (low + high) // 2
            if x < self.runs[middle].first:
                high = middle
            elif x > self.runs[middle].end:
                low = middle + 1
            else:
                return middle
        return -1

    cdef void unite(self, int a, int b) noexcept nogil:
        # A parent always has a lower index than its child (Rem's algorithm).
        cdef int above
        while self.parent[a] != self.parent[b]:
            if self.parent[a] < self.parent[b]:
                a, b = b, a
            above = self.parent[a]
            self.parent[a] = self.parent[b]
            a = above
