# distutils: language = c++
"""Merges sites into the nodes of a coarser graph, and searches such a graph with A*."""

cimport cython
from libc.math cimport INFINITY, hypot
from libcpp.queue cimport priority_queue
from libcpp.utility cimport pair
from libcpp.vector cimport vector

import numpy as np

cdef struct Arc:
    int target, next

cdef struct Group:
    double x, y, nearest
    int count, site, first_arc


@cython.final
@cython.auto_pickle(False)
cdef class Merger:
    """Sites are numbered as `Sites` describes."""

    cdef const unsigned char[::1] free, kinds
    cdef const double[:, ::1] spots
    cdef const int[:, ::1] links
    cdef int width, cells, two_way
    cdef vector[int] node_of  # -1 for the sites that are left out
    cdef vector[Group] groups
    cdef vector[Arc] arcs

    def __init__(self, free, int width, spots, kinds, links, int two_way):
        self.free, self.width, self.cells = free, width, len(free)
        self.spots, self.kinds, self.links, self.two_way = spots, kinds, links, two_way
        self.node_of.assign(len(free) + len(spots), -1)

    def merge(self, const int[::1] sites, const int[:, ::1] blocks, int tile):
        """Each site's node, each node's central site, and the arcs as `starts` and `targets`.

        `sites` ascend. `blocks` has the side of a block in each square of `tile` cells.
        """
        nodes = np.empty(sites.shape[0], np.intc)
        cdef int[::1] node = nodes
        cdef int i, arc, count = 0
        with nogil:
            self.label(sites, blocks, tile, node)
            self.find_centres(sites, node)
            self.connect(sites)
            for i in range(sites.shape[0]):
                self.node_of[sites[i]] = -1
        centres = np.empty(self.groups.size(), np.intc)
        starts = np.zeros(self.groups.size() + 1, np.intc)
        targets = np.empty(self.arcs.size(), np.intc)
        cdef int[::1] centre = centres, start = starts, target = targets
        for i in range(centre.shape[0]):
            centre[i], arc = self.groups[i].site, self.groups[i].first_arc
            while arc >= 0:
                target[count], arc = self.arcs[arc].target, self.arcs[arc].next
                count += 1
            start[i + 1] = count
        return nodes, centres, starts, targets

    cdef inline (double, double) place(self, int site) noexcept nogil:
        if site < self.cells:
            return site % self.width - 0.5, site // self.width - 0.5
        return self.spots[site - self.cells, 0], self.spots[site - self.cells, 1]

    cdef inline long long block_of(
        self, int site, const int[:, ::1] blocks, int tile
    ) noexcept nogil:
        """A number shared by the sites that may merge; -1 for one that stays alone."""
        cdef double x, y
        x, y = self.place(site)
        cdef int column = <int>x, row = <int>y, side = blocks[row // tile, column // tile]
        cdef int kind = 0 if site < self.cells else self.kinds[site - self.cells]
        if side == 1 or kind > 1:
            return -1
        column, row = column - column % tile % side, row - row % tile % side
        return 2 * (<long long>row * self.width + column) + kind

    cdef int label(
        self, const int[::1] sites, const int[:, ::1] blocks, int tile, int[::1] node
    ) except -1 nogil:
        cdef vector[long long] block
        cdef int i, site
        block.resize(sites.shape[0])
        for i in range(sites.shape[0]):
            site = sites[i]
            self.node_of[site], node[i], block[i] = i, i, self.block_of(site, blocks, tile)
            if site < self.cells:
                unite(&node[0], block.data(), i, self.node_of[site - 1])
                unite(&node[0], block.data(), i, self.node_of[site - self.width])
        for i in range(self.two_way):
            site = self.node_of[self.links[i, 0]]
            unite(&node[0], block.data(), site, self.node_of[self.links[i, 1]])
        self.groups.clear()
        for i in range(sites.shape[0]):  # a parent comes before its children
            if node[i] == i:
                node[i] = self.groups.size()
                self.groups.push_back(Group(0, 0, INFINITY, 0, -1, -1))
            else:
                node[i] = node[node[i]]
            self.node_of[sites[i]] = node[i]
        return 0

    cdef void find_centres(self, const int[::1] sites, int[::1] node) noexcept nogil:
        cdef Group* group
        cdef double x, y
        cdef int i
        for i in range(sites.shape[0]):
            group = &self.groups[node[i]]
            x, y = self.place(sites[i])
            group.x, group.y, group.count = group.x + x, group.y + y, group.count + 1
        for i in range(sites.shape[0]):
            group = &self.groups[node[i]]
            x, y = self.place(sites[i])
            x, y = x * group.count - group.x, y * group.count - group.y
            if x * x + y * y < group.nearest:
                group.nearest, group.site = x * x + y * y, sites[i]

    cdef int connect(self, const int[::1] sites) except -1 nogil:
        cdef int i, site, side, above
        self.arcs.clear()
        for i in range(sites.shape[0]):
            site = sites[i]
            if site >= self.cells:
                break
            above = site + self.width
            self.join(site, site + 1, True)
            self.join(site, above, True)
            for side in range(-1, 2, 2):
                if self.free[above] and self.free[site + side]:
                    self.join(site, above + side, True)
        for i in range(self.links.shape[0]):
            self.join(self.links[i, 0], self.links[i, 1], i < self.two_way)
        return 0

    cdef inline int join(self, int a, int b, bint both_ways) except -1 nogil:
        a, b = self.node_of[a], self.node_of[b]
        if a != b and a >= 0 and b >= 0:
            self.add_arc(a, b)
            if both_ways:
                self.add_arc(b, a)
        return 0

    cdef int add_arc(self, int source, int target) except -1 nogil:
        cdef int arc = self.groups[source].first_arc
        while arc >= 0:
            if self.arcs[arc].target == target:
                return 0
            arc = self.arcs[arc].next
        self.arcs.push_back(Arc(target, self.groups[source].first_arc))
        self.groups[source].first_arc = self.arcs.size() - 1
        return 0


cdef inline int root(int* parent, int member) noexcept nogil:
    while parent[member] != member:
        parent[member] = parent[parent[member]]
        member = parent[member]
    return member


cdef inline void unite(int* parent, const long long* block, int a, int b) noexcept nogil:
    if a >= 0 and b >= 0 and block[a] >= 0 and block[a] == block[b]:
        a, b = root(parent, a), root(parent, b)
        parent[max(a, b)] = min(a, b)


def a_star(
    const int[::1] starts,
    const int[::1] targets,
    const double[::1] costs,
    const double[:, ::1] places,
    int start,
    int goal,
):
    """The node before each on its cheapest way from `start`, as far as `goal`; otherwise -1."""
    parents = np.full(places.shape[0], -1, np.intc)
    cdef int[::1] parent = parents
    cdef double[::1] reached = np.full(places.shape[0], INFINITY)
    cdef unsigned char[::1] done = np.zeros(places.shape[0], np.uint8)
    cdef priority_queue[pair[double, int]] queue
    cdef int node, arc, to
    cdef double ahead
    with nogil:
        reached[start] = 0
        queue.push(pair[double, int](0, start))
        while not queue.empty() and not done[goal]:
            node = queue.top().second
            queue.pop()
            if done[node]:
                continue
            done[node] = True
            for arc in range(starts[node], starts[node + 1]):
                to = targets[arc]
                if not done[to] and reached[node] + costs[arc] < reached[to]:
                    reached[to], parent[to] = reached[node] + costs[arc], node
                    ahead = hypot(places[goal, 0] - places[to, 0], places[goal, 1] - places[to, 1])
                    queue.push(pair[double, int](-reached[to] - ahead, to))
    return parents
