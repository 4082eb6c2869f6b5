# distutils: language = c++
"""Ants that walk a graph from one node to another, and the pheromone on its arcs."""

cimport cython
from libc.math cimport INFINITY, M_PI, fabs, pow
from libc.stdint cimport uint64_t
from libcpp.algorithm cimport reverse, sort
from libcpp.utility cimport pair
from libcpp.vector cimport vector

import numpy as np

from spherobot_planners.search.ants.chance cimport Generator, roulette
from spherobot_planners.search.ants.pheromone cimport Bounds, bounded, max_min_bounds

cdef double TIE = 1e-5  # the weight of bends against length: they only settle ties
cdef double REPEAT_CHANCE = 0.005
cdef double FAINTEST = 1e-20  # so that an ant with a way open always takes one

cdef struct Memory:
    double distance  # of the shortest way here that the ant knows
    int arc  # the last of that way
    long long seen, visited  # by which ant

cdef struct Score:
    double cost, bends


cdef inline double power(double base, double exponent) noexcept nogil:
    cdef int whole = <int>exponent
    cdef double result = 1
    if whole != exponent:
        return pow(base, exponent)
    while whole:
        if whole & 1:
            result *= base
        base, whole = base * base, whole >> 1
    return result


cdef inline double merit(Score score) noexcept nogil:
    return score.cost + TIE * score.bends


@cython.final
@cython.auto_pickle(False)
cdef class GridColony:
    """An iteration is `send`, once or more, and then `lay_pheromone`. Routes are lists of arcs."""

    cdef const int[::1] starts, sources, targets
    cdef const double[::1] costs, headings, estimates
    cdef double[::1] pheromone
    cdef int start, goal
    cdef double alpha, beta, turn_cost, angle_cost, unit
    cdef bint retraction, shortcuts, splicing, limits
    cdef Generator generator
    cdef long long ant, weighed
    cdef vector[Memory] memory
    cdef vector[double] weights
    cdef vector[int] steps, best, spliced
    cdef vector[vector[int]] routes
    cdef vector[pair[double, int]] ranking
    cdef Score best_score

    def __init__(self, network, estimates, int start, int goal, settings, uint64_t seed):
        self.starts, self.sources, self.targets = network.starts, network.sources, network.targets
        self.costs, self.headings, self.estimates = network.costs, network.headings, estimates
        self.start, self.goal, self.unit = start, goal, network.block
        self.alpha = settings.pheromone_weight * settings.pheromone
        self.beta = settings.heuristic_weight
        self.turn_cost = settings.turn_cost * settings.bend_suppression
        self.angle_cost = settings.angle_cost * settings.bend_suppression
        self.retraction, self.limits = settings.retraction, settings.pheromone_limits
        self.shortcuts, self.splicing = settings.shortcuts, settings.splicing
        self.generator.state = seed
        self.pheromone = np.ones(len(estimates))
        self.memory.resize(len(network.starts))  # zeroed
        self.weights.resize(np.diff(network.starts).max() + 1)
        self.best_score = Score(INFINITY, 0)

    @property
    def best_cost(self):
        return self.best_score.cost

    def best_nodes(self):
        return [self.start, *[self.targets[arc] for arc in self.best]]

    def send(self, int ants):
        """Gives how many steps the ants weighed."""
        cdef vector[int] route
        self.weighed = 0
        with nogil:
            for _ in range(ants):
                if not self.walk():
                    continue
                self.recall(route)
                self.ranking.push_back(pair[double, int](self.consider(route), self.routes.size()))
                self.routes.push_back(route)
                if self.splicing:
                    self.splice(route)
        return self.weighed

    def lay_pheromone(self, double evaporation, const double[::1] by_rank, double by_best):
        """Each ant lays Q / length times the weight of its rank; so does the best route so far."""
        cdef int i, arc
        cdef double amount, q = self.best_score.cost
        cdef Bounds bounds = Bounds(FAINTEST, INFINITY)
        with nogil:
            if not self.best.empty():
                sort(self.ranking.begin(), self.ranking.end())
                for arc in range(self.pheromone.shape[0]):
                    self.pheromone[arc] *= 1 - evaporation
                for i in range(<int>self.ranking.size()):
                    amount = by_rank[i] * q / self.ranking[i].first
                    for arc in self.routes[self.ranking[i].second]:
                        self.pheromone[arc] += amount
                # The 1 guards the straight route, which has no bends.
                amount = by_best * (1 + 1 / (1 + self.best_score.bends))
                for arc in self.best:
                    self.pheromone[arc] += amount
                if self.limits:
                    bounds = max_min_bounds(1, REPEAT_CHANCE, self.best.size(), 4)
                for arc in range(self.pheromone.shape[0]):
                    self.pheromone[arc] = bounded(self.pheromone[arc], bounds)
            self.ranking.clear()
            self.routes.clear()

    cdef inline double bend(self, int before, int arc) noexcept nogil:
        cdef double angle = 0 if before < 0 else fabs(self.headings[arc] - self.headings[before])
        angle = min(angle, 2 * M_PI - angle)
        return self.turn_cost + self.angle_cost * angle if angle > 1e-9 else 0

    cdef inline void forget(self) noexcept nogil:
        self.ant += 1
        self.memory[self.start] = Memory(0, -1, self.ant, self.ant)

    cdef inline void note(self, int node, int arc) noexcept nogil:
        """Remember the way by `arc`, which leaves `node`, if no shorter one is known."""
        cdef Memory* here = &self.memory[node]
        cdef Memory* there = &self.memory[self.targets[arc]]
        cdef double distance = here.distance + self.costs[arc] + TIE * self.bend(here.arc, arc)
        if there.seen != self.ant or distance < there.distance:
            there.distance, there.arc, there.seen = distance, arc, self.ant

    cdef int walk(self) except -1 nogil:
        """Whether the ant arrives."""
        cdef int node = self.start, arc
        self.forget()
        self.steps.clear()
        while node != self.goal:
            arc = self.choose(node, -1 if self.steps.empty() else self.steps.back())
            if arc >= 0:
                self.note(node, arc)
                self.steps.push_back(arc)
                node = self.targets[arc]
                self.memory[node].visited = self.ant
            elif self.retraction and not self.steps.empty():
                node = self.sources[self.steps.back()]
                self.steps.pop_back()
            else:
                return False
        return True

    cdef inline int choose(self, int node, int before) noexcept nogil:
        """An arc to a node that is not taboo, or -1 in a dead end."""
        cdef int first = self.starts[node], count = self.starts[node + 1] - first, i, arc
        self.weighed += count
        for i in range(count):
            arc = first + i
            if self.targets[arc] == self.goal and self.costs[arc] < 1.5 * self.unit:
                return arc
            if self.shortcuts:
                self.note(node, arc)
            self.weights[i] = 0
            if self.memory[self.targets[arc]].visited != self.ant:
                self.weights[i] = 1e-300 + power(self.pheromone[arc], self.alpha) * power(
                    1 / (self.estimates[arc] + self.bend(before, arc)), self.beta
                )
        i = roulette(&self.generator, self.weights.data(), count)
        return first + i if i >= 0 else -1

    cdef int recall(self, vector[int]& route) except -1 nogil:
        cdef int arc = self.memory[self.goal].arc
        route.clear()
        while arc >= 0:
            route.push_back(arc)
            arc = self.memory[self.sources[arc]].arc
        reverse(route.begin(), route.end())
        return 0

    cdef double consider(self, vector[int]& route) except -1 nogil:
        """Keep the route if it is the best so far, and give its merit."""
        cdef Score score = Score(0, 0)
        cdef int arc, before = -1
        for arc in route:
            score.cost += self.costs[arc]
            score.bends += self.bend(before, arc)
            before = arc
        if merit(score) < merit(self.best_score) - 1e-9:
            self.best, self.best_score = route, score
        return merit(score)

    cdef int splice(self, vector[int]& route) except -1 nogil:
        """Improve the best route by the stretches in which `route` is shorter."""
        self.forget()
        self.retrace(self.best)
        self.retrace(route)
        self.retrace(self.best)
        self.recall(self.spliced)
        self.consider(self.spliced)
        return 0

    cdef void retrace(self, vector[int]& route) noexcept nogil:
        cdef int taken, arc, node
        for taken in route:
            node = self.sources[taken]
            for arc in range(self.starts[node], self.starts[node + 1]):
                self.note(node, arc)
