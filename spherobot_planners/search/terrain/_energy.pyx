"""A* over a padded lattice of heights, with each step's cost worked out as it is needed."""

import numpy as np

from libc.math cimport INFINITY, sqrt
from libc.stdlib cimport free

from spherobot_planners.search.terrain._heap cimport Heap, pop, push

cdef enum:
    BLOCKED = 0
    TIGHT = 1
    # A cell's state: the step that led to it (8 for none), and three flags.
    STEP = 15
    SOURCE = 8
    SEEN = 16
    CLOSED = 32
    TARGET = 64
    BATCH = 50000

cdef double TIGHT_FACTOR = 3.0
cdef double TURN_FACTOR = 1 + 1e-11  # of equal routes, prefer the one with fewer turns
cdef int[8] EAST = [1, -1, 0, 0, 1, -1, 1, -1]
cdef int[8] NORTH = [0, 0, 1, -1, 1, 1, -1, -1]


cdef class EnergySearch:
    """One search. `efforts` holds joules a metre at even steps of the slope's sine.

    Each row (a, b, c) of `bounds` says that the cost still to come is at least
    a x (octile distance to `box`) - b x height + c.
    """

    cdef const double[::1] heights, efforts
    cdef const unsigned char[::1] room
    cdef const double[:, ::1] bounds
    cdef double[::1] costs
    cdef unsigned char[::1] states
    cdef int width
    cdef int[8] offsets
    cdef int[4] box
    cdef double[8] runs
    cdef double lowest, highest, per_sine, braking, idle, weight
    cdef Heap heap
    cdef readonly Py_ssize_t expanded

    def __init__(self, heights, room, cell_size, efforts, sines, braking, idle, weight):
        self.heights, self.room, self.width = heights.ravel(), room.ravel(), room.shape[1]
        self.efforts, self.braking, self.idle, self.weight = efforts, braking, idle, weight
        self.lowest, self.highest = sines
        self.per_sine = (len(efforts) - 2) / (self.highest - self.lowest)
        self.costs, self.states = np.empty(room.size), np.zeros(room.size, dtype=np.uint8)
        for step in range(8):
            self.offsets[step] = NORTH[step] * self.width + EAST[step]
            self.runs[step] = np.hypot(EAST[step] * cell_size[0], NORTH[step] * cell_size[1])

    def __dealloc__(self):
        free(self.heap.entries)

    def run(self, sources, source_costs, targets, target_costs, bounds, check):
        """The cost of getting to each target, or inf.

        With `bounds`, only the target with the least total is sure to be settled.
        """
        cdef const Py_ssize_t[::1] cells = targets
        cdef const double[::1] extras = target_costs
        cdef double best = INFINITY
        cdef Py_ssize_t left = len(np.unique(targets))
        cdef int cell, outcome = 0
        self.bounds = bounds
        rows, columns = np.divmod(targets, self.width)
        self.box = [columns.min(), columns.max(), rows.min(), rows.max()]
        states = np.asarray(self.states)
        states[targets] = TARGET
        for cell, cost in zip(sources, source_costs):
            self.states[cell] |= SEEN | SOURCE
            self.costs[cell] = cost
            outcome |= self._push(cell, cell % self.width, cell // self.width)
        while outcome == 0:
            check()
            with nogil:
                outcome = self._expand_batch(cells, extras, &best, &left)
        if outcome < 0:
            raise MemoryError
        return np.where(states[targets] & CLOSED, np.asarray(self.costs)[targets], np.inf)

    def trace(self, int cell):
        """The cells from a source to a settled one."""
        cells = [cell]
        while self.states[cell] & STEP != SOURCE:
            cell -= self.offsets[self.states[cell] & STEP]
            cells.append(cell)
        return np.array(cells[::-1])

    def energy_to(self, int cell, int parts):
        """The source that a settled cell was reached from, and the joules between them.

        Each step is followed in `parts` over the bilinear surface, which bulges on a diagonal.
        """
        cdef double energy = 0, whole, twist, rise, length, sine, limited
        cdef int step, part, before
        while self.states[cell] & STEP != SOURCE:
            step = self.states[cell] & STEP
            before = cell - self.offsets[step]
            whole, twist = self.heights[cell] - self.heights[before], 0
            if step >= 4:
                twist = self.heights[before + EAST[step]] + self.heights[cell - EAST[step]]
                twist -= self.heights[before] + self.heights[cell]
            for part in range(parts):
                rise = whole + twist * (1 - (2.0 * part + 1) / parts)
                length = sqrt(rise * rise + self.runs[step] * self.runs[step])
                sine = rise / length
                limited = min(max(sine, self.lowest), self.highest)
                energy += length / parts * (
                    (self._rate(limited) - self.idle) * (sine / limited if sine else 1) + self.idle
                )
            cell = before
        return cell, energy

    cdef int _expand_batch(
        self, const Py_ssize_t[::1] targets, const double[::1] extras, double* best, Py_ssize_t* left
    ) noexcept nogil:
        """1 when the search is over, 0 if there is more to do, -1 if memory ran out."""
        cdef int cell, _
        cdef Py_ssize_t target
        for _ in range(BATCH):
            if self.heap.size == 0 or left[0] == 0 or self.heap.entries[0].priority >= best[0]:
                return 1
            cell = pop(&self.heap)
            if self.states[cell] & CLOSED:
                continue
            self.states[cell] |= CLOSED
            self.expanded += 1
            if self.states[cell] & TARGET:
                left[0] -= 1
                for target in range(targets.shape[0] if self.bounds.shape[0] else 0):
                    if targets[target] == cell:
                        best[0] = min(best[0], self.costs[cell] + extras[target])
            if self._relax(cell):
                return -1
        return 0

    cdef inline int _relax(self, int cell) noexcept nogil:
        cdef int step, other, row = cell // self.width, column = cell % self.width
        cdef unsigned char room, state
        cdef double rise, length, sine, cost
        for step in range(8):
            other = cell + self.offsets[step]
            room, state = self.room[other], self.states[other]
            if state & CLOSED:
                continue
            if step >= 4:
                room = min(room, self.room[cell + EAST[step]], self.room[other - EAST[step]])
            if room == BLOCKED:
                continue
            rise = self.heights[other] - self.heights[cell]
            length = sqrt(rise * rise + self.runs[step] * self.runs[step])
            sine = rise / length
            if not self.lowest <= sine <= self.highest:
                continue
            cost = length * (1 + self.weight * self._rate(sine))
            if room == TIGHT:
                cost *= TIGHT_FACTOR
            if step != self.states[cell] & STEP:
                cost *= TURN_FACTOR
            cost += self.costs[cell]
            if not state & SEEN or cost < self.costs[other]:
                self.costs[other], self.states[other] = cost, state & TARGET | SEEN | step
                if self._push(other, column + EAST[step], row + NORTH[step]):
                    return -1
        return 0

    cdef inline double _rate(self, double sine) noexcept nogil:
        cdef double place = (sine - self.lowest) * self.per_sine
        cdef int below = <int>place
        cdef double effort = self.efforts[below]
        effort += (place - below) * (self.efforts[below + 1] - effort)
        return max(effort, -self.braking * effort) + self.idle

    cdef inline double _still_to_come(self, int cell, int column, int row) noexcept nogil:
        cdef int across = max(self.box[0] - column, column - self.box[1], 0)
        cdef int along = max(self.box[2] - row, row - self.box[3], 0)
        cdef int both = min(across, along), line
        cdef double least = 0, height = self.heights[cell]
        cdef double run = (
            both * self.runs[4] + (across - both) * self.runs[0] + (along - both) * self.runs[2]
        )
        for line in range(self.bounds.shape[0]):
            least = max(
                least,
                self.bounds[line, 0] * run - self.bounds[line, 1] * height + self.bounds[line, 2],
            )
        return least

    cdef inline int _push(self, int cell, int column, int row) noexcept nogil:
        return push(&self.heap, cell, self.costs[cell] + self._still_to_come(cell, column, row))
