"""A colony of closed rounds: ants build them, local search mends them, crossover improves them.

Each round lays one unit of pheromone on each of its links, for as long as it is in the colony.
The pheromone attracts the ants that build, and crossover avoids it to keep the rounds varied.
"""

cimport cython
from libc.stdint cimport INT64_MAX, int64_t, uint16_t, uint64_t

from spherobot_planners.search.ants.chance cimport Generator, below, roulette
from spherobot_planners.tour._crossover cimport Crossover
from spherobot_planners.tour._three_opt cimport Round

import numpy as np

cdef double ATTRACTION = 30  # how much likelier an ant takes a link that all before it have kept
cdef int FEWEST_CHOICES = 2
cdef int MOST_CHOICES = 8


@cython.final
cdef class TourColony:
    """Call `build` for each of the `ants`, and then `breed` as long as it gains."""

    cdef int size, width
    cdef bint lays_pheromone, symmetric, one_way
    cdef Generator generator
    cdef Round tour  # the one being worked on
    cdef Round thorough  # tries every link, and not only those to neighbours
    cdef Crossover crossover
    cdef const double[:, ::1] appeal
    cdef uint16_t[:, ::1] pheromone
    cdef double[::1] weights
    cdef unsigned char[::1] visited
    cdef int[:, ::1] rounds
    cdef int64_t[::1] lengths
    cdef int[::1] turns, walk, following

    def __init__(self, links, int ants, bint lays_pheromone, uint64_t seed):
        self.size, self.width = links.appeal.shape
        self.appeal, self.symmetric, self.one_way = links.appeal, links.symmetric, links.one_way
        self.lays_pheromone, self.generator.state = lays_pheromone, seed
        self.pheromone = pheromone = np.zeros((self.size, self.size), np.uint16)
        self.tour = Round(links.costs, links.neighbours, links.one_way)
        self.thorough = Round(links.costs, links.everyone, False)
        self.crossover = Crossover(links, pheromone, ants)
        self.weights = np.empty(self.width)
        self.visited = np.empty(self.size, np.uint8)
        self.rounds = np.tile(np.arange(self.size, dtype=np.intc), (ants, 1))
        self.lengths = np.full(ants, INT64_MAX, np.int64)
        self.turns = np.arange(ants, dtype=np.intc)
        self.walk, self.following = np.zeros((2, self.size), np.intc)

    def build(self, int ant):
        """Let an ant walk a whole round, led by nearness and by the rounds before it."""
        with nogil:
            self._walk(self.size, ATTRACTION / (ant + 1))
            self._mend(self.tour, &self.walk[0])
            self.rounds[ant, :], self.lengths[ant] = self.tour.stops, self.tour.length
            self._lay(ant, 1)

    def breed(self):
        """One generation. Gives how many rounds got shorter."""
        cdef int ants = self.turns.shape[0], turn, other, ant, improved = 0
        with nogil:
            for turn in range(ants):
                other = below(&self.generator, turn + 1)
                self.turns[turn], self.turns[other] = self.turns[other], self.turns[turn]
            for turn in range(ants):
                ant, other = self.turns[turn], self.turns[(turn + 1) % ants]
                improved += self._borrow(ant, other) or self._stray(ant)
        return improved

    def shortest(self):
        return self.lengths[self._leader()]

    def polish(self):
        """Whether the best round gains by far links, such as those between clusters of stops."""
        cdef int ant = self._leader()
        with nogil:
            self._mend(self.thorough, &self.rounds[ant, 0])
            self.tour.load(&self.thorough.stops[0])
        return self._keep_if_shorter(ant)

    def best_order(self):
        return np.asarray(self.rounds[self._leader()]).tolist()

    cdef int _leader(self) noexcept nogil:
        cdef int ant, best = 0
        for ant in range(self.lengths.shape[0]):
            if self.lengths[ant] < self.lengths[best]:
                best = ant
        return best

    cdef bint _borrow(self, int ant, int other) noexcept nogil:
        # Where a link costs nearly the same both ways, turning a stretch round can still pay.
        cdef bint directed = not self.symmetric and (self.one_way or below(&self.generator, 2))
        self.tour.stops[:], self.tour.length = self.rounds[ant], self.lengths[ant]
        self.crossover.cross(
            &self.tour.stops[0], &self.rounds[other, 0], &self.tour.length, directed,
            &self.generator,
        )
        return self._keep_if_shorter(ant)

    cdef bint _stray(self, int ant) noexcept nogil:
        """Leave the round for a few links, and mend it there. That finds links that nobody has."""
        cdef int position, stop, previous = self.rounds[ant, self.size - 1]
        for position in range(self.size):
            self.following[previous] = self.rounds[ant, position]
            previous = self.rounds[ant, position]
        self._walk(
            FEWEST_CHOICES + below(&self.generator, MOST_CHOICES - FEWEST_CHOICES + 1), 0
        )
        self.tour.load(&self.walk[0])
        previous = self.walk[self.size - 1]
        for position in range(self.size):
            stop = self.walk[position]
            if self.following[previous] != stop and self.following[stop] != previous:
                self.tour.review(previous)
                self.tour.review(stop)
            previous = stop
        self.tour.improve()
        return self._keep_if_shorter(ant)

    cdef bint _keep_if_shorter(self, int ant) noexcept nogil:
        if self.tour.length >= self.lengths[ant]:
            return False
        self._lay(ant, -1)
        self.rounds[ant, :], self.lengths[ant] = self.tour.stops, self.tour.length
        self._lay(ant, 1)
        return True

    cdef void _walk(self, int choices, double attraction) noexcept nogil:
        """Choose the first few links, and then keep to `following`."""
        cdef int position, stop = below(&self.generator, self.size)
        self.visited[:] = False
        for position in range(self.size):
            if 0 < position <= choices:
                stop = self._choose(stop, attraction)
            while self.visited[stop]:
                stop = self.following[stop]
            self.walk[position], self.visited[stop] = stop, True

    cdef int _choose(self, int stop, double attraction) noexcept nogil:
        cdef int rank, other, nearest = -1
        for rank in range(self.width):
            other = self.tour.neighbours[0, stop, rank]
            self.weights[rank] = (1 - self.visited[other]) * self.appeal[stop, rank] * (
                1 + attraction * self.pheromone[stop, other]
            )
        rank = roulette(&self.generator, &self.weights[0], self.width)
        if rank >= 0:
            return self.tour.neighbours[0, stop, rank]
        cdef int64_t least = INT64_MAX
        for other in range(self.size):
            if not self.visited[other] and self.tour.costs[0, stop, other] < least:
                nearest, least = other, self.tour.costs[0, stop, other]
        return nearest

    cdef void _mend(self, Round tour, const int* stops) noexcept nogil:
        cdef int position
        tour.load(stops)
        for position in range(self.size):
            tour.review(stops[position])
        tour.improve()

    cdef void _lay(self, int ant, int amount) noexcept nogil:
        cdef int position, stop, previous = self.rounds[ant, self.size - 1]
        for position in range(self.size if self.lays_pheromone else 0):
            stop = self.rounds[ant, position]
            self.pheromone[previous, stop] += amount
            self.pheromone[stop, previous] += amount
            previous = stop
