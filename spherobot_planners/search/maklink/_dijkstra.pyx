# distutils: language = c++
"""Dijkstra's search over nodes that see each other across convex cells, or are joined by lanes."""

cimport cython
from libc.math cimport INFINITY, sqrt
from libcpp.queue cimport priority_queue
from libcpp.utility cimport pair
from libcpp.vector cimport vector

ctypedef pair[double, int] Entry

cdef enum:
    NODES_BETWEEN_CHECKS = 20000

cdef struct ElasticBand:
    int end
    double penalty

cdef struct Step:
    int start, cell  # the cell is -1 along a lane
    double penalty


@cython.final
@cython.auto_pickle(False)
cdef class CorridorGraph:
    """Each node has a point and two cells, either of which may be -1. Lanes go one way."""

    cdef const double[:, ::1] points
    cdef const Py_ssize_t[:, ::1] cells
    cdef vector[vector[int]] members
    cdef vector[vector[ElasticBand]] lanes
    cdef vector[double] tolls, costs
    cdef vector[Step] steps
    cdef priority_queue[Entry] frontier

    def __init__(
        self, points, cells, int cell_count, const Py_ssize_t[:, ::1] lanes, double[:] penalties
    ):
        self.points, self.cells = points, cells
        cdef Py_ssize_t i, k
        with nogil:
            self.members.resize(cell_count)
            self.tolls.assign(cell_count, 1.0)
            self.lanes.resize(self.points.shape[0])
            self.steps.resize(self.points.shape[0])
            for i in range(self.points.shape[0]):
                for k in range(2):
                    if self.cells[i, k] >= 0:
                        self.members[self.cells[i, k]].push_back(i)
            for i in range(lanes.shape[0]):
                self.lanes[lanes[i, 0]].push_back(ElasticBand(lanes[i, 1], penalties[i]))

    def cheapest(self, int start, int goal, double toll, check_cancel):
        """The nodes of the cheapest way, none if there is no way, and the penalty of its lanes.

        Afterwards, crossing a cell on that way costs `toll` times as much as before.
        """
        cdef double penalty = 0
        cdef int node = goal, cell = -1
        cdef bint finished = False
        self.frontier = priority_queue[Entry]()
        self.costs.assign(self.points.shape[0], INFINITY)
        self.costs[start], self.steps[start] = 0, Step(start, -1, 0)
        self.frontier.push(Entry(0, start))
        while not finished:
            check_cancel()
            with nogil:
                finished = self.spread(goal)
        if self.costs[goal] == INFINITY:
            return [], penalty
        nodes = [goal]
        while node != start:
            if 0 <= self.steps[node].cell != cell:
                cell = self.steps[node].cell
                self.tolls[cell] *= toll
            penalty += self.steps[node].penalty
            node = self.steps[node].start
            nodes.append(node)
        nodes.reverse()
        return nodes, penalty

    cdef int spread(self, int goal) except -1 nogil:
        """Search on for a while; 1 if that ended the search."""
        cdef Entry entry
        cdef ElasticBand lane
        cdef int node, other, cell, k, _
        for _ in range(NODES_BETWEEN_CHECKS):
            if self.frontier.empty():
                return 1
            entry = self.frontier.top()
            self.frontier.pop()
            node = entry.second
            if node == goal:
                return 1
            if -entry.first > self.costs[node]:
                continue
            for k in range(2):
                cell = self.cells[node, k]
                if 0 <= cell != self.steps[node].cell:  # turning within a cell never pays
                    for other in self.members[cell]:
                        self.reach(other, Step(node, cell, 0), self.tolls[cell])
            for lane in self.lanes[node]:
                self.reach(lane.end, Step(node, -1, lane.penalty), 1)
        return 0

    cdef inline int reach(self, int node, Step step, double toll) except -1 nogil:
        cdef double dx = self.points[node, 0] - self.points[step.start, 0]
        cdef double dy = self.points[node, 1] - self.points[step.start, 1]
        cdef double cost = self.costs[step.start] + toll * sqrt(dx * dx + dy * dy) + step.penalty
        if cost < self.costs[node]:
            self.costs[node], self.steps[node] = cost, step
            self.frontier.push(Entry(-cost, node))
        return 0
