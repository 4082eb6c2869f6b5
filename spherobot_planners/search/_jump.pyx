# distutils: language = c++
"""Jump point search, 64 cells at a time, over the free cells and over links between any points."""

cimport cython
from libc.math cimport INFINITY, M_SQRT2, fabs
from libc.stdint cimport int64_t, uint64_t
from libcpp.queue cimport priority_queue
from libcpp.utility cimport pair
from libcpp.vector cimport vector

import numpy as np

from spherobot_planners.world._bits cimport (
    Bits, Plane, Spot, bits_of, is_set, next_set, previous_set, row_of,
)

cdef enum:
    # Layers of bits. A scan halts at a wall, at a cell with links, and just past a corner.
    WALLS, LINKED, HALT_UP, HALT_DOWN
    DIAGONAL_RUN = 32  # steps after which a diagonal waits its turn in the queue again
    CANCEL_EVERY = 16384

cdef struct Node:
    Spot at
    double cost
    int parent, first_link, slot
    signed char dx, dy  # the last step on the way here; none after a link
    char done, wanted

cdef struct Link:
    int source, target, next
    double cost


cdef inline double octile(double dx, double dy) noexcept nogil:
    return max(dx, dy) + (M_SQRT2 - 1) * min(dx, dy)


cdef inline void mark_halts(const Plane** layer, int y, int i) noexcept nogil:
    cdef uint64_t up = row_of(layer[WALLS], y)[i] | row_of(layer[LINKED], y)[i], down = up
    cdef const uint64_t* side
    cdef int step
    for step in range(-1, 2, 2):
        side = row_of(layer[WALLS], y + step) + i
        up |= ~side[0] & (side[0] << 1 | (side - 1)[0] >> 63)
        down |= ~side[0] & (side[0] >> 1 | side[1] << 63)
    row_of(layer[HALT_UP], y)[i], row_of(layer[HALT_DOWN], y)[i] = up, down


@cython.final
@cython.auto_pickle(False)
cdef class Graph:
    """Nodes are found by position. Those that one search adds are dropped when it ends."""

    cdef object storage
    cdef Bits layers[4]
    cdef const Plane* rows[4]
    cdef const Plane* columns[4]
    cdef vector[Node] nodes
    cdef vector[Link] links
    cdef vector[int] table, reached
    cdef priority_queue[pair[double, int]] queue
    cdef Spot low, high  # the box round the goals

    def __init__(self, rows, columns):
        """`rows` and `columns` hold the four layers: the walls, clear bits, and set bits twice."""
        self.storage = rows, columns
        for i in range(4):
            self.layers[i] = bits_of(rows[i], columns[i])
            self.rows[i], self.columns[i] = &self.layers[i].rows, &self.layers[i].columns
        self.table.assign(1024, -1)

    def walls_changed(self, bint in_columns, int first, int last):
        cdef const Plane** layer = &self.columns[0] if in_columns else &self.rows[0]
        cdef int y, i
        for y in range(max(first - 1, 0), min(last + 2, layer[WALLS].height)):
            for i in range((layer[WALLS].width >> 6) + 1):
                mark_halts(layer, y, i)

    def set_links(self, const double[:, ::1] links):
        """Replace the two-way links (x0, y0, x1, y1, penalty); return the nodes at their ends."""
        ends = np.empty((links.shape[0], 2), np.intp)
        cdef Py_ssize_t[:, ::1] end = ends
        cdef Py_ssize_t i
        with nogil:
            self.roll_back(0, 0)
            for i in range(links.shape[0]):
                end[i, 0] = self.linked_node(Spot(links[i, 0], links[i, 1]))
                end[i, 1] = self.linked_node(Spot(links[i, 2], links[i, 3]))
                self.link(end[i, 0], end[i, 1], links[i, 4])
                self.link(end[i, 1], end[i, 0], links[i, 4])
        return ends

    def node_at(self, double x, double y):
        """The node of a link's end, or -1."""
        return self.table[self.slot_of(Spot(x, y))]

    def routes(self, start, goals, one_way_links, cancel):
        """Rows of (x, y, whether reached by grid steps) from `start` to each goal, or None."""
        cdef size_t node_count = self.nodes.size(), link_count = self.links.size()
        cdef int node, wanted
        try:
            for x0, y0, x1, y1, penalty in one_way_links:
                node = self.linked_node(Spot(x0, y0))
                self.link(node, self.linked_node(Spot(x1, y1)), penalty)
            targets = [self.linked_node(Spot(x, y)) for x, y in goals]
            wanted = self.aim_at(targets)
            self.reach(self.node(Spot(start[0], start[1])), -1, 0, 0, 0)
            while wanted and not self.queue.empty():
                cancel()
                with nogil:
                    wanted = self.search(wanted)
            return [self.route(node) if self.nodes[node].done else None for node in targets]
        finally:
            self.roll_back(node_count, link_count)

    cdef int aim_at(self, list targets) except -1:
        cdef Node* node
        cdef int index, count = 0
        self.low, self.high = Spot(INFINITY, INFINITY), Spot(0, 0)
        for index in targets:
            node = &self.nodes[index]
            self.low = Spot(min(self.low.x, node.at.x), min(self.low.y, node.at.y))
            self.high = Spot(max(self.high.x, node.at.x), max(self.high.y, node.at.y))
            count += not node.wanted
            node.wanted = True
            self.reached.push_back(index)
        return count

    cdef int search(self, int wanted) except -1 nogil:
        cdef int _, index
        for _ in range(CANCEL_EVERY):
            if wanted == 0 or self.queue.empty():
                break
            index = self.queue.top().second
            self.queue.pop()
            if not self.nodes[index].done:
                self.nodes[index].done = True
                wanted -= self.nodes[index].wanted
                if wanted:
                    self.expand(index)
        return wanted

    cdef int expand(self, int index) except -1 nogil:
        cdef Node node = self.nodes[index]
        cdef int link = node.first_link, x = <int>node.at.x, y = <int>node.at.y, a, b
        cdef int dx = node.dx, dy = node.dy
        while link >= 0:
            self.reach(self.links[link].target, index, node.cost + self.links[link].cost, 0, 0)
            link = self.links[link].next
        if not self.is_free_centre(node.at):
            return 0
        if dx == 0 and dy == 0:
            for a in range(-1, 2, 2):
                self.straight(index, x, y, a, 0, node.cost)
                self.straight(index, x, y, 0, a, node.cost)
                for b in range(-1, 2, 2):
                    self.diagonal(index, x, y, a, b, node.cost)
        elif dx and dy:
            self.straight(index, x, y, dx, 0, node.cost)
            self.straight(index, x, y, 0, dy, node.cost)
            self.diagonal(index, x, y, dx, dy, node.cost)
        else:
            self.straight(index, x, y, dx, dy, node.cost)
            for link in range(-1, 2, 2):
                a, b = link * dy, link * dx
                if self.is_wall(x + a - dx, y + b - dy) and not self.is_wall(x + a, y + b):
                    self.straight(index, x, y, a, b, node.cost)
                    self.diagonal(index, x, y, a + dx, b + dy, node.cost)
        return 0

    cdef inline int straight(
        self, int parent, int x, int y, int dx, int dy, double cost
    ) except -1 nogil:
        cdef const Plane** layer = &self.rows[0] if dx else &self.columns[0]
        cdef int line = y if dx else x, place = x if dx else y, halt
        if dx + dy > 0:
            halt = next_set(row_of(layer[HALT_UP], line), place + 1)
        else:
            halt = previous_set(row_of(layer[HALT_DOWN], line), place - 1)
        if is_set(layer[WALLS], halt, line):
            return 0
        cdef int steps = (halt - place) * (dx + dy)
        cdef int index = self.node(Spot(x + dx * steps + 0.5, y + dy * steps + 0.5))
        return self.reach(index, parent, cost + steps, dx, dy)

    cdef int diagonal(self, int parent, int x, int y, int dx, int dy, double cost) except -1 nogil:
        cdef int step
        for step in range(1, DIAGONAL_RUN + 1):
            if self.is_wall(x + dx, y) or self.is_wall(x, y + dy) or self.is_wall(x + dx, y + dy):
                break
            x, y, cost = x + dx, y + dy, cost + M_SQRT2
            if step == DIAGONAL_RUN or is_set(self.rows[LINKED], x, y):
                return self.reach(self.node(Spot(x + 0.5, y + 0.5)), parent, cost, dx, dy)
            self.straight(parent, x, y, dx, 0, cost)
            self.straight(parent, x, y, 0, dy, cost)
        return 0

    cdef inline int reach(self, int index, int parent, double cost, int dx, int dy) except -1 nogil:
        cdef Node* node = &self.nodes[index]
        if node.done or cost >= node.cost - 1e-9:
            return 0
        if node.parent < 0:
            self.reached.push_back(index)
        node.cost, node.parent, node.dx, node.dy = cost, parent, dx, dy
        cdef double rest = octile(
            max(self.low.x - node.at.x, node.at.x - self.high.x, 0.0),
            max(self.low.y - node.at.y, node.at.y - self.high.y, 0.0),
        )
        self.queue.push(pair[double, int](-cost - rest, index))
        return 0

    cdef route(self, int index):
        cdef vector[double] out
        cdef Node node
        cdef Spot before
        cdef double run
        cdef bint stepped
        while index >= 0:
            node = self.nodes[index]
            index, stepped = node.parent, node.dx or node.dy
            add_row(out, node.at.x, node.at.y, stepped)
            if stepped:  # diagonally first, then straight
                before = self.nodes[index].at
                run = fabs(fabs(node.at.x - before.x) - fabs(node.at.y - before.y))
                if run and before.x != node.at.x and before.y != node.at.y:
                    add_row(out, node.at.x - run * node.dx, node.at.y - run * node.dy, True)
        rows = np.empty((out.size() // 3, 3))
        cdef double[:, ::1] view = rows
        cdef size_t i
        for i in range(out.size()):
            view[view.shape[0] - 1 - i // 3, i % 3] = out[i]
        return rows

    cdef inline bint is_wall(self, int x, int y) noexcept nogil:
        return is_set(self.rows[WALLS], x, y)

    cdef inline bint is_free_centre(self, Spot at) noexcept nogil:
        cdef int x = <int>at.x, y = <int>at.y
        return at.x == x + 0.5 and at.y == y + 0.5 and not self.is_wall(x, y)

    cdef inline int slot_of(self, Spot at) noexcept nogil:
        cdef uint64_t key = <int64_t>(at.x * 256) << 32 | <int64_t>(at.y * 256)
        cdef int mask = self.table.size() - 1
        cdef int slot = ((key ^ key >> 23) * 0x9E3779B97F4A7C15ULL >> 34) & mask, index
        while True:
            index = self.table[slot]
            if index < 0 or (self.nodes[index].at.x == at.x and self.nodes[index].at.y == at.y):
                return slot
            slot = (slot + 1) & mask

    cdef inline int node(self, Spot at) except -1 nogil:
        cdef int slot = self.slot_of(at), index = self.table[slot]
        if index >= 0:
            return index
        self.table[slot] = self.nodes.size()
        self.nodes.push_back(Node(at, INFINITY, -1, -1, slot, 0, 0, False, False))
        if 3 * self.nodes.size() > self.table.size():
            self.table.assign(2 * self.table.size(), -1)
            for index in range(<int>self.nodes.size()):
                self.nodes[index].slot = self.slot_of(self.nodes[index].at)
                self.table[self.nodes[index].slot] = index
        return self.nodes.size() - 1

    cdef int linked_node(self, Spot at) except -1 nogil:
        cdef size_t count = self.nodes.size()
        cdef int index = self.node(at)
        if self.nodes.size() > count and self.is_free_centre(at):
            self.flip_linked(<int>at.x, <int>at.y)
        return index

    cdef void flip_linked(self, int x, int y) noexcept nogil:
        row_of(self.rows[LINKED], y)[x >> 6] ^= 1ULL << (x & 63)
        row_of(self.columns[LINKED], x)[y >> 6] ^= 1ULL << (y & 63)
        mark_halts(&self.rows[0], y, x >> 6)
        mark_halts(&self.columns[0], x, y >> 6)

    cdef int link(self, int source, int target, double penalty) except -1 nogil:
        # Measured like grid steps, so that the octile estimate never overshoots.
        cdef Spot a = self.nodes[source].at, b = self.nodes[target].at
        cdef double cost = octile(fabs(a.x - b.x), fabs(a.y - b.y)) + penalty
        self.links.push_back(Link(source, target, self.nodes[source].first_link, cost))
        self.nodes[source].first_link = self.links.size() - 1
        return 0

    cdef void roll_back(self, size_t node_count, size_t link_count) noexcept nogil:
        cdef Node* node
        cdef int index, x, y
        for index in self.reached:
            node = &self.nodes[index]
            node.cost, node.parent, node.done, node.wanted = INFINITY, -1, False, False
        self.reached.clear()
        self.queue = priority_queue[pair[double, int]]()
        while self.links.size() > link_count:
            self.nodes[self.links.back().source].first_link = self.links.back().next
            self.links.pop_back()
        while self.nodes.size() > node_count:
            node = &self.nodes.back()
            self.table[node.slot] = -1
            x, y = <int>node.at.x, <int>node.at.y
            if node.at.x == x + 0.5 and node.at.y == y + 0.5 and is_set(self.rows[LINKED], x, y):
                self.flip_linked(x, y)
            self.nodes.pop_back()


cdef inline int add_row(vector[double]& out, double x, double y, bint stepped) except -1:
    out.push_back(x)
    out.push_back(y)
    out.push_back(stepped)
    return 0
