"""A MAX-MIN ant colony for the shortest closed round.

An ant chooses by pheromone and nearness until it has taken a few links that the leading round
lacks, then follows that round. Local search so has only those few places to mend.
"""

cimport cython
from libc.stdint cimport INT64_MAX, int64_t, uint64_t

from spherobot_planners.search.ants.chance cimport Generator, below, roulette
from spherobot_planners.search.ants.pheromone cimport (
    Bounds,
    bounded,
    growing_evaporation,
    max_min_bounds,
)
from spherobot_planners.tour._three_opt cimport Round

import numpy as np

cdef double FIRST_EVAPORATION = 0.2
cdef double LAST_EVAPORATION = 0.5
cdef double REPEAT_CHANCE = 0.01
cdef int SETTLED_STEPS = 20  # REPEAT_CHANCE holds for a stretch this long, whatever the size
cdef int FEWEST_NEW_LINKS = 2
cdef int MOST_NEW_LINKS = 8


@cython.final
cdef class TourColony:
    """Takes the fields of `TourLinks`, and a seed."""

    cdef int size, width
    cdef Generator generator
    cdef Bounds bounds
    cdef Round tour
    cdef const double[:, ::1] appeal
    cdef double[:, ::1] pheromone
    cdef double[::1] weights
    cdef unsigned char[::1] visited
    cdef int[::1] walk, winner, best
    cdef int[::1] following, preceding  # the leading round, as links
    cdef int64_t best_length, record_length  # of all time; since the last restart

    def __init__(self, costs, neighbours, appeal, one_way, uint64_t seed):
        self.tour = Round(costs, neighbours, one_way)
        self.size, self.width = appeal.shape
        self.appeal = appeal
        self.generator.state = seed
        self.bounds = max_min_bounds(1, REPEAT_CHANCE, SETTLED_STEPS, self.width)
        self.pheromone = np.empty_like(appeal)
        self.weights = np.empty(self.width)
        self.visited = np.empty(self.size, np.uint8)
        self.walk, self.winner, self.following, self.preceding = np.zeros((4, self.size), np.intc)
        self.best = np.arange(self.size, dtype=np.intc)
        self.tour.load(&self.best[0])
        self.best_length = self.tour.length

    def restart(self):
        """Forget the pheromone, and lead with the round of one ant that follows nobody."""
        cdef int stop
        self.pheromone[:, :] = self.bounds.high
        with nogil:
            self._walk(INT64_MAX)
            for stop in range(self.size):
                self.tour.review(stop)
            self.tour.improve()
            self.winner[:] = self.tour.stops
            self.record_length = INT64_MAX
            self._lead(self.tour.length)

    def iterate(self, int ants, int iteration, int iterations):
        """Send out the ants. True if one found the shortest round since the restart."""
        cdef int64_t shortest = INT64_MAX, record = self.record_length
        cdef int _ant
        with nogil:
            for _ant in range(ants):
                self._walk(
                    FEWEST_NEW_LINKS + below(&self.generator, MOST_NEW_LINKS - FEWEST_NEW_LINKS + 1)
                )
                self._review_new_links()
                self.tour.improve()
                if self.tour.length < shortest:
                    shortest = self.tour.length
                    self.winner[:] = self.tour.stops
            self._lead(shortest)
            self._lay_pheromone(
                growing_evaporation(FIRST_EVAPORATION, LAST_EVAPORATION, iteration, iterations)
            )
        return shortest < record

    def record(self):
        """The length of the shortest round since the restart."""
        return self.record_length

    def best_order(self):
        order = np.asarray(self.best)
        return np.roll(order, -order.argmin()).tolist()

    cdef void _lead(self, int64_t length) noexcept nogil:
        """The winner leads even when it is longer than the last: that leaves local optima."""
        cdef int position, previous = self.winner[self.size - 1]
        for position in range(self.size):
            self.following[previous] = self.winner[position]
            self.preceding[self.winner[position]] = previous
            previous = self.winner[position]
        self.record_length = min(self.record_length, length)
        if length < self.best_length:
            self.best_length = length
            self.best[:] = self.winner

    cdef void _walk(self, int64_t new_links) noexcept nogil:
        cdef int position, previous, stop = below(&self.generator, self.size)
        self.visited[:] = False
        for position in range(self.size):
            previous = stop
            if position and new_links:
                stop = self._choose(previous)
                new_links -= not self._is_leading(previous, stop)
            while self.visited[stop]:
                stop = self.following[stop]
            self.walk[position] = stop
            self.visited[stop] = True
        self.tour.load(&self.walk[0])

    cdef int _choose(self, int stop) noexcept nogil:
        cdef int rank, other, nearest = -1
        for rank in range(self.width):
            self.weights[rank] = (
                self.pheromone[stop, rank]
                * self.appeal[stop, rank]
                * (1 - self.visited[self.tour.neighbours[0, stop, rank]])
            )
        rank = roulette(&self.generator, &self.weights[0], self.width)
        if rank >= 0:
            return self.tour.neighbours[0, stop, rank]
        cdef int64_t least = INT64_MAX
        for other in range(self.size):
            if not self.visited[other] and self.tour.costs[0, stop, other] < least:
                nearest, least = other, self.tour.costs[0, stop, other]
        return nearest

    cdef inline bint _is_leading(self, int stop, int other) noexcept nogil:
        return self.following[stop] == other or self.preceding[stop] == other

    cdef void _review_new_links(self) noexcept nogil:
        cdef int position, previous = self.walk[self.size - 1]
        for position in range(self.size):
            if not self._is_leading(previous, self.walk[position]):
                self.tour.review(previous)
                self.tour.review(self.walk[position])
            previous = self.walk[position]

    cdef void _lay_pheromone(self, double evaporation) noexcept nogil:
        cdef int stop, rank
        cdef double level
        for stop in range(self.size):
            for rank in range(self.width):
                level = (1 - evaporation) * self.pheromone[stop, rank]
                if self._is_leading(stop, self.tour.neighbours[0, stop, rank]):
                    level += evaporation * self.bounds.high
                self.pheromone[stop, rank] = bounded(level, self.bounds)
