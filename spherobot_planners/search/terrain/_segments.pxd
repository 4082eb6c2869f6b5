from libc.math cimport INFINITY, sqrt

from spherobot_planners.search.terrain._borders cimport BorderIndex
from spherobot_planners.world._bits cimport Bits, Spot

cdef enum:
    MOST_MODES = 8

cdef struct Rates:
    # What a metre costs one mode on one kind of ground; `table` goes by the slope's sine.
    const double* table
    double lowest, highest, per_sine, idle, factor
    double coasting  # the gradient at which the motor neither drives nor brakes


cdef inline double step_cost(const Rates* rates, double run, double rise) noexcept nogil:
    """Past a slope limit a step costs more than the zigzag that gains its height at the limit."""
    cdef double length = sqrt(run * run + rise * rise), sine = rise / length, limit
    if not rates.lowest <= sine <= rates.highest:
        if sine != sine:
            return INFINITY if length != 0 else 0
        limit = rates.highest if sine > 0 else rates.lowest
        length, sine = length * (3 * sine / limit - 2), limit
    cdef double place = (sine - rates.lowest) * rates.per_sine
    cdef const double* below = rates.table + <int>place
    cdef double rate = below[0] + (place - <int>place) * (below[1] - below[0])
    return length * (rate + rates.idle) * rates.factor


cdef inline double height_too_steep(const Rates* rates, double run, double rise) noexcept nogil:
    """By how many metres a step rises or falls more than its length allows."""
    cdef double length = sqrt(run * run + rise * rise)
    return max(rise - rates.highest * length, rates.lowest * length - rise, 0.0)


cdef inline double half_turn_tangent(Spot a, Spot b, Spot c) noexcept nogil:
    """An arc of radius R round the corner b begins R times this before it. At most 20."""
    cdef double ax = b.x - a.x, ay = b.y - a.y, bx = c.x - b.x, by = c.y - b.y
    cdef double lengths = sqrt((ax * ax + ay * ay) * (bx * bx + by * by)), dot = ax * bx + ay * by
    return sqrt(max(lengths - dot, 0.0) / max(lengths + dot, lengths / 200)) if lengths else 0


cdef class SegmentCosts:
    cdef const double[:, ::1] heights, tables, limits
    cdef const double[::1] speeds, speed_limits, changes
    cdef const int[:, ::1] models, totals
    cdef const unsigned char[:, ::1] allowed
    cdef object clearance
    cdef Bits bits
    cdef BorderIndex borders, barrier
    cdef Spot origin, east, size
    cdef int columns, rows, modes
    cdef bint level, straight
    cdef double square, radius, roomy, idle, turning_radius
    cdef readonly double level_cost

    cdef Spot in_map(self, Spot at) noexcept nogil
    cdef double height_at(self, Spot at) noexcept nogil
    cdef int code_at(self, Spot at) noexcept nogil
    cdef bint rates_of(self, int code, int mode, Rates* rates) noexcept nogil
    cdef void costs(
        self, Spot a, Spot b, int mode, double grace, double steep_price, double* out
    ) noexcept nogil
    cdef double crowding(self, Spot a, Spot b) noexcept nogil
    cdef bint is_open(self, Spot a, Spot b) noexcept nogil
    cdef void _change(self, double* costs) noexcept nogil
    cdef double _piece(self, Spot a, Spot b, const Rates* rates, double steep_price) noexcept nogil
    cdef bint _is_clear(self, Spot a, Spot b, double radius) noexcept nogil
    cdef double _tight_length(self, Spot a, Spot b, int halvings) noexcept nogil
