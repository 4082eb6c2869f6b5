# distutils: language = c++
"""Outlines through the centres of the outermost free cells, with the free side on the left."""

from libc.math cimport ceil, fabs, floor, sqrt
from libcpp.vector cimport vector

import numpy as np

cdef enum:
    FREE = 1
    PINNED = 2  # must stay inside the outline
    TRACED = 4
    ONE_CORNER = 8  # the bits from here up count the corners at a centre
    FEWEST_CORNERS = 8

cdef double DEEPEST_CUT = 1.5  # cells

cdef struct Corner:
    int x, y
    int side_x, side_y  # -1 or 1: the diagonal on which the blocked side lies
    int before, after  # the neighbours on its ring; `before` is -1 once it is cut off
    int ring

cdef struct Marks:
    unsigned char* cells
    Py_ssize_t width


cdef inline unsigned char* mark(Marks marks, int x, int y) noexcept nogil:
    return marks.cells + y * marks.width + x


cdef int trace(Marks marks, int x0, int y0, int ring, vector[Corner]& corners) except -1 nogil:
    """Walk with the wall on the right, from a cell that has one below it. Gives the count."""
    cdef int x = x0, y = y0, dx = 1, dy = 0, first = corners.size(), i
    while True:
        if dx == 1:
            mark(marks, x, y)[0] |= TRACED
        if not mark(marks, x + dx, y + dy)[0] & FREE:
            corners.push_back(Corner(x, y, dx + dy, dy - dx, 0, 0, ring))
            dx, dy = -dy, dx
        else:
            x, y = x + dx, y + dy
            if mark(marks, x + dy, y - dx)[0] & FREE:
                corners.push_back(Corner(x, y, dy - dx, -dx - dy, 0, 0, ring))
                dx, dy = dy, -dx
                x, y = x + dx, y + dy
        if x == x0 and y == y0 and dx == 1:
            break
    cdef int last = corners.size() - 1
    for i in range(first, last + 1):
        corners[i].before = i - 1 if i > first else last
        corners[i].after = i + 1 if i < last else first
        mark(marks, corners[i].x, corners[i].y)[0] += ONE_CORNER
    return last + 1 - first


cdef inline double turn(Corner a, Corner b, Corner c) noexcept nogil:
    return <double>(b.x - a.x) * (c.y - a.y) - <double>(b.y - a.y) * (c.x - a.x)


cdef inline bint coincide(Corner a, Corner b) noexcept nogil:
    return a.x == b.x and a.y == b.y


cdef inline double offset(Corner a, Corner c, Corner b) noexcept nogil:
    """The distance from b to the segment from a to c."""
    cdef double dx = c.x - a.x, dy = c.y - a.y, x = b.x - a.x, y = b.y - a.y
    cdef double share = min(max((x * dx + y * dy) / (dx * dx + dy * dy), 0.0), 1.0)
    return sqrt((x - share * dx) * (x - share * dx) + (y - share * dy) * (y - share * dy))


cdef bint holds_only_itself(Marks marks, Corner a, Corner b, Corner c) noexcept nogil:
    """Whether a thin triangle, edges included, holds no pinned centre and no further corner."""
    cdef bint steep = fabs(c.y - a.y) > fabs(c.x - a.x)
    cdef double slope = <double>(c.x - a.x) / (c.y - a.y) if steep else (
        <double>(c.y - a.y) / (c.x - a.x)
    )
    cdef int first = min(a.y, b.y, c.y) if steep else min(a.x, b.x, c.x)
    cdef int last = max(a.y, b.y, c.y) if steep else max(a.x, b.x, c.x)
    cdef int low = min(a.x, b.x, c.x) if steep else min(a.y, b.y, c.y)
    cdef int high = max(a.x, b.x, c.x) if steep else max(a.y, b.y, c.y)
    cdef int along, across, found = 0
    cdef double middle, reach = 1.5 * DEEPEST_CUT
    cdef Corner at = a
    for along in range(first, last + 1):
        middle = a.x + (along - a.y) * slope if steep else a.y + (along - a.x) * slope
        for across in range(
            max(<int>ceil(middle - reach), low), min(<int>floor(middle + reach), high) + 1
        ):
            at.x, at.y = across if steep else along, along if steep else across
            if turn(a, b, at) >= 0 and turn(b, c, at) >= 0 and turn(c, a, at) >= 0:
                if mark(marks, at.x, at.y)[0] & PINNED:
                    return False
                found += mark(marks, at.x, at.y)[0] // ONE_CORNER
    return found == 3


cdef bint can_cut(
    Marks marks, vector[Corner]& corners, int index, int first, int count
) noexcept nogil:
    """Only a shallow pocket of free space is cut off, so no door closes and no wall shrinks."""
    cdef Corner b = corners[index], a = corners[b.before], c = corners[b.after]
    if turn(a, b, c) < 0 or coincide(a, b) or coincide(b, c) or coincide(a, c):
        return False
    cdef int i = b.before
    while i != b.after:
        if offset(a, c, corners[i]) > DEEPEST_CUT:
            return False
        i = first + (i + 1 - first) % count
    return holds_only_itself(marks, a, b, c)


cdef void simplify(Marks marks, vector[Corner]& corners, int first, int count) noexcept nogil:
    cdef int left = count, left_before = count + 1, i, just_moved
    cdef Corner* b
    while left < left_before:
        left_before, just_moved = left, -1
        for i in range(first, first + count):
            b = &corners[i]
            # Every other corner in a round, so that the edges double rather than creep.
            if b.before < 0 or i == just_moved or left <= FEWEST_CORNERS:
                continue
            if can_cut(marks, corners, i, first, count):
                corners[b.before].after, corners[b.after].before = b.after, b.before
                mark(marks, b.x, b.y)[0] -= ONE_CORNER
                b.before, just_moved = -1, b.after
                left -= 1


def outline_corners(free, pinned):
    """Rows of column, row, the two signs of the blocked side, and the number of the ring."""
    padded = np.pad(free, 1).astype(np.uint8, order="C")
    padded[pinned[:, 1] + 1, pinned[:, 0] + 1] |= PINNED
    cdef unsigned char[:, ::1] cells = padded
    cdef Marks marks = Marks(&cells[0, 0], cells.shape[1])
    cdef vector[Corner] corners
    cdef vector[int] counts
    cdef int x, y, count, first = 0
    with nogil:
        for y in range(1, cells.shape[0] - 1):
            for x in range(1, cells.shape[1] - 1):
                if cells[y, x] & (FREE | TRACED) == FREE and not cells[y - 1, x] & FREE:
                    counts.push_back(trace(marks, x, y, counts.size(), corners))
        for count in counts:
            simplify(marks, corners, first, count)
            first += count
    if corners.empty():
        return np.empty((0, 5), dtype=np.int64)
    rows = np.asarray(<int[:7 * corners.size()]><int*>corners.data()).reshape(-1, 7)
    return rows[rows[:, 4] >= 0][:, [0, 1, 2, 3, 6]] - np.array([1, 1, 0, 0, 0], dtype=np.int64)
