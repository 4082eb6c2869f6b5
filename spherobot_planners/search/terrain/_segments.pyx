"""What a straight line costs: over the surface, through zones, and in the best modes.

Points are metres in the frame of the cells, from their lower-left corner.
"""

from libc.math cimport INFINITY, NAN, cos, fabs, floor, sin, sqrt

from spherobot_planners.world._bits cimport Spot, between, bits_of, distance, is_clear

cdef double GAUSS = 0.5773502691896258  # where two samples best sum up an interval from -1 to 1
cdef double BUMP = 0.03  # cells of height by which a stretch may be too steep, and still be taken
cdef double TIGHT_PRICE = 2  # a metre within the safety margin costs this many level metres more
cdef double SHORE_FACTOR = 2  # so that a route crosses a shore, but does not brush it


cdef class SegmentCosts:
    """See `ground_search.py` for the arguments, and `costing.py` for what a point's code means."""

    def __init__(
        self, *, heights, cell_size, origin, straight, blocked_totals, clearance, square, radius,
        roomy, turning_radius, barrier, borders, tables, limits, models, allowed, speeds,
        speed_limits, idle, changes, level_cost,
    ):
        self.level, self.straight = heights is None, straight
        if heights is not None:
            self.heights = heights
        self.rows, self.columns = blocked_totals.shape[0] - 1, blocked_totals.shape[1] - 1
        self.size, self.origin = Spot(cell_size[0], cell_size[1]), Spot(origin[0], origin[1])
        self.east = Spot(cos(origin[2]), sin(origin[2]))
        self.totals, self.clearance, self.square = blocked_totals, clearance, square
        self.bits = bits_of(clearance.rows, clearance.columns)
        self.radius, self.roomy, self.turning_radius = radius, roomy, turning_radius
        self.barrier, self.borders, self.tables, self.limits = barrier, borders, tables, limits
        self.models, self.allowed, self.modes = models, allowed, len(speeds)
        self.speeds, self.speed_limits, self.idle = speeds, speed_limits, idle
        self.changes, self.level_cost = changes, level_cost

    cdef Spot in_map(self, Spot at) noexcept nogil:
        return Spot(
            self.origin.x + at.x * self.east.x - at.y * self.east.y,
            self.origin.y + at.x * self.east.y + at.y * self.east.x,
        )

    cdef double height_at(self, Spot at) noexcept nogil:
        return 0 if self.level else bilinear(self, at.x / self.size.x, at.y / self.size.y)

    cdef int code_at(self, Spot at) noexcept nogil:
        return 0 if self.borders is None else self.borders.code_at(self.in_map(at))

    cdef bint rates_of(self, int code, int mode, Rates* rates) noexcept nogil:
        """Fills in `rates`, and tells whether the mode may be used there."""
        cdef int model = self.models[code & 255, mode]
        rates.table = &self.tables[model, 0]
        rates.lowest, rates.highest = self.limits[model, 0], self.limits[model, 1]
        rates.coasting = self.limits[model, 2]
        rates.per_sine = (self.tables.shape[1] - 2) / (rates.highest - rates.lowest)
        rates.idle = self.idle / min(self.speeds[mode], self.speed_limits[code >> 17])
        rates.factor = SHORE_FACTOR if code & (256 | 512 << mode) else 1
        return self.allowed[code & 255, mode]

    cdef void costs(
        self, Spot a, Spot b, int mode, double grace, double steep_price, double* out
    ) noexcept nogil:
        """The least cost of leaving a in `mode`, and being at b in each mode. Obstacles aside.

        The first `grace` metres may be driven in `mode` on any surface. Each metre of height
        by which the line is too steep adds `steep_price`.
        """
        cdef Rates rates
        cdef double begin = 0, end = 1, length = distance(a, b), rise = 0, piece
        cdef int other, code
        for other in range(self.modes):
            out[other] = 0 if other == mode else INFINITY
        if self.straight:
            rise = self.height_at(b) - self.height_at(a)
        while begin < 1 and length > 1e-9:
            if self.borders is not None:
                end = self.borders.next_cut(self.in_map(a), self.in_map(b), begin)
            code = self.code_at(between(a, b, (begin + end) / 2))
            self._change(out)
            for other in range(self.modes):
                if not self.rates_of(code, other, &rates):
                    if other != mode or end * length > grace:
                        out[other] = INFINITY
                        continue
                if self.straight or self.level:
                    piece = step_cost(&rates, length, rise)
                    if height_too_steep(&rates, length, rise):
                        piece += steep_price * height_too_steep(&rates, length, rise)
                    out[other] += piece * (end - begin)
                else:
                    out[other] += self._piece(
                        between(a, b, begin), between(a, b, end), &rates, steep_price
                    )
            begin = end
        self._change(out)

    cdef double crowding(self, Spot a, Spot b) noexcept nogil:
        """What obstacles add: 0 with room to spare, and inf if the robot would touch one."""
        if self.is_open(a, b) or self._is_clear(a, b, self.roomy):
            return 0
        if not self._is_clear(a, b, self.radius):
            return INFINITY
        return TIGHT_PRICE * self.level_cost * self._tight_length(a, b, 7)

    cdef bint is_open(self, Spot a, Spot b) noexcept nogil:
        """Quickly true if there is surely room to spare all over the box between two corners."""
        cdef double reach = self.roomy + 1e-6 * self.square
        if self.square < self.size.x or self.square < self.size.y:
            reach += self.square  # the squares that cover oblong cells overhang them
        cdef double left = (min(a.x, b.x) - reach) / self.size.x
        cdef double right = (max(a.x, b.x) + reach) / self.size.x
        cdef double low = (min(a.y, b.y) - reach) / self.size.y
        cdef double high = (max(a.y, b.y) + reach) / self.size.y
        if not (left > 0 and low > 0 and right < self.columns and high < self.rows):
            return False
        if (
            self.totals[<int>high + 1, <int>right + 1] + self.totals[<int>low, <int>left]
            != self.totals[<int>high + 1, <int>left] + self.totals[<int>low, <int>right + 1]
        ):
            return False
        return self.barrier is None or not self.barrier.any_near(
            self.in_map(between(a, b, 0.5)), self.in_map(between(a, b, 0.5)),
            distance(a, b) / 2 + reach,
        )

    cdef void _change(self, double* costs) noexcept nogil:
        cdef double least = INFINITY
        cdef int mode
        for mode in range(self.modes):
            least = min(least, costs[mode])
        for mode in range(self.modes):
            costs[mode] = min(costs[mode], least + self.changes[mode])

    cdef double _piece(self, Spot a, Spot b, const Rates* rates, double steep_price) noexcept nogil:
        """Between four centres the height along a line is a parabola, which two slopes sum up."""
        cdef double x = a.x / self.size.x, dx = b.x / self.size.x - x
        cdef double y = a.y / self.size.y, dy = b.y / self.size.y - y
        cdef double each_x = 1 / max(fabs(dx), 1e-12), next_x = to_next_centre(x, dx) * each_x
        cdef double each_y = 1 / max(fabs(dy), 1e-12), next_y = to_next_centre(y, dy) * each_y
        cdef double length = distance(a, b), last = bilinear(self, x, y)
        cdef double bump = BUMP * min(self.size.x, self.size.y), climb = 0, drop = 0, steep = 0
        cdef double total = 0, begin = 0, end, middle, height, run, rise, bend, along
        cdef int part
        while begin < 1:
            end = min(next_x, next_y, 1.0)
            if end == next_x:
                next_x += each_x
            if end == next_y:
                next_y += each_y
            if end < 1 and (end - begin) * length < 1e-6:
                continue
            middle, height = (begin + end) / 2, bilinear(self, x + end * dx, y + end * dy)
            run, rise = (end - begin) * length, height - last
            bend = last + height - 2 * bilinear(self, x + middle * dx, y + middle * dy)
            if fabs(bend) < 1e-3 * run:
                total += step_cost(rates, run, rise)
            elif fabs(rise - rates.coasting * run) > 2 * fabs(bend):
                total += step_cost(rates, run / 2, rise / 2 - GAUSS * bend)
                total += step_cost(rates, run / 2, rise / 2 + GAUSS * bend)
            else:  # the cost has a kink here, which a route would learn to hide between two samples
                for part in range(-5, 6, 2):
                    total += step_cost(rates, run / 6, rise / 6 + part * bend / 18)
            if climb or drop or not rates.lowest * run < rise < rates.highest * run:
                along = sqrt(run * run + rise * rise)
                climb = max(climb + rise - rates.highest * along, 0.0)
                drop = max(drop - rise + rates.lowest * along, 0.0)
                steep = max(steep, climb - bump, drop - bump)
            begin, last = end, height
        return total + steep * steep_price if steep else total

    cdef bint _is_clear(self, Spot a, Spot b, double radius) noexcept nogil:
        cdef double side = self.square
        if not is_clear(
            &self.bits, Spot(a.x / side, a.y / side), Spot(b.x / side, b.y / side),
            max(radius / side - 5e-7, 1e-6),
        ):
            return False
        return self.barrier is None or self.barrier.is_clear(
            self.in_map(a), self.in_map(b), max(radius - 5e-7, 1e-6)
        )

    cdef double _tight_length(self, Spot a, Spot b, int halvings) noexcept nogil:
        """About how much of a line that is not all roomy lies within the safety margin."""
        cdef Spot middle = between(a, b, 0.5)
        cdef double length = 0
        if not halvings or distance(a, b) < self.roomy:
            return distance(a, b)
        if not self._is_clear(a, middle, self.roomy):
            length += self._tight_length(a, middle, halvings - 1)
        if not self._is_clear(middle, b, self.roomy):
            length += self._tight_length(middle, b, halvings - 1)
        return length


cdef inline double to_next_centre(double place, double way) noexcept nogil:
    """In cells, along one axis."""
    cdef double past = place - 0.5 - floor(place - 0.5)
    return 1 - past if way >= 0 else past


cdef inline double bilinear(SegmentCosts ground, double x, double y) noexcept nogil:
    """As `Terrain.height_at`, at a place in cells."""
    x = min(max(x - 0.5, 0.0), ground.columns - 1.0)
    y = min(max(y - 0.5, 0.0), ground.rows - 1.0)
    cdef int left = <int>x, low = <int>y, right = left + 1 < ground.columns, corner
    cdef const double* below = &ground.heights[low, left]
    cdef const double* above = below + ground.columns * (low + 1 < ground.rows)
    x, y = x - left, y - low
    cdef double south = below[0] + x * (below[right] - below[0])
    cdef double height = south + y * (above[0] + x * (above[right] - above[0]) - south)
    if height == height:
        return height
    cdef double total = 0, weights = 0, weight
    for corner in range(4):
        height = (above if corner & 2 else below)[right if corner & 1 else 0]
        weight = (x if corner & 1 else 1 - x) * (y if corner & 2 else 1 - y)
        if height == height:
            total, weights = total + weight * height, weights + weight
    return total / weights if weights > 0 else NAN
