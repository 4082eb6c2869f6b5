# distutils: language = c++
"""Hybrid A* over short arcs, forwards and backwards, to a line through a target pose."""

from libc.math cimport M_PI, ceil, cos, fabs, floor, hypot, isnan, remainder, sin
from libcpp.pair cimport pair
from libcpp.queue cimport priority_queue
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

from spherobot_planners.perception._field cimport ObstacleField

# Costs, in metres of driving forwards.
cdef double BACKWARDS = 1.3
cdef double GEAR_CHANGE = 0.6
cdef double STEERING = 0.03
cdef double CLOSENESS = 2.0
cdef double GREED = 1.5

cdef double ROOMY = 0.12
cdef double PROBE = 0.03
cdef int HEADINGS = 72

cdef struct Node:
    double x, y, yaw, cost, curvature
    int gear, parent


cdef class HybridAStar:
    """Resumable, so that one control step does a bounded share of it.

    The way ends on the target's line, within `run_in` of the target, to which it then runs
    straight. `target` has a NaN heading if any will do. `final_gear` is 1 or -1, or 0 for either.
    """

    cdef ObstacleField field
    cdef vector[Node] nodes
    cdef priority_queue[pair[double, int]] open
    cdef unordered_map[long long, double] cheapest
    cdef double x, y, yaw, radius, stride, span, least_gap, aside, askew, run_in
    cdef double sway_per_curvature
    cdef int final_gear, found
    cdef bint may_reverse

    def __init__(
        self, start, int gear, target, int final_gear, tolerances, ObstacleField field,
        double least_gap, double span, double radius, double stride, bint may_reverse,
        double sway_per_curvature,
    ):
        self.x, self.y, self.yaw = target
        self.aside, self.askew, self.run_in = tolerances
        self.field, self.least_gap, self.span = field, least_gap, span
        self.radius, self.stride, self.sway_per_curvature = radius, stride, sway_per_curvature
        self.final_gear, self.may_reverse, self.found = final_gear, may_reverse, -1
        self.nodes.push_back(Node(start[0], start[1], start[2], 0, 0, gear, -1))
        self.open.push(pair[double, int](0, 0))

    @property
    def exhausted(self):
        return self.found < 0 and self.open.empty()

    def advance(self, int expansions):
        """Rows of x, y, yaw, and the gear and curvature that led there; None until found."""
        cdef int index
        cdef Node* node
        with nogil:
            while self.found < 0 and expansions > 0 and not self.open.empty():
                index = self.open.top().second
                self.open.pop()
                node = &self.nodes[index]
                if index == 0 or node.cost <= self.cheapest[self.key(node)]:
                    expansions -= 1
                    if not self.finish(index):
                        self.expand(index)
        if self.found < 0:
            return None
        rows, index = [], self.found
        while index >= 0:
            node = &self.nodes[index]
            rows.append((node.x, node.y, node.yaw, node.gear, node.curvature))
            index = node.parent
        return rows[::-1]

    cdef void expand(self, int index) noexcept nogil:
        cdef Node parent = self.nodes[index], child
        cdef int gear, steer
        cdef long long key
        cdef double gap
        cdef bint known
        for gear in range(-1 if self.may_reverse else 1, 2, 2):
            for steer in range(-2, 3):
                child = parent
                child.curvature, child.gear, child.parent = 0.5 * steer / self.radius, gear, index
                gap = self.drive(&child, self.stride)
                if gap < self.least_gap:
                    continue
                if hypot(child.x - self.nodes[0].x, child.y - self.nodes[0].y) > self.span:
                    continue
                child.cost = parent.cost + self.stride * (
                    (BACKWARDS if gear < 0 else 1) + CLOSENESS * max(1 - gap / ROOMY, 0.0)
                )
                if gear == parent.gear:
                    child.cost += STEERING * self.radius * fabs(child.curvature - parent.curvature)
                elif parent.gear:
                    child.cost += GEAR_CHANGE
                key = self.key(&child)
                known = self.cheapest.count(key)
                if not known or child.cost < self.cheapest[key] - 0.2 * self.stride:
                    self.cheapest[key] = child.cost
                    self.nodes.push_back(child)
                    self.open.push(
                        pair[double, int](
                            -child.cost - GREED * self.estimate(&child), self.nodes.size() - 1
                        )
                    )

    cdef bint finish(self, int index) noexcept nogil:
        """If the node is on the target's line, add the straight run in, and end the search."""
        cdef Node node = self.nodes[index]
        cdef double yaw = node.yaw if isnan(self.yaw) else self.yaw
        cdef double ahead = (self.x - node.x) * cos(yaw) + (self.y - node.y) * sin(yaw)
        cdef double aside = (self.y - node.y) * cos(yaw) - (self.x - node.x) * sin(yaw)
        cdef double run = fabs(ahead), turn = remainder(yaw - node.yaw, 2 * M_PI)
        cdef int gear = 1 if ahead > 0 else -1
        if run > self.run_in or fabs(aside) > self.aside + 0.05 * run:
            return False
        if fabs(turn) > self.askew + 0.1 * run / self.radius:
            return False
        if gear == -self.final_gear or (gear < 0 and not self.may_reverse):
            return False
        # Steering takes time, so the last arc must be followed by some straight.
        if index and run < (1.5 * self.stride if node.curvature else 0.0):
            return False
        if gear == -node.gear and run < self.stride:
            return False
        cdef Node last = Node(node.x, node.y, node.yaw + turn, 0, 0, gear, index)
        if self.drive(&last, run) < self.least_gap:
            return False
        if self.field.gap(self.x, self.y) >= self.least_gap:
            last.x, last.y = self.x, self.y
        self.found = self.nodes.size()
        self.nodes.push_back(last)
        return True

    cdef double drive(self, Node* node, double length) noexcept nogil:
        """Move the node along its arc, and give the least gap on the way."""
        cdef int _, parts = max(<int>ceil(length / PROBE), 1)
        cdef double travel = node.gear * length / parts, least = self.field.reach
        cdef double sway = self.sway_per_curvature * node.curvature
        for _ in range(parts):
            node.x += travel * cos(node.yaw + travel * node.curvature / 2)
            node.y += travel * sin(node.yaw + travel * node.curvature / 2)
            node.yaw += travel * node.curvature
            least = min(least, self.field.gap(node.x, node.y))
            if sway and least < self.field.reach:
                least = min(
                    least,
                    self.field.gap(node.x - sway * sin(node.yaw), node.y + sway * cos(node.yaw)),
                )
        return least

    cdef inline double estimate(self, const Node* node) noexcept nogil:
        cdef double distance = hypot(self.x - node.x, self.y - node.y)
        if isnan(self.yaw):
            return distance
        return hypot(distance, self.radius * remainder(self.yaw - node.yaw, 2 * M_PI))

    cdef inline long long key(self, const Node* node) noexcept nogil:
        cdef double cell = 0.7 * self.stride
        cdef long long column = <long long>floor((node.x - self.nodes[0].x) / cell) & 0xFFFFF
        cdef long long row = <long long>floor((node.y - self.nodes[0].y) / cell) & 0xFFFFF
        cdef double yaw = remainder(node.yaw, 2 * M_PI)
        cdef long long heading = <long long>floor(yaw * HEADINGS / (2 * M_PI))
        return (((column << 20 | row) << 8 | heading & 0xFF) << 1) | (node.gear > 0)
