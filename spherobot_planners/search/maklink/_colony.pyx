# distutils: language = c++
"""Ants that choose one point on each link of a corridor."""

cimport cython
from libc.math cimport INFINITY, pow
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from spherobot_planners.search.ants.chance cimport Generator, below, roulette, uniform
from spherobot_planners.search.ants.pheromone cimport Bounds, bounded, growing_evaporation
from spherobot_planners.world._bits cimport Spot, between, distance

cdef struct Rules:
    int iterations
    double pheromone_weight, heuristic_weight, negative_weight, evaporation, greed
    bint adaptive_evaporation, negative_feedback, look_ahead, splicing

ctypedef vector[int] Trail  # one spot of each link

# Pheromone is measured by its first value, so that a map's units do not matter.
cdef double DEPOSIT = 8  # the paper's Q / length over its first value, in its arena
cdef Bounds BOUNDS = Bounds(0.5, 100)
cdef double WORST_DEPOSIT = 0.9  # as a share of the paper's limit, delta
cdef double SMALL_DETOUR = 2e-4  # as a share of the way to the aim


cdef inline double power(double base, double exponent) noexcept nogil:
    return base if exponent == 1 else base * base if exponent == 2 else pow(base, exponent)


@cython.final
@cython.auto_pickle(False)
cdef class LinkColony:
    """A link is x0, y0, x1, y1, divided into an even number of `parts`; a fixed point has 0."""

    cdef readonly double length
    cdef Rules rules
    cdef Generator generator
    cdef int links
    cdef double first_length, worst_length
    cdef vector[Spot] spots
    cdef vector[int] first  # the spots of link i run from first[i] to first[i + 1]
    cdef vector[double] good, bad, weights
    cdef vector[char] came_from
    cdef Trail best, worst, trail

    def __init__(self, const double[:, :] links, const Py_ssize_t[:] parts, rules, uint64_t seed):
        cdef int i, k
        cdef Spot a, b
        self.rules, self.generator, self.links = rules, Generator(seed), links.shape[0]
        for i in range(self.links):
            a, b = Spot(links[i, 0], links[i, 1]), Spot(links[i, 2], links[i, 3])
            self.first.push_back(self.spots.size())
            self.best.push_back(self.spots.size() + parts[i] // 2)
            for k in range(parts[i]):
                self.spots.push_back(between(a, b, <double>k / parts[i]))
            self.spots.push_back(b)
        self.first.push_back(self.spots.size())
        self.good.assign(self.spots.size(), 1)
        self.bad.assign(self.spots.size(), 0)
        self.weights.resize(self.spots.size())
        self.came_from.resize(2 * self.links)
        self.trail, self.worst = self.best, self.best
        self.first_length = self.length = self.length_of(self.best)

    def points(self):
        return [(self.spots[i].x, self.spots[i].y) for i in self.best]

    def send_ants(self, int count):
        cdef int _
        with nogil:
            for _ in range(count):
                self.walk()
                self.judge()

    def lay_pheromone(self, int iteration):
        """End an iteration, counted from 1: the best trail attracts and the worst repels."""
        cdef double share = self.rules.evaporation
        cdef size_t spot
        cdef int i
        if self.rules.adaptive_evaporation:
            share = growing_evaporation(0, 1 - share, iteration, self.rules.iterations)
        for spot in range(self.spots.size()):
            self.good[spot] = bounded((1 - share) * self.good[spot], BOUNDS)
            self.bad[spot] *= 1 - share
        if self.length > 0:
            for i in range(self.links):
                self.good[self.best[i]] += share * DEPOSIT * self.first_length / self.length
                if self.rules.negative_feedback and self.worst[i] != self.best[i]:
                    self.bad[self.worst[i]] += share * WORST_DEPOSIT * min(
                        self.length / self.worst_length, 1.0
                    )
        self.worst_length = 0

    cdef inline double step(self, int start, int end) noexcept nogil:
        return distance(self.spots[start], self.spots[end])

    cdef double length_of(self, Trail& trail) noexcept nogil:
        cdef double total = 0
        cdef int i
        for i in range(1, self.links):
            total += self.step(trail[i - 1], trail[i])
        return total

    cdef void walk(self) noexcept nogil:
        cdef int i, spot, aim = 0
        cdef double share = self.rules.evaporation
        for i in range(1, self.links - 1):
            if aim <= i:
                aim = self.next_aim(i)
            spot = self.trail[i] = self.choose(i, self.trail[i - 1], self.best[aim])
            self.good[spot] += share * (1 - self.good[spot])

    cdef int next_aim(self, int link) noexcept nogil:
        """A link 1 to 64 ahead, the nearer the likelier, and not past a fixed point."""
        cdef int aim = link + 1, ahead = 1 << below(&self.generator, 7)
        ahead = 1 + below(&self.generator, ahead)
        while aim < link + ahead and aim < self.links - 1 and (
            self.first[aim + 1] - self.first[aim] > 1
        ):
            aim += 1
        return aim

    cdef int choose(self, int link, int at, int aim) noexcept nogil:
        cdef int first = self.first[link], count = self.first[link + 1] - first, k, likeliest = 0
        cdef double* weights = self.weights.data()
        cdef double least = INFINITY, slack = 1e-9, ignored = 0
        if count == 1:
            return first
        for k in range(count):
            weights[k] = self.step(at, first + k)
            if self.rules.look_ahead:
                weights[k] += self.step(first + k, aim)
            least = min(least, weights[k])
        if self.rules.look_ahead:
            ignored, slack = least, slack + SMALL_DETOUR * least
        for k in range(count):
            # Scaled to at most 1, so that no exponent overflows.
            weights[k] = power(
                (least - ignored + slack) / (weights[k] - ignored + slack),
                self.rules.heuristic_weight,
            ) * power(self.good[first + k], self.rules.pheromone_weight) * power(
                1 - self.bad[first + k], self.rules.negative_weight
            )
            if weights[k] > weights[likeliest]:
                likeliest = k
        if uniform(&self.generator) < self.rules.greed:
            return first + likeliest
        return first + max(roulette(&self.generator, weights, count), 0)

    cdef void judge(self) noexcept nogil:
        cdef double length = self.length_of(self.trail)
        cdef int i
        if length > self.worst_length:
            self.worst_length = length
            for i in range(self.links):
                self.worst[i] = self.trail[i]
        if self.rules.splicing:
            self.splice()
        elif length < self.length:
            self.length = length
            self.best.swap(self.trail)

    cdef void splice(self) noexcept nogil:
        """Take into the best trail each stretch where the last ant did better."""
        cdef double by_best = 0, by_ant = 0, keeping, changing
        cdef double[2] totals
        cdef int i, track, spot
        for i in range(1, self.links):
            for track in range(2):
                spot = self.trail[i] if track else self.best[i]
                keeping = by_best + self.step(self.best[i - 1], spot)
                changing = by_ant + self.step(self.trail[i - 1], spot)
                self.came_from[2 * i + track] = changing < keeping
                totals[track] = min(keeping, changing)
            by_best, by_ant = totals[0], totals[1]
        self.length, track = by_best, 0
        for i in range(self.links - 1, 0, -1):
            if track:
                self.best[i] = self.trail[i]
            track = self.came_from[2 * i + track]
