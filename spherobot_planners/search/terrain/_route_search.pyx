"""A* over cell centres and further places, in 8 or 16 directions, and in every mode.

A node is a centre, numbered row x columns + column, or a place, numbered on from there.
A state is node x modes + mode.
"""

import numpy as np

from libc.math cimport INFINITY, ceil, fabs, floor
from libc.stdlib cimport free

from spherobot_planners.search.terrain._heap cimport Heap, pop, push
from spherobot_planners.search.terrain._segments cimport (
    MOST_MODES, Rates, SegmentCosts, half_turn_tangent, step_cost
)
from spherobot_planners.world._bits cimport Spot, distance

cdef enum:
    SEEN = 1
    CLOSED = 2
    NEAR_PLACE = 4  # on a centre's first state
    BATCH = 10000

cdef int[16] EAST = [1, -1, 0, 0, 1, -1, 1, -1, 2, 2, -2, -2, 1, 1, -1, -1]
cdef int[16] NORTH = [0, 0, 1, -1, 1, 1, -1, -1, 1, -1, 1, -1, 2, -2, 2, -2]
cdef double TURN_PRICE = 4  # level metres, for each metre that a turn lacks


cdef class RouteSearch:
    """One search. `places` are joined to all that lies within `reach` cells along both axes.

    They come sorted by `cells`, the numbers of the cells that they lie in. Each row (a, b) of
    `bounds` says that a route costs at least a x distance + b x rise. Only each `stride`-th row
    and column of centres is used.
    """

    cdef SegmentCosts ground
    cdef const double[:, ::1] places, bounds
    cdef const Py_ssize_t[::1] cells
    cdef double[::1] costs
    cdef int[::1] parents, arrivals
    cdef unsigned char[::1] states, wanted
    cdef int centres, directions, stride, source, left
    cdef double[16] runs
    cdef double reach, grace, goal_height
    cdef bint turns_count
    cdef Spot goal
    cdef Heap heap

    def __init__(self, SegmentCosts ground, places, cells, int directions, int stride, double reach):
        self.ground, self.places, self.cells = ground, places, cells
        self.centres, self.directions, self.reach = ground.rows * ground.columns, directions, reach
        self.stride = stride
        # Much larger steps always leave room to turn, and much smaller ones never do.
        step_length = stride * min(ground.size.x, ground.size.y)
        self.turns_count = ground.turning_radius < step_length < 8 * ground.turning_radius
        count = (self.centres + len(places)) * ground.modes
        self.costs, self.parents = np.empty(count), np.empty(count, dtype=np.intc)
        self.states = np.zeros(count, dtype=np.uint8)
        self.wanted = np.zeros(len(places), dtype=np.uint8)
        self.arrivals = np.full(len(places), -1, dtype=np.intc)
        cdef int step, place, row, column
        cdef int[4] box
        for step in range(16):
            self.runs[step] = distance(
                Spot(0, 0), Spot(EAST[step] * ground.size.x, NORTH[step] * ground.size.y)
            )
        for place in range(len(places)):
            self._centres_near(self._spot(self.centres + place), 0, box)
            for row in range(box[2], box[3]):
                for column in range(box[0], box[1]):
                    self.states[(row * ground.columns + column) * ground.modes] = NEAR_PLACE

    def __dealloc__(self):
        free(self.heap.entries)

    def run(self, int source, int mode, double grace, targets, bounds, check):
        """From one place to others. `bounds` must be empty unless there is just one."""
        cdef int outcome, target
        for target in targets:
            self.wanted[target], self.goal = True, self._spot(self.centres + target)
        self.left, self.bounds, self.grace = len(targets), bounds, grace
        self.goal_height = self.ground.height_at(self.goal)
        self.source = (self.centres + source) * self.ground.modes + mode
        outcome = self._offer(self.source, -1, 0, self._spot(self.centres + source))
        while outcome == 0:
            check()
            with nogil:
                outcome = self._expand_batch()
        if outcome < 0:
            raise MemoryError

    def trace(self, int target):
        """Rows of x, y and mode from the source to a target; none if it was not reached."""
        cdef int state = self.arrivals[target]
        cdef Spot at
        rows = []
        while state >= 0:
            at = self._spot(state // self.ground.modes)
            rows.append((at.x, at.y, state % self.ground.modes))
            state = self.parents[state]
        return np.array(rows[::-1]).reshape(-1, 3)

    cdef int _expand_batch(self) noexcept nogil:
        """1 when the search is over, 0 if there is more to do, -1 if memory ran out."""
        cdef int state, node, place, outcome, _
        for _ in range(BATCH):
            if self.heap.size == 0 or self.left == 0:
                return 1
            state = pop(&self.heap)
            if self.states[state] & CLOSED:
                continue
            self.states[state] |= CLOSED
            node = state // self.ground.modes
            place, outcome = node - self.centres, 0
            if place < 0:
                outcome = self._step_to_centres(state, node)
                if self.states[node * self.ground.modes] & NEAR_PLACE:
                    outcome |= self._link_to_places(state, self._spot(node))
            elif not self.wanted[place]:
                outcome = self._link_to_centres(state, self._spot(node))
                outcome |= self._link_to_places(state, self._spot(node))
            elif self.arrivals[place] < 0:
                self.arrivals[place], self.left = state, self.left - 1
            if outcome:
                return -1
        return 0

    cdef inline int _step_to_centres(self, int state, int node) noexcept nogil:
        cdef int modes = self.ground.modes, mode = state - node * modes, columns = self.ground.columns
        cdef int row = node // columns, column = node - row * columns, step, other, outcome = 0
        cdef Spot at = self._spot(node), size = self.ground.size, to
        cdef Rates rates
        cdef double cost
        cdef int east, north
        cdef bint is_open = self.ground.is_open(
            Spot(at.x - 2 * size.x, at.y - 2 * size.y), Spot(at.x + 2 * size.x, at.y + 2 * size.y)
        )
        cdef bint is_uniform = self.ground.borders is None or not self.ground.borders.any_near(
            self.ground.in_map(at), self.ground.in_map(at), max(self.runs[8], self.runs[12])
        )
        cdef bint may_step = self.ground.rates_of(self.ground.code_at(at), mode, &rates)
        for other in range(modes):
            cost = self.costs[state] + self.ground.changes[other]
            if other != mode and self._improves(node * modes + other, cost):
                outcome |= self._offer(node * modes + other, state, cost, at)
        is_uniform &= self.stride == 1
        for step in range(self.directions if may_step or not is_uniform else 0):
            east, north = EAST[step] * self.stride, NORTH[step] * self.stride
            if not (0 <= column + east < columns and 0 <= row + north < self.ground.rows):
                continue
            other = node + north * columns + east
            to = Spot(at.x + east * size.x, at.y + north * size.y)
            if not is_uniform:
                outcome |= self._link(state, at, other, to, INFINITY)
                continue
            other = other * modes + mode
            if self.states[other] & CLOSED:
                continue
            cost = self.costs[state] + self._step(node, step, &rates)
            if not self._improves(other, cost):
                continue
            if self.turns_count:
                cost += self._turn(state, at, to)
            if not is_open:
                cost += self.ground.crowding(at, to)
            if self._improves(other, cost):
                outcome |= self._offer(other, state, cost, to)
        return outcome

    cdef inline double _step(self, int node, int step, const Rates* rates) noexcept nogil:
        """`SegmentCosts.costs` for uniform ground, with the height halfway read off the centres."""
        cdef double run = self.runs[step]
        if self.ground.level:
            return step_cost(rates, run, 0)
        cdef const double* here = &self.ground.heights[0, 0] + node
        cdef int east = EAST[step], north = NORTH[step] * self.ground.columns
        cdef double rise = here[east + north] - here[0], first
        if step < 8 and is_too_steep(rates, run, rise):
            return INFINITY
        if step < 4 or self.ground.straight:
            return step_cost(rates, run, rise)
        if step < 8:
            first = (here[east] + here[north] - 2 * here[0] + rise) / 4
        else:
            if step < 12:
                first = (here[east // 2] + here[east // 2 + north]) / 2 - here[0]
            else:
                first = (here[north // 2] + here[north // 2 + east]) / 2 - here[0]
            if is_too_steep(rates, run / 2, first) or is_too_steep(rates, run / 2, rise - first):
                return INFINITY
        return step_cost(rates, run / 2, first) + step_cost(rates, run / 2, rise - first)

    cdef inline double _turn(self, int state, Spot at, Spot to) noexcept nogil:
        """A price on turns that are too sharp for one step, so that zigzags get long legs."""
        if self.parents[state] < 0:
            return 0
        cdef Spot before = self._spot(self.parents[state] // self.ground.modes)
        cdef double arc = self.ground.turning_radius * half_turn_tangent(before, at, to)
        cdef double room = min(distance(before, at), distance(at, to)) / 2
        return TURN_PRICE * self.ground.level_cost * max(arc - room, 0.0)

    cdef int _link_to_centres(self, int state, Spot at) noexcept nogil:
        cdef int[4] box
        cdef int row, column, outcome = 0, columns = self.ground.columns
        self._centres_near(at, 0, box)
        for row in range(box[2], box[3]):
            for column in range(box[0], box[1]):
                if row % self.stride == 0 and column % self.stride == 0:
                    outcome |= self._link_within_reach(state, at, row * columns + column)
        return outcome

    cdef int _link_to_places(self, int state, Spot at) noexcept nogil:
        cdef int[4] box
        cdef int row, place, outcome = 0, columns = self.ground.columns
        self._centres_near(at, 0.5, box)
        for row in range(box[2], box[3]):
            place = self._first_place_from(row * columns + box[0])
            while place < self.cells.shape[0] and self.cells[place] < row * columns + box[1]:
                outcome |= self._link_within_reach(state, at, self.centres + place)
                place += 1
        return outcome

    cdef int _link_within_reach(self, int state, Spot at, int node) noexcept nogil:
        cdef Spot to = self._spot(node), size = self.ground.size
        cdef double cells = max(fabs(to.x - at.x) / size.x, fabs(to.y - at.y) / size.y)
        if cells > self.reach:
            return 0
        # Within one cell the slope cannot be avoided, and the cell itself is not too steep.
        cdef bint same_cell = floor(at.x / size.x) == floor(to.x / size.x)
        same_cell &= floor(at.y / size.y) == floor(to.y / size.y)
        return self._link(state, at, node, to, 0 if same_cell else INFINITY)

    cdef int _link(self, int state, Spot at, int node, Spot to, double steep_price) noexcept nogil:
        cdef double[MOST_MODES] costs
        cdef int modes = self.ground.modes, mode, outcome = 0
        cdef double crowding = -1, cost = self.costs[state]
        cdef double grace = self.grace if state == self.source else 0
        for mode in range(modes):
            if self._improves(node * modes + mode, cost + distance(at, to)):
                break
        else:
            return 0
        if self.stride > 1:
            cost += self._turn(state, at, to)
        self.ground.costs(at, to, state % modes, grace, steep_price, costs)
        for mode in range(modes):
            if self._improves(node * modes + mode, cost + costs[mode]):
                if crowding < 0:
                    crowding = self.ground.crowding(at, to)
                if self._improves(node * modes + mode, cost + costs[mode] + crowding):
                    outcome |= self._offer(
                        node * modes + mode, state, cost + costs[mode] + crowding, to
                    )
        return outcome

    cdef inline bint _improves(self, int state, double cost) noexcept nogil:
        if self.states[state] & SEEN:
            return not self.states[state] & CLOSED and cost < self.costs[state]
        return cost < INFINITY

    cdef inline int _offer(self, int state, int parent, double cost, Spot at) noexcept nogil:
        cdef double least = 0, run = distance(at, self.goal), rise = 0
        cdef int line, node = state // self.ground.modes
        if node >= self.centres:
            rise = self.goal_height - self.ground.height_at(at)
        elif not self.ground.level:
            rise = self.goal_height - (&self.ground.heights[0, 0])[node]
        for line in range(self.bounds.shape[0]):
            least = max(least, self.bounds[line, 0] * run + self.bounds[line, 1] * rise)
        self.costs[state], self.parents[state] = cost, parent
        self.states[state] |= SEEN
        return push(&self.heap, state, cost + least)

    cdef inline Spot _spot(self, int node) noexcept nogil:
        if node >= self.centres:
            return Spot(self.places[node - self.centres, 0], self.places[node - self.centres, 1])
        return Spot(
            (node % self.ground.columns + 0.5) * self.ground.size.x,
            (node // self.ground.columns + 0.5) * self.ground.size.y,
        )

    cdef void _centres_near(self, Spot at, double more, int* box) noexcept nogil:
        """The first column within reach and the one past the last, and the same for rows."""
        cdef double x = at.x / self.ground.size.x - 0.5, y = at.y / self.ground.size.y - 0.5
        cdef double reach = self.reach + more
        box[0], box[1] = max(<int>ceil(x - reach), 0), min(<int>(x + reach) + 1, self.ground.columns)
        box[2], box[3] = max(<int>ceil(y - reach), 0), min(<int>(y + reach) + 1, self.ground.rows)

    cdef int _first_place_from(self, int cell) noexcept nogil:
        cdef int low = 0, high = self.cells.shape[0], middle
        while low < high:
            middle = (low + high) // 2
            if self.cells[middle] < cell:
                low = middle + 1
            else:
                high = middle
        return low


cdef inline bint is_too_steep(const Rates* rates, double run, double rise) noexcept nogil:
    cdef double limit = rates.highest if rise > 0 else rates.lowest
    return not rise * rise <= limit * limit * (run * run + rise * rise)
