# distutils: language = c++
"""Shortens a route. Every new segment passes the exact test of clearance before it is taken."""

cimport cython
from libcpp.algorithm cimport reverse
from libcpp.vector cimport vector

from spherobot_planners.world._bits cimport (
    Bits, Spot, between, bits_of, clearance, distance, is_clear,
)

ctypedef vector[Spot] Line

cdef enum:
    PATIENCE = 3  # hidden points to look past, which finds ways on an obstacle's other side

cdef struct Job:
    Bits bits
    double radius, roomy  # the least clearance, and the clearance with the margin
    int rounds


cdef double length_of(Line& line) noexcept nogil:
    cdef double total = 0
    cdef size_t i
    for i in range(1, line.size()):
        total += distance(line[i - 1], line[i])
    return total


cdef inline double offset(Spot a, Spot b, Spot point) noexcept nogil:
    """The distance from a point to a segment."""
    cdef double dx = b.x - a.x, dy = b.y - a.y, square = dx * dx + dy * dy
    cdef double share = ((point.x - a.x) * dx + (point.y - a.y) * dy) / square if square else 0
    return distance(point, between(a, b, min(max(share, 0.0), 1.0)))


cdef inline int extend(Line& line, Spot point) except -1 nogil:
    """Append a point, leaving out repeats and the insides of straight runs."""
    cdef size_t size = line.size()
    if size and distance(line.back(), point) < 1e-12:
        return 0
    if size > 1 and offset(line[size - 2], point, line.back()) < 1e-12:
        line.pop_back()
    line.push_back(point)
    return 0


cdef Spot last_in_sight(
    const Bits* bits, Spot eye, Spot seen, Spot hidden, double radius, double step
) noexcept nogil:
    """Bisect from a point that `eye` sees to one that it does not, to within `step` across."""
    cdef Spot middle
    cdef double length = distance(seen, hidden)
    cdef double across = length if distance(eye, seen) == 0 else offset(eye, hidden, seen)
    while across > step or length > 16 * step:
        middle = between(seen, hidden, 0.5)
        if is_clear(bits, eye, middle, radius):
            seen = middle
        else:
            hidden = middle
        across, length = across / 2, length / 2
    return seen


cdef int skip_ahead(const Job* job, Line& line, double step) except -1 nogil:
    """From each point go straight to the last one in sight, then turn the line round."""
    cdef Line out
    cdef Spot eye = line[0]
    cdef size_t last = line.size() - 1, seen = min(<size_t>1, last), i
    out.push_back(eye)
    while True:
        i = seen + 1
        while i <= min(seen + PATIENCE, last):
            if is_clear(&job.bits, eye, line[i], job.roomy):
                seen = i
            i += 1
        if seen == last:
            break
        eye = last_in_sight(&job.bits, eye, line[seen], line[seen + 1], job.roomy, step)
        extend(out, eye)
        seen += 1
    extend(out, line[last])
    reverse(out.begin(), out.end())
    line.swap(out)
    return 0


cdef int cut_corners(const Job* job, Line& line, bint narrow) except -1 nogil:
    """Replace each corner by the widest bevel that is clear, where that is worth a point.

    With `narrow`, only sharp corners are cut, by short bevels as clear as their own two ends.
    """
    cdef Line out
    cdef Spot before, corner, after, a, b
    cdef double back, ahead, gain, low, high, reach, room = job.roomy
    cdef double least_gain = 0.01 + 0.005 * job.roomy
    cdef size_t i
    out.push_back(line[0])
    for i in range(1, line.size() - 1):
        before, corner, after = out.back(), line[i], line[i + 1]
        back, ahead = distance(before, corner), distance(corner, after)
        low, high = 0, min(back, ahead)
        if high < 1e-9:
            extend(out, corner)
            continue
        gain = 2 - distance(between(corner, before, 1 / back), between(corner, after, 1 / ahead))
        if narrow:
            high = min(high, job.roomy) if gain > 0.3 else 0  # turns of over 60 degrees
        reach = high  # then the least that is worth while, then by halves
        while (high - low) * gain > least_gain:
            a, b = between(corner, before, reach / back), between(corner, after, reach / ahead)
            if narrow:
                room = clearance(&job.bits, a, clearance(&job.bits, b, job.roomy))
            if room >= job.radius - 1e-10 and is_clear(&job.bits, a, b, room):
                low = reach
            elif low or reach == high:
                high = reach
            else:
                break
            reach = (low + high) / 2 if low else least_gain / gain
        extend(out, between(corner, before, low / back))
        extend(out, between(corner, after, low / ahead))
    extend(out, line.back())
    line.swap(out)
    return 0


cdef int pull_taut(const Job* job, Line& line) except -1 nogil:
    cdef double before, after = length_of(line), step
    cdef int turn
    if line.size() < 3:
        return 0
    if is_clear(&job.bits, line[0], line.back(), job.roomy):
        line.erase(line.begin() + 1, line.end() - 1)
        return 0
    for turn in range(job.rounds):
        step = 0.25 if turn == 0 else 0.05
        if turn:
            cut_corners(job, line, False)
        skip_ahead(job, line, step)
        skip_ahead(job, line, step)
        before, after = after, length_of(line)
        if line.size() < 3 or (turn and before - after < 2e-4 * after):
            break
    return 0


cdef int straighten(
    const Job* job, Line& line, size_t first, size_t last, Line& out
) except -1 nogil:
    """Add a narrow stretch without its wiggles, staying in the middle and losing no clearance."""
    cdef double least = job.roomy, worst = -1, off
    cdef size_t i, split = first
    for i in range(first, last + 1):
        least = clearance(&job.bits, line[i], least)
        off = offset(line[first], line[last], line[i])
        if first < i < last and off > worst:
            worst, split = off, i
    if split == first or (
        worst < 0.25 and least >= job.radius - 1e-10
        and is_clear(&job.bits, line[first], line[last], least)
    ):
        return extend(out, line[last])
    straighten(job, line, first, split, out)
    return straighten(job, line, split, last, out)


cdef int ease_start(const Job* job, Line& line) except -1 nogil:
    """From a start inside the margin, slant away from the wall; then turn the line round."""
    cdef double least = clearance(&job.bits, line[0], job.roomy), left = 2 * job.roomy, length
    cdef size_t i = 1, kept = 0
    cdef Spot point, best
    if job.radius - 1e-6 <= least < job.roomy - 1e-10:
        while i < line.size() and left > 0:
            length = distance(line[i - 1], line[i])
            point = line[i] if length <= left else between(line[i - 1], line[i], left / length)
            least = clearance(&job.bits, point, least)
            if is_clear(&job.bits, line[0], point, least) and least >= job.radius - 1e-6:
                best, kept = point, i + (length <= left)
            left -= length
            i += 1
    if kept > 1:
        line[kept - 1] = best
        line.erase(line.begin() + 1, line.begin() + (kept - 1))
    reverse(line.begin(), line.end())
    return 0


cdef int finish(const Job* job, Line& stretch, bint roomy, Line& out) except -1 nogil:
    cdef Spot point
    if roomy:
        pull_taut(job, stretch)
        for point in stretch:
            extend(out, point)
    else:
        straighten(job, stretch, 0, stretch.size() - 1, out)
    point = stretch.back()
    stretch.assign(1, point)
    return 0


cdef int shorten(const Job* job, Line& line, Line& out) except -1 nogil:
    """Pull the roomy stretches taut, and only straighten the narrow ones between them."""
    cdef Line stretch
    cdef bint roomy = True, all_roomy = True
    cdef Spot a, b
    cdef size_t i
    stretch.push_back(line[0])
    out.push_back(line[0])
    for i in range(1, line.size()):
        a, b = line[i - 1], line[i]
        if not is_clear(&job.bits, a, b, job.roomy):
            if roomy:
                if is_clear(&job.bits, a, a, job.roomy):
                    extend(stretch, last_in_sight(&job.bits, a, a, b, job.roomy, 0.02))
                finish(job, stretch, True, out)
                roomy = all_roomy = False
            if not is_clear(&job.bits, b, b, job.roomy):
                extend(stretch, b)
                continue
            extend(stretch, last_in_sight(&job.bits, b, b, a, job.roomy, 0.02))
        if not roomy:
            finish(job, stretch, False, out)
            roomy = True
        extend(stretch, b)
    finish(job, stretch, roomy, out)
    if not all_roomy and out.size() > 2:
        ease_start(job, out)
        ease_start(job, out)
        # The middle line of a junction can run into a side opening and back.
        for i in range(3):
            cut_corners(job, out, True)
    return 0


@cython.auto_pickle(False)
cdef class Smoother:
    cdef object storage
    cdef Job job

    def __init__(self, rows, columns, double radius, double roomy):
        self.storage, self.job = (rows, columns), Job(bits_of(rows, columns), radius, roomy, 0)

    def smooth(self, points, int rounds):
        cdef Job job = self.job
        cdef Line line, out
        cdef size_t i
        job.rounds = rounds
        for point in points:
            extend(line, Spot(point[0], point[1]))
        if not line.empty():
            with nogil:
                shorten(&job, line, out)
        return [(out[i].x, out[i].y) for i in range(out.size())]
