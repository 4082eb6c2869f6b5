"""Frees a route from the lattice: drops corners, adds corners and moves them, while that pays."""

import numpy as np

from libc.math cimport INFINITY

from spherobot_planners.search.terrain._segments cimport (
    MOST_MODES, SegmentCosts, half_turn_tangent
)
from spherobot_planners.world._bits cimport Spot, between, distance

# Prices, in level metres: of a metre of height that is too steep, and of one that a turn lacks.
cdef double STEEP_PRICE = 1000
cdef double TIGHT_PRICE = 30

cdef struct Corner:
    Spot at
    int mode
    double leg  # the cost from the corner before

cdef struct Choices:
    # Three places for one corner. [j][k] is for place k here, after place j of the corner before.
    Spot[3] at
    double[3][3] legs, totals
    int[3][3] earlier


cdef class RoutePolish:
    """Takes rows of x, y and mode, as `RouteSearch.trace` gives. The ends stay where they are."""

    cdef SegmentCosts ground
    cdef unsigned char[::1] memory
    cdef Corner* corners
    cdef int count
    cdef double grace
    cdef public double turn_price
    """What a right angle costs the robot, beyond the two legs."""

    def __init__(self, SegmentCosts ground, const double[:, :] route, double grace):
        cdef int i
        self.ground, self.grace, self.count = ground, grace, route.shape[0]
        self._allocate(self.count)
        with nogil:
            for i in range(self.count):
                self.corners[i] = Corner(Spot(route[i, 0], route[i, 1]), <int>route[i, 2], 0)
            self.corners[self.count - 1].mode = -1  # any
            for i in range(1, self.count):
                self.corners[i].leg = self._leg(self.corners[i - 1], self.corners[i])

    @property
    def points(self):
        cdef double[:, ::1] points = np.empty((self.count, 2))
        cdef int i
        for i in range(self.count):
            points[i, 0], points[i, 1] = self.corners[i].at.x, self.corners[i].at.y
        return np.asarray(points)

    @property
    def driving_cost(self):
        cdef double total = 0
        cdef int i
        for i in range(self.count):
            total += self.corners[i].leg
        return total

    @property
    def cost(self):
        """With the price of its turns."""
        return self.driving_cost + self._turns(self.corners, self.count)

    def prune(self, double price, bint spare_borders):
        """Drop corners, singly or in pairs, that do not each save `price`; perhaps none on a border."""
        cdef int before = self.count + 1
        with nogil:
            while self.count < before:
                before = self.count
                self._prune_once(1, price, spare_borders)
                if self.count == before:
                    self._prune_once(2, price, spare_borders)

    def split(self, double shortest):
        """Add a corner to each leg: where its surface changes, or else halfway if it is long."""
        cdef Corner* old = self.corners
        cdef int count = self.count, i
        cdef double share
        kept_alive = self.memory
        self._allocate(2 * count)
        self.corners[0], self.count = old[0], 1
        with nogil:
            for i in range(1, count):
                share = self._surface_change(old[i - 1].at, old[i].at)
                if share == 1 and distance(old[i - 1].at, old[i].at) >= 2 * shortest:
                    share = 0.5
                if share < 1:
                    self._insert(old[i - 1], &old[i], share)
                self.corners[self.count], self.count = old[i], self.count + 1

    def nudge(self, double share, bint sideways):
        """Try each corner `share` of its shorter leg to either side, and take the best of all.

        Dynamic programming over pairs of corners finds that, so a whole stretch can move at once.
        """
        cdef unsigned char[::1] memory = np.empty(self.count * sizeof(Choices), dtype=np.uint8)
        cdef Choices* choices = <Choices*>&memory[0]
        cdef int i, j = 0, k = 0, last = self.count - 1
        with nogil:
            for i in range(self.count):
                self._offer_places(i, share, sideways, choices[i].at)
                if i:
                    self._extend(i, &choices[i - 2] if i > 1 else NULL, &choices[i - 1], &choices[i])
            for i in range(1, 3):
                if choices[last].totals[i][0] < choices[last].totals[j][0]:
                    j = i
            for i in range(last if choices[last].totals[j][0] < INFINITY else 0, 0, -1):
                self.corners[i].at, self.corners[i].leg = choices[i].at[k], choices[i].legs[j][k]
                j, k = choices[i].earlier[j][k], j

    cdef _allocate(self, int count):
        self.memory = np.empty(count * sizeof(Corner), dtype=np.uint8)
        self.corners = <Corner*>&self.memory[0]

    cdef double _leg(self, Corner a, Corner b) noexcept nogil:
        cdef double[MOST_MODES] costs
        cdef double crowding = self.ground.crowding(a.at, b.at), cost = INFINITY
        cdef int mode
        if crowding < INFINITY:
            self.ground.costs(
                a.at, b.at, a.mode, self.grace if self._is_end(a.at, 0) else 0,
                STEEP_PRICE * self.ground.level_cost, costs,
            )
            for mode in range(self.ground.modes):
                if b.mode < 0 or b.mode == mode:
                    cost = min(cost, costs[mode])
        return cost + crowding

    cdef inline bint _is_end(self, Spot at, int index) noexcept nogil:
        return at.x == self.corners[index].at.x and at.y == self.corners[index].at.y

    cdef bint _on_border(self, int index, Spot* way) noexcept nogil:
        """If so, `way` gets the border's direction in the map frame."""
        if self.ground.borders is None:
            return False
        return self.ground.borders.runs_through(self.ground.in_map(self.corners[index].at), way)

    cdef inline double _turn(self, Spot a, Spot b, Spot c) noexcept nogil:
        """The arc round a corner may use half of each leg, and all of the first or the last."""
        cdef double room = min(
            distance(a, b) * (1 if self._is_end(a, 0) else 0.5),
            distance(b, c) * (1 if self._is_end(c, self.count - 1) else 0.5),
        )
        cdef double tangent = half_turn_tangent(a, b, c)
        cdef double lacking = max(self.ground.turning_radius * tangent - room, 0.0)
        return TIGHT_PRICE * self.ground.level_cost * lacking + self.turn_price * min(tangent, 2.0)

    cdef double _turns(self, const Corner* corners, int count) noexcept nogil:
        cdef double total = 0
        cdef int i
        for i in range(2, count):
            total += self._turn(corners[i - 2].at, corners[i - 1].at, corners[i].at)
        return total

    cdef void _prune_once(self, int run, double price, bint spare_borders) noexcept nogil:
        """The corner after a dropped run is kept, so that legs grow evenly from pass to pass."""
        cdef Corner* corners = self.corners
        cdef Corner[6] old, new
        cdef int kept = 1, i = 1, k, behind, ahead
        cdef double saved, leg
        cdef Spot way
        while i < self.count:
            if i + run < self.count and not (
                spare_borders and (self._on_border(i, &way) or self._on_border(i + run - 1, &way))
            ):
                behind, ahead = min(kept, 2), min(self.count - i - run, 2)
                for k in range(behind):
                    old[k] = new[k] = corners[kept - behind + k]
                for k in range(run + ahead):
                    old[behind + k] = corners[i + k]
                for k in range(ahead):
                    new[behind + k] = corners[i + run + k]
                saved = run * price + self._turns(old, behind + run + ahead)
                saved -= self._turns(new, behind + ahead)
                for k in range(run + 1):
                    saved += corners[i + k].leg
                leg = self._leg(corners[kept - 1], corners[i + run])
                if leg < saved:
                    i += run
                    corners[i].leg = leg
            corners[kept], kept, i = corners[i], kept + 1, i + 1
        self.count = kept

    cdef double _surface_change(self, Spot a, Spot b) noexcept nogil:
        """The share of the way at which the surface first changes, or else 1."""
        if self.ground.borders is None:
            return 1
        a, b = self.ground.in_map(a), self.ground.in_map(b)
        cdef double begin = 0, end
        cdef int first = -1, surface
        while begin < 1:
            end = self.ground.borders.next_cut(a, b, begin)
            surface = self.ground.borders.code_at(between(a, b, (begin + end) / 2)) & 255
            if first >= 0 and surface != first:
                return begin
            first, begin = surface, end
        return 1

    cdef void _insert(self, Corner a, Corner* b, double share) noexcept nogil:
        """Append a corner between two, in its best mode, unless the leg would then look dearer."""
        cdef Corner middle = Corner(between(a.at, b.at, share), 0, 0), best = middle
        cdef double least = INFINITY, rest, best_rest = 0
        cdef int mode
        for mode in range(self.ground.modes):
            middle.mode = mode
            middle.leg, rest = self._leg(a, middle), self._leg(middle, b[0])
            if middle.leg + rest < least:
                least, best, best_rest = middle.leg + rest, middle, rest
        if least < 1.05 * b.leg:
            self.corners[self.count], self.count, b.leg = best, self.count + 1, best_rest

    cdef void _offer_places(self, int i, double share, bint sideways, Spot* places) noexcept nogil:
        cdef Spot at = self.corners[i].at, east = self.ground.east, before, after, way
        cdef int k
        for k in range(3):
            places[k] = at
        if i == 0 or i == self.count - 1:
            return
        before, after = self.corners[i - 1].at, self.corners[i + 1].at
        cdef double step = share * min(distance(before, at), distance(at, after))
        cdef double span = max(distance(before, after), 1e-9)
        if not sideways:
            way = Spot((after.x - before.x) / span, (after.y - before.y) / span)
        elif self._on_border(i, &way):
            # A route bends on a border as light does, so this corner slides along it.
            way = Spot(way.x * east.x + way.y * east.y, way.y * east.x - way.x * east.y)
        else:
            way = Spot((before.y - after.y) / span, (after.x - before.x) / span)
        places[1] = Spot(at.x + step * way.x, at.y + step * way.y)
        places[2] = Spot(at.x - step * way.x, at.y - step * way.y)

    cdef void _extend(self, int i, Choices* first, Choices* second, Choices* third) noexcept nogil:
        """Fill in the least totals up to corner i, which is `third`."""
        cdef Corner a = self.corners[i - 1], b = self.corners[i]
        cdef int h, j, k
        cdef double total
        for j in range(3):
            for k in range(3):
                third.totals[j][k], third.earlier[j][k] = INFINITY, 0
                if (j and i == 1) or (k and i == self.count - 1):
                    continue
                if first == NULL:
                    third.totals[j][k] = 0
                for h in range(3 if first else 0):
                    total = second.totals[h][j]
                    if total < third.totals[j][k]:
                        total += self._turn(first.at[h], second.at[j], third.at[k])
                    if total < third.totals[j][k]:
                        third.totals[j][k], third.earlier[j][k] = total, h
                if third.totals[j][k] < INFINITY:
                    a.at, b.at = second.at[j], third.at[k]
                    third.legs[j][k] = self._leg(a, b) if j or k else b.leg
                    third.totals[j][k] += third.legs[j][k]
