# distutils: language = c++
"""Jump point search, 64 cells at a time, over the free cells and over links between any points."""

cimport cython
from libc.math cimport INFINITY, M_SQRT2, fabs
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memset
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
    DIAGONAL_RUN = 64  # a diagonal waits its turn in the queue again at multiples of this column
    CANCEL_EVERY = 16384

cdef struct Node:
    Spot at
    double cost
    int parent, first_link, slot
    int sweeps[4]  # where the jumps along each diagonal begin, once they are known
    signed char dx, dy  # the last step on the way here; none after a link
    char done, wanted

cdef struct Jump:
    int target  # -1 ends a list
    signed char dx, dy
    double cost

cdef struct Link:
    int source, target, next
    double cost


cdef inline double octile(double dx, double dy) noexcept nogil:
    return max(dx, dy) + (M_SQRT2 - 1) * min(dx, dy)


cdef inline uint64_t after_a_wall(const uint64_t* row, Py_ssize_t i) noexcept nogil:
    return ~row[i] & (row[i] << 1 | row[i - 1] >> 63)


cdef inline uint64_t before_a_wall(const uint64_t* row, Py_ssize_t i) noexcept nogil:
    return ~row[i] & (row[i] >> 1 | row[i + 1] << 63)


cdef inline void mark_halts(const Plane** layer, int y, int first, Py_ssize_t count) noexcept nogil:
    """Redo `count` words from word `first` of row y. They may run on into the rows above."""
    cdef const uint64_t* walls = row_of(layer[WALLS], y)
    cdef const uint64_t* below = row_of(layer[WALLS], y - 1)
    cdef const uint64_t* above = row_of(layer[WALLS], y + 1)
    cdef const uint64_t* linked = row_of(layer[LINKED], y)
    cdef uint64_t* up = row_of(layer[HALT_UP], y)
    cdef uint64_t* down = row_of(layer[HALT_DOWN], y)
    cdef Py_ssize_t i
    # One loop for each result, so that the compiler can do several words at once.
    for i in range(first, first + count):
        up[i] = walls[i] | linked[i] | after_a_wall(below, i) | after_a_wall(above, i)
    for i in range(first, first + count):
        down[i] = walls[i] | linked[i] | before_a_wall(below, i) | before_a_wall(above, i)


@cython.final
@cython.auto_pickle(False)
cdef class Graph:
    """Nodes are found by position. Searches run inside `with graph.extended(links)`.

    They share the nodes and jumps that they find, which are dropped when the block ends.
    """

    cdef object storage
    cdef Bits layers[4]
    cdef const Plane* rows[4]
    cdef const Plane* columns[4]
    cdef vector[Node] nodes
    cdef vector[Link] links
    cdef vector[Jump] jumps
    cdef vector[int] table, reached, swept
    cdef size_t lasting_nodes, lasting_links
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
        cdef int low = max(first - 1, 0), high = min(last + 2, layer[WALLS].height)
        mark_halts(layer, low, 0, (high - low) * layer[WALLS].stride - 2)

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
        self.lasting_nodes, self.lasting_links = self.nodes.size(), self.links.size()
        return ends

    def node_at(self, double x, double y):
        """The node of a link's end, or -1."""
        return self.table[self.slot_of(Spot(x, y))]

    def extended(self, one_way_links):
        cdef int node
        for x0, y0, x1, y1, penalty in one_way_links:
            node = self.linked_node(Spot(x0, y0))
            self.link(node, self.linked_node(Spot(x1, y1)), penalty)
        return self

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.roll_back(self.lasting_nodes, self.lasting_links)

    def routes(self, start, goals, check_cancel):
        """Rows of (x, y, whether reached by grid steps) from `start` to each goal, or None."""
        self.forget_costs()
        targets = [self.node(Spot(x, y)) for x, y in goals]
        cdef int node, wanted = self.aim_at(targets)
        self.reach(self.node(Spot(start[0], start[1])), -1, 0, 0, 0)
        while wanted and not self.queue.empty():
            check_cancel()
            with nogil:
                wanted = self.search(wanted)
        return [self.route(node) if self.nodes[node].done else None for node in targets]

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
        cdef int dx = node.dx, dy = node.dy, side
        while link >= 0:
            self.reach(self.links[link].target, index, node.cost + self.links[link].cost, 0, 0)
            link = self.links[link].next
        if not self.is_free_centre(node.at):
            return 0
        if dx == 0 and dy == 0:
            for a in range(-1, 2, 2):
                self.straight(index, a, 0)
                self.straight(index, 0, a)
                for b in range(-1, 2, 2):
                    self.diagonal(index, a, b)
        elif dx and dy:
            self.straight(index, dx, 0)
            self.straight(index, 0, dy)
            self.diagonal(index, dx, dy)
        else:
            self.straight(index, dx, dy)
            for side in range(-1, 2, 2):
                a, b = side * dy, side * dx
                if self.is_wall(x + a - dx, y + b - dy) and not self.is_wall(x + a, y + b):
                    self.straight(index, a, b)
                    self.diagonal(index, a + dx, b + dy)
        return 0

    cdef inline int straight(self, int index, int dx, int dy) except -1 nogil:
        if self.scan(<int>self.nodes[index].at.x, <int>self.nodes[index].at.y, dx, dy, 0):
            self.take(index, self.jumps.back())
            self.jumps.pop_back()
        return 0

    cdef int diagonal(self, int index, int dx, int dy) except -1 nogil:
        cdef int way = (dx > 0) + 2 * (dy > 0), i = self.nodes[index].sweeps[way]
        if i < 0:
            self.swept.push_back(index)
            i = self.jumps.size()
            self.nodes[index].sweeps[way] = i
            self.sweep(<int>self.nodes[index].at.x, <int>self.nodes[index].at.y, dx, dy)
            self.jumps.push_back(Jump(-1, 0, 0, 0))
        while self.jumps[i].target >= 0:
            self.take(index, self.jumps[i])
            i += 1
        return 0

    cdef inline int scan(self, int x, int y, int dx, int dy, double cost) except -1 nogil:
        """Add the jump straight ahead of a cell; return whether there is one."""
        cdef const Plane** layer = &self.rows[0] if dx else &self.columns[0]
        cdef int line = y if dx else x, place = x if dx else y, halt
        if dx + dy > 0:
            halt = next_set(row_of(layer[HALT_UP], line), place + 1)
        else:
            halt = previous_set(row_of(layer[HALT_DOWN], line), place - 1)
        if is_set(layer[WALLS], halt, line):
            return 0
        cdef int steps = (halt - place) * (dx + dy)
        cdef int target = self.node(Spot(x + dx * steps + 0.5, y + dy * steps + 0.5))
        self.jumps.push_back(Jump(target, dx, dy, cost + steps))
        return 1

    cdef int sweep(self, int x, int y, int dx, int dy) except -1 nogil:
        """Add the jumps that go some way along a diagonal, and then straight."""
        cdef int step, target
        for step in range(1, DIAGONAL_RUN + 1):
            if self.is_wall(x + dx, y) or self.is_wall(x, y + dy) or self.is_wall(x + dx, y + dy):
                break
            x, y = x + dx, y + dy
            if x % DIAGONAL_RUN == 0 or is_set(self.rows[LINKED], x, y):
                target = self.node(Spot(x + 0.5, y + 0.5))
                self.jumps.push_back(Jump(target, dx, dy, step * M_SQRT2))
                break
            self.scan(x, y, dx, 0, step * M_SQRT2)
            self.scan(x, y, 0, dy, step * M_SQRT2)
        return 0

    cdef inline int take(self, int index, Jump jump) except -1 nogil:
        return self.reach(jump.target, index, self.nodes[index].cost + jump.cost, jump.dx, jump.dy)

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

    cdef list route(self, int index):
        cdef list rows = []
        cdef Node node
        cdef const Spot* before
        cdef double run
        cdef bint stepped
        while index >= 0:
            node = self.nodes[index]
            index, stepped = node.parent, node.dx or node.dy
            rows.append((node.at.x, node.at.y, stepped))
            if stepped:  # diagonally first, then straight
                before = &self.nodes[index].at
                run = fabs(fabs(node.at.x - before.x) - fabs(node.at.y - before.y))
                if run and before.x != node.at.x and before.y != node.at.y:
                    rows.append((node.at.x - run * node.dx, node.at.y - run * node.dy, True))
        rows.reverse()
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
        self.nodes.resize(self.nodes.size() + 1)  # zeroed
        self.table[slot] = self.nodes.size() - 1
        cdef Node* node = &self.nodes.back()
        node.at, node.cost, node.parent, node.first_link, node.slot = at, INFINITY, -1, -1, slot
        memset(node.sweeps, -1, sizeof(node.sweeps))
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
        mark_halts(&self.rows[0], y, x >> 6, 1)
        mark_halts(&self.columns[0], x, y >> 6, 1)

    cdef int link(self, int source, int target, double penalty) except -1 nogil:
        # Measured like grid steps, so that the octile estimate never overshoots.
        cdef Spot a = self.nodes[source].at, b = self.nodes[target].at
        cdef double cost = octile(fabs(a.x - b.x), fabs(a.y - b.y)) + penalty
        self.links.push_back(Link(source, target, self.nodes[source].first_link, cost))
        self.nodes[source].first_link = self.links.size() - 1
        return 0

    cdef void forget_costs(self) noexcept nogil:
        cdef Node* node
        cdef int index
        for index in self.reached:
            node = &self.nodes[index]
            node.cost, node.parent, node.done, node.wanted = INFINITY, -1, False, False
        self.reached.clear()
        self.queue = priority_queue[pair[double, int]]()

    cdef void roll_back(self, size_t node_count, size_t link_count) noexcept nogil:
        cdef Node* node
        cdef int index, x, y
        self.forget_costs()
        for index in self.swept:
            memset(self.nodes[index].sweeps, -1, sizeof(self.nodes[index].sweeps))
        self.swept.clear()
        self.jumps.clear()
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
