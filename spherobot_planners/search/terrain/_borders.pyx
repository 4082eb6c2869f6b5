"""The edges of zones, sorted into square buckets, so that a line meets only those near it."""

import numpy as np

from spherobot_planners.world._bits cimport Spot, between, distance

cdef double SLIVER = 1e-5  # metres; a shorter piece of a line counts as part of its neighbour
cdef double ON_EDGE = 1e-4


cdef inline double side(Spot a, Spot b, Spot at) noexcept nogil:
    return (b.x - a.x) * (at.y - a.y) - (b.y - a.y) * (at.x - a.x)


cdef inline bint crosses(Spot a, Spot b, Spot c, Spot d) noexcept nogil:
    return (side(a, b, c) > 0) != (side(a, b, d) > 0) and (side(c, d, a) > 0) != (side(c, d, b) > 0)


cdef inline double gap(Spot at, Spot a, Spot b) noexcept nogil:
    cdef double dx = b.x - a.x, dy = b.y - a.y, square = dx * dx + dy * dy
    cdef double share = ((at.x - a.x) * dx + (at.y - a.y) * dy) / square if square else 0
    return distance(at, between(a, b, min(max(share, 0.0), 1.0)))


cdef class BorderIndex:
    """Every point has a code. Crossing edge i changes it by exclusive or with `flips[i]`.

    Bucket k has the code `codes[k]` at its centre, and the edges `members[firsts[k]:firsts[k + 1]]`.
    Outside the buckets the code is 0.
    """

    def __init__(self, edges, flips, corner, side, codes, firsts, members):
        self.edges, self.flips, self.firsts, self.members = edges, flips, firsts, members
        self.corner, self.per_metre = Spot(corner[0], corner[1]), 1 / side
        (self.rows, self.columns), self.codes = codes.shape, codes.ravel()
        counts = np.pad(np.diff(firsts).reshape(codes.shape), (1, 0))
        self.totals = counts.cumsum(axis=0).cumsum(axis=1).astype(np.intc)

    def codes_at(self, const double[:, :] points):
        cdef int[::1] codes = np.empty(points.shape[0], dtype=np.intc)
        cdef Py_ssize_t i
        for i in range(points.shape[0]):
            codes[i] = self.code_at(Spot(points[i, 0], points[i, 1]))
        return np.asarray(codes)

    def cuts(self, const double[:, :] points):
        """Where a polyline crosses edges; 2.5 is halfway from its point 2 to its point 3."""
        cdef Py_ssize_t i
        cdef Spot a, b
        cdef double share
        found = []
        for i in range(points.shape[0] - 1):
            a, b = Spot(points[i, 0], points[i, 1]), Spot(points[i + 1, 0], points[i + 1, 1])
            share = self.next_cut(a, b, 0)
            while share < 1:
                found.append(i + share)
                share = self.next_cut(a, b, share)
        return np.array(found)

    cdef int code_at(self, Spot at) noexcept nogil:
        cdef int[4] box
        if self._buckets(at, at, 0, box) < 0:
            return 0
        cdef int bucket = box[2] * self.columns + box[0], code = self.codes[bucket], member
        cdef Spot centre = Spot(
            self.corner.x + (box[0] + 0.5) / self.per_metre,
            self.corner.y + (box[2] + 0.5) / self.per_metre,
        )
        for member in range(self.firsts[bucket], self.firsts[bucket + 1]):
            if crosses(centre, at, self._end(member, 0), self._end(member, 1)):
                code ^= self.flips[self.members[member]]
        return code

    cdef bint any_near(self, Spot a, Spot b, double reach) noexcept nogil:
        """False only if no edge comes within `reach` of the box between two corners."""
        cdef int[4] box
        return self._buckets(a, b, reach, box) > 0

    cdef bint is_clear(self, Spot a, Spot b, double radius) noexcept nogil:
        cdef int[4] box
        cdef int row, member
        cdef Spot c, d
        if self._buckets(a, b, radius, box) <= 0:
            return True
        if distance(a, b) > max(2 / self.per_metre, 2 * radius):
            c = between(a, b, 0.5)
            return self.is_clear(a, c, radius) and self.is_clear(c, b, radius)
        for row in range(box[2], box[3]):
            row *= self.columns
            for member in range(self.firsts[row + box[0]], self.firsts[row + box[1]]):
                c, d = self._end(member, 0), self._end(member, 1)
                # The far end of an edge is the near end of the next.
                if crosses(a, b, c, d) or min(gap(a, c, d), gap(b, c, d), gap(c, a, b)) < radius:
                    return False
        return True

    cdef double next_cut(self, Spot a, Spot b, double after) noexcept nogil:
        """The share of the way from a to b at which the next edge is crossed, or else 1."""
        cdef double length = distance(a, b), cut
        if length * (1 - after) <= 2 * SLIVER:
            return 1
        cut = self._first_cut(a, b, after + SLIVER / length, 1 - SLIVER / length)
        return min(cut, 1.0)

    cdef bint runs_through(self, Spot at, Spot* way) noexcept nogil:
        """Whether an edge passes through the point; `way` then gets its direction."""
        cdef int[4] box
        cdef int member, bucket
        cdef Spot a, b
        if self._buckets(at, at, 0, box) <= 0:
            return False
        bucket = box[2] * self.columns + box[0]
        for member in range(self.firsts[bucket], self.firsts[bucket + 1]):
            a, b = self._end(member, 0), self._end(member, 1)
            if gap(at, a, b) < ON_EDGE:
                way[0] = Spot((b.x - a.x) / distance(a, b), (b.y - a.y) / distance(a, b))
                return True
        return False

    cdef int _buckets(self, Spot a, Spot b, double reach, int* box) noexcept nogil:
        """Counts the edges in the buckets round two points; -1 if there are no buckets there.

        `box` gets their first column and the one past the last, and the same for rows.
        """
        cdef double left = (min(a.x, b.x) - reach - self.corner.x) * self.per_metre
        cdef double right = (max(a.x, b.x) + reach - self.corner.x) * self.per_metre
        cdef double low = (min(a.y, b.y) - reach - self.corner.y) * self.per_metre
        cdef double high = (max(a.y, b.y) + reach - self.corner.y) * self.per_metre
        if not (right >= 0 and left < self.columns and high >= 0 and low < self.rows):
            return -1
        box[0], box[1] = <int>max(left, 0.0), <int>min(right + 1, <double>self.columns)
        box[2], box[3] = <int>max(low, 0.0), <int>min(high + 1, <double>self.rows)
        return (
            self.totals[box[3], box[1]] - self.totals[box[3], box[0]]
            - self.totals[box[2], box[1]] + self.totals[box[2], box[0]]
        )

    cdef double _first_cut(self, Spot a, Spot b, double low, double high) noexcept nogil:
        """The least share from `low` to `high` at which an edge is crossed, or else 2."""
        cdef int[4] box
        cdef int row, member
        cdef double first = 2, share, middle = (low + high) / 2
        cdef Spot c, d
        if self._buckets(between(a, b, low), between(a, b, high), 0, box) <= 0:
            return first
        if box[1] - box[0] > 2 or box[3] - box[2] > 2:
            first = self._first_cut(a, b, low, middle)
            return first if first < 2 else self._first_cut(a, b, middle, high)
        for row in range(box[2], box[3]):
            row *= self.columns
            for member in range(self.firsts[row + box[0]], self.firsts[row + box[1]]):
                c, d = self._end(member, 0), self._end(member, 1)
                if crosses(a, b, c, d):
                    share = side(c, d, a) / (side(c, d, a) - side(c, d, b))
                    if low <= share <= high:
                        first = min(first, share)
        return first

    cdef Spot _end(self, int member, int which) noexcept nogil:
        cdef int edge = self.members[member]
        return Spot(self.edges[edge, 2 * which], self.edges[edge, 2 * which + 1])
