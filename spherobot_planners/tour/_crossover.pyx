"""Edge assembly crossover (EAX, after Nagata and Kobayashi): one round borrows from another.

The links that two rounds do not share fall into cycles, which take a link of the mother's and one
of the father's in turn. A child is the mother with her links of one cycle replaced by his. That
can leave several closed loops, which are joined where it costs least.

A round is held here as two links for each stop, `BEFORE` and `AFTER`. A crossing that is not
`directed` may turn stretches round, and then the two names mean nothing.
"""

cimport cython
from libc.stdint cimport INT64_MAX
from libc.string cimport memcpy

from spherobot_planners.search.ants.chance cimport below

import numpy as np

cdef enum:
    BEFORE, AFTER

cdef enum:
    MOTHER, FATHER

cdef enum:
    NONE = -1
    CHILDREN = 20


cdef inline void link_up(const int* order, int size, int* links) noexcept nogil:
    cdef int position, previous = order[size - 1]
    for position in range(size):
        links[2 * previous + AFTER], links[2 * order[position] + BEFORE] = order[position], previous
        previous = order[position]


@cython.final
cdef class Crossover:
    """`pheromone` says how many of the colony's `rounds` use each link."""

    def __init__(self, links, pheromone, int rounds):
        self.costs, self.neighbours = links.costs[0], links.neighbours[0]
        self.symmetric, self.pheromone = links.symmetric, pheromone
        self.size, self.width = links.neighbours.shape[1:]
        # What one more round on a link takes from the entropy of the colony's links.
        levels = np.arange(rounds + 2)
        entropies = levels * np.log(np.maximum(levels, 1))
        self.crowding_by_level = np.rint(1024 * np.diff(entropies)).astype(np.int64)
        self.mother, self.child = np.empty((2, self.size, 2), np.intc)
        self.unshared = np.empty((2, self.size, 2), np.intc)
        self.seen_at = np.full((2, self.size), NONE, np.intc)
        self.trail, self.cycles, self.cycle_ends = np.zeros((3, 2 * self.size + 1), np.intc)
        self.starts, self.order = np.empty((2, self.size), np.intc)
        self.loop_of, self.loop_sizes, self.loop_stops = np.empty((3, self.size), np.intc)

    cdef void cross(
        self, int* mother, const int* father, int64_t* length, bint directed, Generator* generator
    ) noexcept nogil:
        """Replace the mother and her `length` by her best child, if any is shorter.

        The best saves most for the variety that it costs. Children that only move to links with
        more pheromone would soon leave all rounds alike, with nothing to borrow.
        """
        cdef int cycle, best = NONE
        cdef int64_t saving
        cdef double merit, most = 0
        self.directed = directed
        self._find_cycles(self._compare(mother, father), generator)
        for cycle in range(self.cycle_count):
            self._make_child(cycle)
            if directed or self.symmetric:
                saving = -self.added
            else:
                self._list_loop(0)
                saving = length[0] - self._orient()
            merit = <double>saving / max(self.crowding, 1)
            if merit > most:
                best, most = cycle, merit
        if best == NONE:
            return
        self._make_child(best)
        self._list_loop(0)
        length[0] = self._orient()
        memcpy(mother, &self.order[0], self.size * sizeof(int))

    cdef int _compare(self, const int* mother, const int* father) noexcept nogil:
        """Fill `unshared`, and `starts` with the stops that have such links; count those."""
        cdef int stop, side, count = 0
        cdef int* hers
        cdef int* his
        link_up(mother, self.size, &self.mother[0, 0])
        link_up(father, self.size, &self.unshared[FATHER, 0, 0])
        for stop in range(self.size):
            hers, his = &self.unshared[MOTHER, stop, 0], &self.unshared[FATHER, stop, 0]
            for side in range(2):
                hers[side] = self.mother[stop, side]
                if hers[side] == his[side]:
                    hers[side] = his[side] = NONE
                elif hers[side] == his[1 - side] and not self.directed:
                    hers[side] = his[1 - side] = NONE
            if hers[BEFORE] != NONE or hers[AFTER] != NONE:
                self.starts[count] = stop
                count += 1
        return count

    cdef void _find_cycles(self, int start_count, Generator* generator) noexcept nogil:
        """Walk the parents' links in turn, and set a cycle aside where the trail meets itself."""
        cdef int pick, stop, steps, met, step, filled = 0
        self.cycle_count = 0
        while start_count and self.cycle_count < CHILDREN:
            pick = below(generator, start_count)
            stop, steps = self.starts[pick], 0
            start_count -= 1
            self.starts[pick] = self.starts[start_count]
            while stop != NONE and self.cycle_count < CHILDREN:
                met = self.seen_at[steps & 1, stop]
                self.trail[steps] = stop
                if met != NONE:
                    for step in range(met, steps):
                        self.cycles[filled] = self.trail[step + (met & 1)]  # hers comes first
                        self.seen_at[step & 1, self.trail[step]] = NONE
                        filled += 1
                    self.cycle_count += 1
                    self.cycle_ends[self.cycle_count], steps = filled, met
                self.seen_at[steps & 1, stop] = steps
                stop = self._follow(steps & 1, stop, generator)
                steps += 1
            for step in range(steps):
                self.seen_at[step & 1, self.trail[step]] = NONE

    cdef int _follow(self, int parent, int stop, Generator* generator) noexcept nogil:
        """Use up one unshared link; if directed, hers forwards and his backwards."""
        cdef int side = parent == MOTHER
        if not self.directed:
            side = below(generator, 2)
            side ^= self.unshared[parent, stop, side] == NONE
        cdef int other = self.unshared[parent, stop, side]
        if other != NONE:
            self.unshared[parent, stop, side] = self.unshared[parent, other, 1 - side] = NONE
        return other

    cdef void _make_child(self, int cycle) noexcept nogil:
        """Also sums the cost and the crowding that the child adds."""
        cdef int first = self.cycle_ends[cycle], end = self.cycle_ends[cycle + 1], i, loop, smallest
        memcpy(&self.child[0, 0], &self.mother[0, 0], 2 * self.size * sizeof(int))
        self.added = self.crowding = 0
        for i in range(first, end, 2):
            self._cut(self.cycles[i], self.cycles[i + 1])
        for i in range(first, end, 2):
            self._join(self.cycles[i + 2 if i + 2 < end else first], self.cycles[i + 1])
        cdef int loops = self._number_loops()
        for i in range(loops - 1):
            smallest = 0
            for loop in range(loops):
                if self.loop_sizes[loop] < self.loop_sizes[smallest]:
                    smallest = loop
            self._merge_loop(smallest)

    cdef int _number_loops(self) noexcept nogil:
        cdef int stop, i, loops = 0
        for stop in range(self.size):
            self.loop_of[stop] = NONE
        for stop in range(self.size):
            if self.loop_of[stop] == NONE:
                self.loop_stops[loops], self.loop_sizes[loops] = stop, self._list_loop(stop)
                for i in range(self.loop_sizes[loops]):
                    self.loop_of[self.order[i]] = loops
                loops += 1
        return loops

    cdef void _merge_loop(self, int loop) noexcept nogil:
        """Trade a link a-b of the loop and a link c-d of another for a-d and c-b."""
        cdef int count = self._list_loop(self.loop_stops[loop]), i, rank, a, b, c, d, ways
        cdef int[4] best = [0, 0, 0, 0]
        cdef int64_t added, least = INT64_MAX
        cdef bint anywhere = False  # at first d is sought only among the neighbours of a
        while least == INT64_MAX:
            for i in range(min(count, 4) if anywhere else count):
                a = self.order[i]
                for rank in range(self.size if anywhere else self.width):
                    d = rank if anywhere else self.neighbours[a, rank]
                    if self.loop_of[d] == loop:
                        continue
                    for ways in range(1 if self.directed else 4):
                        b = self.child[a, AFTER ^ (ways & 1)]
                        c = self.child[d, BEFORE ^ (ways >> 1)]
                        added = self._cost(a, d) + self._cost(c, b)
                        added -= self._cost(a, b) + self._cost(c, d)
                        if added < least:
                            least, best[0], best[1], best[2], best[3] = added, a, b, c, d
            anywhere = True
        self._cut(best[0], best[1])
        self._cut(best[2], best[3])
        self._join(best[0], best[3])
        self._join(best[2], best[1])
        for i in range(count):
            self.loop_of[self.order[i]] = self.loop_of[best[3]]
        self.loop_sizes[self.loop_of[best[3]]] += count
        self.loop_sizes[loop] = self.size + 1  # never the smallest again

    cdef int _list_loop(self, int stop) noexcept nogil:
        """Put the stops of the child's loop through `stop` in `order`, and count them."""
        cdef const int* links = &self.child[0, 0]
        cdef int* order = &self.order[0]
        cdef int previous = links[2 * stop + BEFORE], here = stop, count = 0
        while True:
            order[count] = here
            count += 1
            previous, here = here, links[2 * here] + links[2 * here + 1] - previous
            if here == stop:
                return count

    cdef int64_t _orient(self) noexcept nogil:
        """Turn `order` to its cheaper direction, and give its length."""
        cdef int i, last = self.size - 1, previous = self.order[last]
        cdef int64_t forwards = 0, backwards = 0
        for i in range(self.size):
            forwards += self.costs[previous, self.order[i]]
            if not self.symmetric:
                backwards += self.costs[self.order[i], previous]
            previous = self.order[i]
        if self.symmetric or forwards <= backwards:
            return forwards
        for i in range(self.size // 2):
            self.order[i], self.order[last - i] = self.order[last - i], self.order[i]
        return backwards

    cdef inline int64_t _cost(self, int source, int target) noexcept nogil:
        """While the direction is open, the mean of both."""
        if self.directed or self.symmetric:
            return self.costs[source, target]
        return (self.costs[source, target] + self.costs[target, source]) // 2

    cdef inline void _cut(self, int source, int target) noexcept nogil:
        self.child[source, AFTER if self.child[source, AFTER] == target else BEFORE] = NONE
        self.child[target, BEFORE if self.child[target, BEFORE] == source else AFTER] = NONE
        self.added -= self._cost(source, target)
        self.crowding -= self.crowding_by_level[max(self.pheromone[source, target] - 1, 0)]

    cdef inline void _join(self, int source, int target) noexcept nogil:
        self.child[source, AFTER if self.child[source, AFTER] == NONE else BEFORE] = target
        self.child[target, BEFORE if self.child[target, BEFORE] == NONE else AFTER] = source
        self.added += self._cost(source, target)
        self.crowding += self.crowding_by_level[self.pheromone[source, target]]
