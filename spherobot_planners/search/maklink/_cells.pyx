# distutils: language = c++
"""Convex cells: a constrained Delaunay triangulation, less the links that no corner needs.

Coordinates are whole numbers from 0 to 2**30, so every test of side is exact. Triangle t has the
half-edges 3t, 3t + 1 and 3t + 2, anticlockwise.
"""

cimport cython
from libc.math cimport fabs
from libc.stdint cimport int64_t
from libcpp.algorithm cimport sort
from libcpp.deque cimport deque
from libcpp.utility cimport pair
from libcpp.vector cimport vector

import numpy as np

from spherobot_planners.search.ants.chance cimport Generator, below

cdef struct Vertex:
    int64_t x, y

ctypedef pair[int, int] Ends

cdef enum:
    FRAME = 4  # the first vertices are the corners of a box round all others
    BLOCKED = -1
    UNNUMBERED = -2
    MOST_TRIANGLES = 24  # in a cell, as a search takes time by the square of a cell's links


cdef inline int after(int edge) noexcept nogil:
    return edge - 2 if edge % 3 == 2 else edge + 1


cdef inline int before(int edge) noexcept nogil:
    return edge + 2 if edge % 3 == 0 else edge - 1


cdef inline int root(vector[int]& parents, int member) noexcept nogil:
    while parents[member] != member:
        member = parents[member]
    return member


cdef inline int side(Vertex a, Vertex b, Vertex c) noexcept nogil:
    """1 if c lies to the left of the line from a to b, -1 to the right, 0 on it."""
    cdef int64_t area = (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x)
    return (area > 0) - (area < 0)


cdef inline bint parts(Vertex a, Vertex b, Vertex one, Vertex other) noexcept nogil:
    """Whether two points lie on opposite sides of the line through a and b."""
    return side(a, b, one) * side(a, b, other) < 0


cdef inline bint surely_in_circle(Vertex a, Vertex b, Vertex c, Vertex d) noexcept nogil:
    cdef double ax = a.x - d.x, ay = a.y - d.y, bx = b.x - d.x, by = b.y - d.y
    cdef double cx = c.x - d.x, cy = c.y - d.y
    cdef double a2 = ax * ax + ay * ay, b2 = bx * bx + by * by, c2 = cx * cx + cy * cy
    cdef double error = 1e-14 * (
        a2 * (fabs(bx * cy) + fabs(by * cx))
        + b2 * (fabs(cx * ay) + fabs(cy * ax))
        + c2 * (fabs(ax * by) + fabs(ay * bx))
    )
    return a2 * (bx * cy - by * cx) + b2 * (cx * ay - cy * ax) + c2 * (ax * by - ay * bx) > error


@cython.final
@cython.auto_pickle(False)
cdef class Cells:
    """`walls` are pairs of indices into the distinct `points`, with free space on their left.

    Each row of `links` holds the indices of a link's two ends, and the cells on its two sides.
    """

    cdef readonly object links
    cdef readonly int count
    cdef vector[Vertex] vertices
    cdef vector[int] leaving  # a half-edge from each vertex
    cdef vector[int] origin, twin, cell_of, unsettled, kept
    cdef vector[char] is_wall
    cdef vector[Ends] wall_ends

    def __init__(self, const int64_t[:, ::1] points, const int64_t[:, ::1] walls):
        cdef int64_t low = -(1 << 28), high = (1 << 30) + (1 << 28)
        cdef Py_ssize_t i
        self.vertices = [
            Vertex(low, low), Vertex(high, low), Vertex(high, high), Vertex(low, high)
        ]
        self.origin, self.twin = [0, 1, 2, 0, 2, 3], [-1, -1, 3, 2, -1, -1]
        with nogil:
            self.leaving.resize(FRAME + points.shape[0])
            self.is_wall.resize(6 + 6 * points.shape[0])
            for i in range(points.shape[0]):
                self.insert(Vertex(points[i, 0], points[i, 1]))
            for i in range(walls.shape[0]):
                self.force(walls[i, 0] + FRAME, walls[i, 1] + FRAME)
            self.mark_free_space()
            self.merge()
        self.links = np.array(self.kept, dtype=np.intp).reshape(-1, 4)

    def holding(self, const int64_t[:, ::1] points):
        """The cell that each point lies in, or -1."""
        found = np.empty(points.shape[0], dtype=np.intp)
        cdef Py_ssize_t[::1] cells = found
        cdef Py_ssize_t i
        cdef int edge = 0
        with nogil:
            for i in range(points.shape[0]):
                edge = self.walk(edge, Vertex(points[i, 0], points[i, 1]))
                cells[i] = self.cell_at(edge, Vertex(points[i, 0], points[i, 1]))
        return found

    cdef int cell_at(self, int edge, Vertex point) noexcept nogil:
        """The same from whichever side a walk arrives: a wall counts as free, a corner not."""
        cdef int cell = self.cell_of[edge // 3], touched = 0, _
        for _ in range(3):
            if side(self.tail(edge), self.tail(after(edge)), point) == 0:
                cell, touched = max(cell, self.cell_of[self.twin[edge] // 3]), touched + 1
            edge = after(edge)
        return cell if touched < 2 else BLOCKED

    cdef inline Vertex tail(self, int edge) noexcept nogil:
        return self.vertices[self.origin[edge]]

    cdef inline void join(self, int edge, int other) noexcept nogil:
        self.twin[edge] = other
        if other >= 0:
            self.twin[other] = edge

    cdef int walk(self, int edge, Vertex point) noexcept nogil:
        """A half-edge of the triangle that holds the point. Chance keeps it from circling."""
        cdef Generator generator = Generator(0)
        cdef int _
        while True:
            edge = edge - edge % 3 + below(&generator, 3)
            for _ in range(3):
                if side(self.tail(edge), self.tail(after(edge)), point) < 0:
                    edge = self.twin[edge]
                    break
                edge = after(edge)
            else:
                return edge

    cdef int insert(self, Vertex point) except -1 nogil:
        cdef int edge = self.walk(self.origin.size() - 1, point), new = self.vertices.size()
        cdef int second = after(edge), third = before(edge), added = self.origin.size()
        cdef int a = self.origin[edge], b = self.origin[second], c = self.origin[third]
        self.vertices.push_back(point)
        self.origin.resize(added + 6, new)
        self.twin.resize(added + 6)
        self.origin[added], self.origin[added + 1] = b, c
        self.origin[added + 3], self.origin[added + 4], self.origin[third] = c, a, new
        self.join(added, self.twin[second])
        self.join(added + 3, self.twin[third])
        self.join(second, added + 2)
        self.join(added + 1, added + 5)
        self.join(added + 4, third)
        self.leaving[c], self.leaving[new] = added + 3, third
        self.unsettled.push_back(edge)
        self.unsettled.push_back(added)
        self.unsettled.push_back(added + 3)
        for edge in self.unsettled:
            if side(self.tail(edge), self.tail(after(edge)), point) == 0:  # it fell on an edge
                second = self.twin[edge]
                self.flip(edge)
                self.unsettled.push_back(after(second))
                break
        return self.settle()

    cdef void flip(self, int edge) noexcept nogil:
        """Swap the diagonal of two triangles. The new one is `before(edge)`."""
        cdef int other = self.twin[edge], last = before(edge), other_last = before(other)
        cdef int outer = self.twin[last], other_outer = self.twin[other_last]
        self.leaving[self.origin[edge]] = after(other)
        self.leaving[self.origin[other]] = after(edge)
        self.origin[edge], self.origin[other] = self.origin[other_last], self.origin[last]
        self.is_wall[edge], self.is_wall[other] = self.is_wall[other_last], self.is_wall[last]
        self.is_wall[last] = self.is_wall[other_last] = False
        self.join(edge, other_outer)
        self.join(other, outer)
        self.join(last, other_last)

    cdef int settle(self) except -1 nogil:
        """Flip until the triangles are Delaunay's, as far as the walls allow."""
        cdef int edge, other
        while not self.unsettled.empty():
            edge = self.unsettled.back()
            other = self.twin[edge]
            self.unsettled.pop_back()
            if other >= 0 and not self.is_wall[edge] and not self.is_wall[other] and (
                surely_in_circle(
                    self.tail(edge), self.tail(other),
                    self.tail(before(edge)), self.tail(before(other)),
                )
            ):
                self.flip(edge)
                self.unsettled.push_back(edge)
                self.unsettled.push_back(after(edge))
                self.unsettled.push_back(other)
                self.unsettled.push_back(after(other))
        return 0

    cdef int edge_between(self, int a, int b) except -1 nogil:
        """The half-edge from a, which is not on the frame, to b."""
        cdef int edge = self.leaving[a]
        while self.origin[after(edge)] != b:
            edge = self.twin[before(edge)]
            if edge == self.leaving[a]:
                raise RuntimeError("two outlines cross")
        return edge

    cdef int crossed(self, int a, int b, deque[Ends]& edges) except -1 nogil:
        """List the edges that the way from a towards b crosses, up to the vertex returned."""
        cdef Vertex start = self.vertices[a], end = self.vertices[b]
        cdef int edge = self.leaving[a], apex
        while side(start, end, self.tail(after(edge))) > 0 or (
            side(start, end, self.tail(before(edge))) <= 0
        ):
            edge = self.twin[before(edge)]
        edge = after(edge)
        if side(start, end, self.tail(edge)) == 0:
            return self.origin[edge]
        while True:
            edges.push_back(Ends(self.origin[edge], self.origin[after(edge)]))
            edge = self.twin[edge]
            apex = side(start, end, self.tail(before(edge)))
            if apex == 0:
                return self.origin[before(edge)]
            edge = after(edge) if apex > 0 else before(edge)

    cdef int force(self, int a, int end) except -1 nogil:
        """Flip edges out of the way of a wall, by Sloan's method."""
        cdef deque[Ends] edges
        cdef Ends ends
        cdef Vertex left, right
        cdef int b, edge
        while a != end:
            b = self.crossed(a, end, edges)
            while not edges.empty():
                ends = edges.front()
                edges.pop_front()
                edge = self.edge_between(max(ends.first, ends.second), min(ends.first, ends.second))
                left, right = self.tail(before(edge)), self.tail(before(self.twin[edge]))
                if parts(left, right, self.tail(edge), self.tail(after(edge))):
                    self.flip(edge)
                    if not parts(self.vertices[a], self.vertices[b], left, right):
                        continue
                    ends = Ends(self.origin[before(edge)], self.origin[edge])
                edges.push_back(ends)
            self.wall_ends.push_back(Ends(a, b))
            a = b
        return 0

    cdef int mark_free_space(self) except -1 nogil:
        cdef Ends ends
        cdef int edge
        for ends in self.wall_ends:
            self.is_wall[self.edge_between(ends.first, ends.second)] = True
        for edge in range(<int>self.origin.size()):
            self.unsettled.push_back(edge)
        self.settle()
        self.cell_of.assign(self.origin.size() // 3, BLOCKED)
        for edge in range(<int>self.origin.size()):
            if self.is_wall[edge]:
                self.flood(edge // 3, BLOCKED, UNNUMBERED)
        return 0

    cdef int flood(self, int triangle, int old, int new) except -1 nogil:
        """Renumber the triangles that no wall parts from this one."""
        cdef int edge
        self.unsettled.push_back(triangle)
        while not self.unsettled.empty():
            triangle = self.unsettled.back()
            self.unsettled.pop_back()
            if self.cell_of[triangle] == old:
                self.cell_of[triangle] = new
                for edge in range(3 * triangle, 3 * triangle + 3):
                    if not self.is_wall[edge] and self.twin[edge] >= 0:
                        self.unsettled.push_back(self.twin[edge] // 3)
        return 0

    cdef inline bint is_reflex(self, int arriving, int leaving) noexcept nogil:
        return side(self.tail(arriving), self.tail(leaving), self.tail(after(leaving))) < 0

    cdef int merge(self) except -1 nogil:
        """Drop each link, longest first, whose two cells are convex together (Hertel-Mehlhorn)."""
        cdef vector[pair[int64_t, int]] by_length
        cdef pair[int64_t, int] entry
        cdef vector[int] ahead, behind, links, parents, sizes
        cdef int edge, other, here, there
        cdef Vertex a, b
        sizes.assign(self.cell_of.size(), 1)
        for here in range(<int>self.cell_of.size()):
            parents.push_back(here)
        for edge in range(<int>self.origin.size()):
            ahead.push_back(after(edge))
            behind.push_back(before(edge))
            if self.cell_of[edge // 3] != BLOCKED and not self.is_wall[edge] and (
                edge < self.twin[edge]
            ):
                a, b = self.tail(edge), self.tail(after(edge))
                entry.first = (a.x - b.x) * (b.x - a.x) + (a.y - b.y) * (b.y - a.y)
                entry.second = edge
                by_length.push_back(entry)
        sort(by_length.begin(), by_length.end())
        for entry in by_length:
            edge, other = entry.second, self.twin[entry.second]
            here, there = root(parents, edge // 3), root(parents, other // 3)
            if (
                sizes[here] + sizes[there] > MOST_TRIANGLES
                or self.is_reflex(behind[edge], ahead[other])
                or self.is_reflex(behind[other], ahead[edge])
            ):
                links.push_back(edge)
                self.is_wall[edge] = self.is_wall[other] = True
            else:
                parents[there], sizes[here] = here, sizes[here] + sizes[there]
                ahead[behind[edge]], behind[ahead[other]] = ahead[other], behind[edge]
                ahead[behind[other]], behind[ahead[edge]] = ahead[edge], behind[other]
        for edge in range(<int>self.cell_of.size()):
            if self.cell_of[edge] == UNNUMBERED:
                self.flood(edge, UNNUMBERED, self.count)
                self.count += 1
        for edge in links:
            self.kept.push_back(self.origin[edge] - FRAME)
            self.kept.push_back(self.origin[after(edge)] - FRAME)
            self.kept.push_back(self.cell_of[edge // 3])
            self.kept.push_back(self.cell_of[self.twin[edge] // 3])
        return 0
