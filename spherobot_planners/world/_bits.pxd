# Exact geometry on a grid held as one bit a cell. Lengths are in cells; cell (x, y) is the square
# from (x, y) to (x + 1, y + 1). Each row has a set word at both ends, and a set row lies below and
# above, so that every scan stops at the edge of the map.

from libc.math cimport fabs, sqrt
from libc.stdint cimport uint64_t

cdef extern from *:
    int lowest_bit "__builtin_ctzll"(uint64_t) noexcept nogil
    int leading_zeros "__builtin_clzll"(uint64_t) noexcept nogil

cdef struct Plane:
    uint64_t* words
    Py_ssize_t stride
    int width, height

cdef struct Bits:
    Plane rows, columns  # the same cells twice, so that both axes scan a word at a time

cdef struct Spot:
    double x, y


cdef inline Bits bits_of(const uint64_t[:, ::1] rows, const uint64_t[:, ::1] columns) noexcept:
    cdef int width = columns.shape[0] - 2, height = rows.shape[0] - 2
    return Bits(
        Plane(<uint64_t*>&rows[1, 1], rows.shape[1], width, height),
        Plane(<uint64_t*>&columns[1, 1], columns.shape[1], height, width),
    )


cdef inline uint64_t* row_of(const Plane* plane, int y) noexcept nogil:
    return plane.words + y * plane.stride


cdef inline bint is_set(const Plane* plane, int x, int y) noexcept nogil:
    return (row_of(plane, y)[x >> 6] >> (x & 63)) & 1


cdef inline int next_set(const uint64_t* row, int x) noexcept nogil:
    """The first set bit at or after x."""
    cdef int index = x >> 6
    cdef uint64_t word = row[index] >> (x & 63)
    if word:
        return x + lowest_bit(word)
    index += 1
    while not row[index]:
        index += 1
    return index * 64 + lowest_bit(row[index])


cdef inline int previous_set(const uint64_t* row, int x) noexcept nogil:
    """The last set bit at or before x."""
    cdef int index = x >> 6
    cdef uint64_t word = row[index] << (63 - (x & 63))
    if word:
        return x - leading_zeros(word)
    index -= 1
    while not row[index]:
        index -= 1
    return index * 64 + 63 - leading_zeros(row[index])


cdef inline double distance(Spot a, Spot b) noexcept nogil:
    return sqrt((a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y))


cdef inline Spot between(Spot a, Spot b, double share) noexcept nogil:
    return Spot(a.x + share * (b.x - a.x), a.y + share * (b.y - a.y))


cdef inline double clearance(const Bits* bits, Spot at, double limit) noexcept nogil:
    """The distance to the nearest set cell, or `limit` if that is less."""
    cdef const Plane* plane = &bits.rows
    if not (0 < at.x < plane.width and 0 < at.y < plane.height):
        return 0
    cdef int x = <int>at.x, y, step
    cdef double best = limit * limit, across, along
    for step in range(-1, 2, 2):
        y = <int>at.y + (step > 0)
        along = y - at.y if step > 0 else 0
        while along * along < best:
            across = min(
                next_set(row_of(plane, y), x) - at.x, at.x - 1 - previous_set(row_of(plane, y), x)
            )
            across = max(across, 0.0)
            best = min(best, across * across + along * along)
            y += step
            along = y - at.y if step > 0 else at.y - y - 1
    return sqrt(best) if best < limit * limit else limit


cdef inline double _half_chord(double radius, double offset) noexcept nogil:
    return sqrt(max(radius * radius - offset * offset, 0.0))


cdef inline bint _sweeps_no_bit(const Plane* plane, Spot a, Spot b, double radius) noexcept nogil:
    # The swept disc is convex, so in each row it covers one run of cells.
    if a.y > b.y:
        a, b = b, a
    cdef double length = distance(a, b), dx = b.x - a.x, dy = b.y - a.y
    cdef double slope = dx / dy if dy > 0 else 0
    cdef double nx = radius * dy / length if length > 0 else 0
    cdef double ny = -radius * dx / length if length > 0 else 0
    cdef double rightmost = b.y if dx > 0 else a.y, leftmost = a.y if dx > 0 else b.y
    cdef double level, left, right
    cdef int y, first, last, index
    cdef const uint64_t* row
    cdef uint64_t word
    for y in range(<int>(a.y - radius), <int>(b.y + radius) + 1):
        level = min(max(rightmost, <double>y), y + 1.0)
        if level >= b.y + ny:
            right = b.x + _half_chord(radius, level - b.y)
        elif level <= a.y + ny:
            right = a.x + _half_chord(radius, level - a.y)
        else:
            right = a.x + nx + (level - a.y - ny) * slope
        level = min(max(leftmost, <double>y), y + 1.0)
        if level >= b.y - ny:
            left = b.x - _half_chord(radius, level - b.y)
        elif level <= a.y - ny:
            left = a.x - _half_chord(radius, level - a.y)
        else:
            left = a.x - nx + (level - a.y + ny) * slope
        first, last = max(<int>left, 0), min(<int>right, plane.width)
        row = row_of(plane, y)
        index = first >> 6
        word = row[index] >> (first & 63) << (first & 63)
        while index < last >> 6:
            if word:
                return False
            index += 1
            word = row[index]
        if word << (63 - (last & 63)):
            return False
    return True


cdef inline bint is_clear(const Bits* bits, Spot a, Spot b, double radius) noexcept nogil:
    """Whether a disc can slide from a to b. An exact fit passes, unless the radius is 0."""
    radius = max(radius - 1e-10, 1e-11)
    cdef double right = bits.rows.width - radius, top = bits.rows.height - radius
    if not (radius < a.x < right and radius < b.x < right):
        return False
    if not (radius < a.y < top and radius < b.y < top):
        return False
    if fabs(b.y - a.y) <= fabs(b.x - a.x):
        return _sweeps_no_bit(&bits.rows, a, b, radius)
    return _sweeps_no_bit(&bits.columns, Spot(a.y, a.x), Spot(b.y, b.x), radius)
