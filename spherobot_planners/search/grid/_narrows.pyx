# distutils: language = c++
"""The middle lines of narrow places.

They are edges of the Voronoi diagram of the corners of blocked cells ("sites"). Every gap has a
saddle, half way between two sites. Climbing away from the obstacles on both sides of each saddle
gives lines that join exactly what a disc can join.
"""

from libc.math cimport fabs, floor, sqrt
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

import numpy as np

from spherobot_planners.world._bits cimport (
    Bits, Plane, Spot, between, bits_of, distance, leading_zeros, lowest_bit, next_set,
    previous_set, row_of,
)

cdef struct Span:
    int left, right

cdef struct Survey:
    Bits bits
    bint transposed
    double least, top  # the range of half-widths that count as narrow
    Spot low, high  # the box that saddles must lie in


cdef inline double dot(Spot origin, Spot a, Spot b) noexcept nogil:
    return (a.x - origin.x) * (b.x - origin.x) + (a.y - origin.y) * (b.y - origin.y)


cdef inline Span free_span(const uint64_t* row, int x, double reach) noexcept nogil:
    """The set bits nearest to x on either side, which need be right only within `reach`."""
    if reach >= 30:
        return Span(previous_set(row, x), next_set(row, x))
    cdef int index = (x - 32) >> 6, shift = (x - 32) & 63
    cdef uint64_t word = row[index] >> shift | row[index + 1] << 1 << (63 - shift) | 1ULL << 63 | 1
    return Span(x - leading_zeros(word << 31), x + lowest_bit(word >> 32))


cdef bint lacks(const Plane* plane, Spot at, double room) noexcept nogil:
    """Whether a set cell is nearer than `room` to a point on the map."""
    cdef double across, along
    cdef Span span
    cdef int y
    for y in range(max(<int>(at.y - room + 1) - 1, -1), min(<int>(at.y + room), plane.height) + 1):
        span = free_span(row_of(plane, y), <int>at.x, room)
        across = max(min(span.right - at.x, at.x - 1 - span.left), 0.0)
        along = max(y - at.y, at.y - 1 - y, 0.0)
        if across * across + along * along < room * room:
            return True
    return False


cdef inline Spot site_in_row(const Plane* plane, int y, Spot at, double reach) noexcept nogil:
    """Of the corners of row y's set cells, the nearest; it need be right only within `reach`."""
    cdef int x = min(max(<int>at.x, 0), plane.width), level = y + (at.y >= y + 0.5)
    cdef Span span = free_span(row_of(plane, y), x, reach)
    cdef int left = span.left + 1, right = span.right
    if right == x:
        return Spot(floor(at.x + 0.5), level)
    return Spot(right if right - at.x < at.x - left else left, level)


cdef bint find_site(const Plane* plane, Spot at, double within, Spot* site) noexcept nogil:
    """Find the site nearest to a point on the map, if one is strictly nearer than `within`."""
    cdef double best = within * within - 1e-8, start = best
    cdef int y, step
    cdef Spot found
    for step in range(-1, 2, 2):
        y = <int>at.y + (step > 0)
        while -1 <= y <= plane.height and max(fabs(y + 0.5 - at.y) - 0.5, 0.0) ** 2 < best:
            found = site_in_row(plane, y, at, within)
            if dot(at, found, found) < best:
                best, site[0] = dot(at, found, found), found
            y += step
    return best < start


cdef bint advance(
    const Plane* plane, Spot a, Spot b, Spot way, double top, Spot* end, Spot* third
) noexcept nogil:
    """Move along `way`, equally far from a and b, until `top` or until a third site is as near.

    Each site in the circle round the end pulls the end back. The part of the circle that lies
    ahead then only shrinks, so no row need be looked at again.
    """
    cdef double half = distance(a, b) / 2, above, below
    cdef double t = sqrt(max(top * top - half * half, 0.0) / (way.x * way.x + way.y * way.y))
    cdef Spot site, at = Spot((a.x + b.x) / 2 + t * way.x, (a.y + b.y) / 2 + t * way.y)
    cdef double radius = distance(at, a)
    cdef int y, step
    cdef bint met = False
    for step in range(-1, 2, 2):
        y = <int>a.y - (step < 0)
        while -1 <= y <= plane.height and step * (y + 0.5 - at.y) - 0.5 < radius:
            site = site_in_row(plane, y, at, top)
            if dot(at, site, site) < radius * radius - 1e-8:
                above, below = dot(site, a, b), way.x * (site.x - a.x) + way.y * (site.y - a.y)
                if below > 0 and above / (2 * below) < t:
                    t, third[0], met = above / (2 * below), site, True
                    # One division of whole numbers: a vertex is the same double by every way.
                    at.x = ((a.x + b.x) * below + way.x * above) / (2 * below)
                    at.y = ((a.y + b.y) * below + way.y * above) / (2 * below)
                    radius = distance(at, a)
                    continue
            y += step
    end[0] = at
    return met


cdef inline Spot normal(Spot a, Spot b, Spot behind) noexcept nogil:
    cdef Spot way = Spot(a.y - b.y, b.x - a.x)
    if way.x * (behind.x - a.x) + way.y * (behind.y - a.y) > 0:
        return Spot(-way.x, -way.y)
    return way


cdef int climb(
    const Plane* plane, Spot a, Spot b, Spot way, double top, vector[Spot]& line
) except -1 nogil:
    """Extend `line` to a local maximum of clearance, or past `top` to the centre of a cell."""
    cdef Spot end, third
    while advance(plane, a, b, way, top, &end, &third):
        line.push_back(end)
        if dot(a, b, third) <= 0:
            a, third = third, a
        elif dot(b, a, third) <= 0:
            b, third = third, b
        else:
            return 0
        way = normal(a, b, third)
    line.push_back(end)
    line.push_back(Spot(floor(end.x) + 0.5, floor(end.y) + 0.5))
    return 0


def ascent(rows, columns, double x, double y, double top):
    """The line from a free point on which the distance to the nearest site only grows."""
    cdef Bits bits = bits_of(rows, columns)
    cdef Spot start = Spot(x, y), a, b, way, end = start
    cdef vector[Spot] line
    line.push_back(start)
    if find_site(&bits.rows, start, top, &a) and advance(
        &bits.rows, a, a, Spot(x - a.x, y - a.y), top, &end, &b
    ):
        line.push_back(end)
        way = normal(a, b, Spot(2 * a.x - end.x, 2 * a.y - end.y))
        climb(&bits.rows, a, b, way, top, line)
        if distance(line.back(), between(a, b, 0.5)) < 1e-9:  # from half way, either side may rise
            climb(&bits.rows, a, b, Spot(-way.x, -way.y), top, line)
    else:
        line.push_back(end)
        line.push_back(Spot(floor(end.x) + 0.5, floor(end.y) + 0.5))
    return [(spot.x, spot.y) for spot in line]


cdef int bridge(const Survey* survey, Spot a, Spot b, vector[Spot]& out) except -1 nogil:
    """If a narrow gap lies between a and b, add (saddle, from, to) for each edge through it."""
    cdef Spot saddle = between(a, b, 0.5), spot
    cdef double half = distance(a, b) / 2
    if not survey.least - 1e-10 <= half < survey.top:
        return 0
    if not survey.low.x <= saddle.x <= survey.high.x:
        return 0
    if not survey.low.y <= saddle.y <= survey.high.y:
        return 0
    if lacks(&survey.bits.rows, saddle, half - 1e-9):
        return 0
    cdef vector[Spot] line
    cdef int side, k
    cdef size_t i
    for side in range(-1, 2, 2):
        line.assign(1, saddle)
        spot = Spot(side * (a.y - b.y), side * (b.x - a.x))
        climb(&survey.bits.rows, a, b, spot, survey.top, line)
        for i in range(1, line.size()):
            if distance(line[i - 1], line[i]) > 0:
                for k in range(3):
                    spot = line[i + k - 2] if k else saddle
                    out.push_back(Spot(spot.y, spot.x) if survey.transposed else spot)
    return 0


cdef int bridge_upwards(const Survey* survey, int x, int y, vector[Spot]& out) except -1 nogil:
    """Bridge the gap straight above the site (x, y)."""
    cdef const Plane* columns = &survey.bits.columns
    cdef int level = min(next_set(row_of(columns, x - 1), y), next_set(row_of(columns, x), y))
    return bridge(survey, Spot(x, y), Spot(x, level), out)


cdef int bridge_obliquely(
    const Survey* survey, int x, int y, int side, vector[Spot]& out
) except -1 nogil:
    """Bridge the gaps above the site (x, y), towards its free `side`."""
    cdef const Plane* plane = &survey.bits.rows
    cdef int level, across, nearest = <int>(2 * survey.top) + 1
    for level in range(y, min(y + nearest, plane.height)):
        if side > 0:
            across = free_span(row_of(plane, level), x, nearest).right - x
        else:
            across = x - 1 - free_span(row_of(plane, level), x - 1, nearest).left
        if across == 0:
            break
        if across < nearest:
            nearest = across
            if level > y:
                bridge(survey, Spot(x, y), Spot(x + side * across, level), out)
    return 0


cdef inline uint64_t set_in_any(const Plane* plane, int low, int high, int index) noexcept nogil:
    """The cells of a word that are set in some row from `low` to just under `high`."""
    cdef uint64_t found = 0
    cdef int y
    for y in range(low, min(high, plane.height + 1)):
        found |= row_of(plane, y)[index]
    return found


cdef inline uint64_t facing_a_gap(const Survey* survey, int y, int index) noexcept nogil:
    """The cells of a word whose next set cell upwards is at a narrow distance, or just less."""
    cdef const Plane* plane = &survey.bits.rows
    cdef int nearest = y + <int>(2 * survey.least), farthest = y + <int>(2 * survey.top)
    cdef uint64_t near = set_in_any(plane, nearest, farthest + 1, index)
    return near & ~set_in_any(plane, y, nearest, index) if near else 0


cdef inline uint64_t open_diagonally(
    const Survey* survey, int y, int index, int side, uint64_t ends
) noexcept nogil:
    """Those `ends` of walls whose corner has a free diagonal, up and towards `side`.

    Every disc that touches the corner from there covers that diagonal as far as its radius.
    """
    cdef const Plane* plane = &survey.bits.rows
    cdef const uint64_t* row
    cdef int step
    for step in range(1, min(<int>survey.least, plane.height - y, 62) + 2):
        row = row_of(plane, y + step - 1) + index
        if side > 0:
            ends &= ~(row[0] >> step | row[1] << 64 - step)
        else:
            ends &= ~(row[0] << step | (row - 1)[0] >> 64 - step)
    return ends


cdef int bridge_all(const Survey* survey, vector[Spot]& out) except -1 nogil:
    cdef const Plane* plane = &survey.bits.rows
    cdef int reach = <int>survey.top + 2, x, y, index
    cdef int first = max(<int>survey.low.x - reach, 0) >> 6
    cdef int last = min(<int>survey.high.x + reach, plane.width) >> 6
    cdef uint64_t tops, left_ends, right_ends, left_gaps, right_gaps, gaps, cell
    cdef const uint64_t* below
    for y in range(max(<int>survey.low.y - reach, 0), min(<int>survey.high.y + 1, plane.height)):
        for index in range(first, last + 1):
            below = row_of(plane, y - 1) + index
            tops = below[0] & ~row_of(plane, y)[index]
            if not tops:
                continue
            left_ends = ~(below[0] << 1 | (below - 1)[0] >> 63)
            right_ends = ~(below[0] >> 1 | below[1] << 63)
            # Most tops lie along a wall with nothing near. The word's outer corners are not judged.
            gaps = facing_a_gap(survey, y, index)
            left_gaps = gaps | gaps << 1 | 1
            right_gaps = (gaps | gaps >> 1 | 1ULL << 63) & right_ends
            if survey.transposed:  # oblique gaps are all found the other way up
                left_ends = right_ends = 0
            else:
                left_ends = open_diagonally(survey, y, index, -1, left_ends)
                right_ends = open_diagonally(survey, y, index, 1, right_ends)
            tops &= left_gaps | right_gaps | left_ends | right_ends
            while tops:
                x, cell = index * 64 + lowest_bit(tops), tops & -tops
                tops ^= cell
                if cell & left_gaps:
                    bridge_upwards(survey, x, y, out)
                if cell & left_ends:
                    bridge_obliquely(survey, x, y, -1, out)
                if cell & right_gaps:
                    bridge_upwards(survey, x + 1, y, out)
                if cell & right_ends:
                    bridge_obliquely(survey, x + 1, y, 1, out)
    return 0


def bridges(rows, columns, double least, double top, low, high, double narrow, double toll):
    """For the gaps whose saddles lie in a box: the saddle of each link, and the links.

    A link is x0, y0, x1, y1 and its `Roadmap.penalty`, for which `narrow` is the least roomy
    clearance.
    """
    cdef Survey up = Survey(
        bits_of(rows, columns), False, least, top, Spot(low[0], low[1]), Spot(high[0], high[1])
    )
    cdef Survey right = Survey(
        Bits(up.bits.columns, up.bits.rows), True, least, top,
        Spot(low[1], low[0]), Spot(high[1], high[0]),
    )
    cdef vector[Spot] out
    with nogil:
        bridge_all(&up, out)
        bridge_all(&right, out)
    found = np.empty((out.size() // 3, 2)), np.empty((out.size() // 3, 5))
    cdef double[:, ::1] saddles = found[0], links = found[1]
    cdef Spot a, b = Spot(-1, -1)
    cdef bint a_narrow, b_narrow = False
    cdef Py_ssize_t i
    with nogil:
        for i in range(links.shape[0]):
            a = out[3 * i + 1]
            a_narrow = b_narrow if distance(a, b) == 0 else lacks(&up.bits.rows, a, narrow)
            b = out[3 * i + 2]
            b_narrow = lacks(&up.bits.rows, b, narrow)
            saddles[i, 0], saddles[i, 1] = out[3 * i].x, out[3 * i].y
            links[i, 0], links[i, 1], links[i, 2], links[i, 3] = a.x, a.y, b.x, b.y
            links[i, 4] = (a_narrow or b_narrow) * distance(a, b) + (a_narrow != b_narrow) * toll
    return found
