"""The few links from each stop that a short round is likely to use."""

from libc.stdint cimport INT64_MAX, int64_t

import numpy as np


def tree_bottlenecks(const int64_t[:, ::1] costs):
    """For each pair, the dearest link between them in a minimum spanning tree (Prim)."""
    cdef int size = costs.shape[0], _, other, stop, following = 0
    result = np.zeros((size, size), np.int64)
    cdef int64_t[:, ::1] bottlenecks = result
    cdef int64_t[::1] reach = np.full(size, INT64_MAX, np.int64)
    cdef int[::1] parents = np.zeros(size, np.intc)
    cdef unsigned char[::1] joined = np.zeros(size, np.uint8)
    with nogil:
        for _ in range(size):
            stop, following = following, -1
            for other in range(size):
                if joined[other]:
                    bottlenecks[stop, other] = max(bottlenecks[parents[stop], other], reach[stop])
                    bottlenecks[other, stop] = bottlenecks[stop, other]
                elif other != stop:
                    if costs[stop, other] < reach[other]:
                        reach[other], parents[other] = costs[stop, other], stop
                    if following < 0 or reach[other] < reach[following]:
                        following = other
            joined[stop] = True
    return result


def neighbours(const int64_t[:, ::1] costs, const int64_t[:, ::1] bottlenecks, int count):
    """Chosen by what they add to a spanning tree, so links between clusters are not crowded out.

    Each row is sorted by cost.
    """
    cdef int size = costs.shape[0], stop, other, rank
    result = np.zeros((size, count), np.intc)
    cdef int[:, ::1] chosen = result
    cdef int64_t[::1] keys = np.empty(count, np.int64)
    cdef int64_t added
    with nogil:
        for stop in range(size):
            keys[:] = INT64_MAX
            for other in range(size):
                added = costs[stop, other] - bottlenecks[stop, other] + costs[stop, other] // 4
                if other != stop and added < keys[count - 1]:
                    insert(&keys[0], &chosen[stop, 0], count - 1, added, other)
            for rank in range(count):
                other = chosen[stop, rank]
                insert(&keys[0], &chosen[stop, 0], rank, costs[stop, other], other)
    return result


cdef inline void insert(int64_t* keys, int* stops, int last, int64_t key, int stop) noexcept nogil:
    """Into a sorted list, in place of the entry at `last`."""
    while last and keys[last - 1] > key:
        keys[last], stops[last] = keys[last - 1], stops[last - 1]
        last -= 1
    keys[last], stops[last] = key, stop
