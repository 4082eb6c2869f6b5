# distutils: language = c++
"""The gap between a round body and the nearest of many small squares."""

from libc.math cimport cos, fabs, sin, sqrt

cdef enum:
    NOTHING = -1
    NOT_YET = -2


cdef inline double squared_distance(const Box* box, double x, double y) noexcept nogil:
    cdef double dx = max(fabs(x - box.x) - box.half_side, 0.0)
    cdef double dy = max(fabs(y - box.y) - box.half_side, 0.0)
    return dx * dx + dy * dy


cdef class ObstacleField:
    """Squares (x, y, half side), all turned by `yaw`, within `span` of `centre`.

    Gaps are capped at `reach`. They are exact near contact; farther out they are measured to
    the square nearest to a remembered cell, which saves most searches.
    """

    def __init__(
        self, const double[:, ::1] squares, double yaw, centre, double span, double radius,
        double reach,
    ):
        cdef double x = centre[0], y = centre[1], largest = 0
        cdef int i
        for i in range(squares.shape[0]):
            largest = max(largest, squares[i, 2])
        self.radius, self.reach = radius, reach
        self.cos_yaw, self.sin_yaw = cos(yaw), sin(yaw)
        self.cell_size = max(0.07, span / 100)
        self.per_cell = 1 / self.cell_size
        self.bucket_size = radius + reach + self.cell_size + largest
        span += 2 * self.bucket_size
        self.left = self.cos_yaw * x + self.sin_yaw * y - span
        self.bottom = self.cos_yaw * y - self.sin_yaw * x - span
        self.buckets = <int>(2 * span / self.bucket_size) + 2
        self.cells = <int>(2 * span / self.cell_size)
        self.nearest.assign(self.cells * self.cells, NOT_YET)
        self._sort_into_buckets(squares, 2 * span)

    cdef _sort_into_buckets(self, const double[:, ::1] squares, double side):
        cdef vector[Box] boxes
        cdef vector[int] homes
        cdef double u, v
        cdef size_t i
        self.first.assign(self.buckets * self.buckets + 1, 0)
        for i in range(<size_t>squares.shape[0]):
            u = self.cos_yaw * squares[i, 0] + self.sin_yaw * squares[i, 1] - self.left
            v = self.cos_yaw * squares[i, 1] - self.sin_yaw * squares[i, 0] - self.bottom
            if 0 <= u < side and 0 <= v < side:
                boxes.push_back(Box(u, v, squares[i, 2]))
                homes.push_back(
                    <int>(v / self.bucket_size) * self.buckets + <int>(u / self.bucket_size)
                )
                self.first[homes.back()] += 1
        for i in range(1, self.first.size()):
            self.first[i] += self.first[i - 1]
        self.boxes.resize(boxes.size())
        for i in range(boxes.size()):
            self.first[homes[i]] -= 1
            self.boxes[self.first[homes[i]]] = boxes[i]

    def gap_at(self, double x, double y):
        return self.gap(x, y)

    cdef double gap(self, double x, double y) noexcept nogil:
        cdef double u = self.cos_yaw * x + self.sin_yaw * y - self.left
        cdef double v = self.cos_yaw * y - self.sin_yaw * x - self.bottom
        cdef double column = u * self.per_cell, row = v * self.per_cell
        if not (0 <= column < self.cells and 0 <= row < self.cells):
            return self.reach
        cdef int* box = &self.nearest[<int>row * self.cells + <int>column]
        if box[0] == NOT_YET:
            box[0] = self._search(
                (<int>column + 0.5) * self.cell_size, (<int>row + 0.5) * self.cell_size
            )
        if box[0] == NOTHING:
            return self.reach
        cdef double gap = sqrt(squared_distance(&self.boxes[box[0]], u, v)) - self.radius
        cdef int exact
        if gap < 1.5 * self.cell_size + 0.01:
            exact = self._search(u, v)
            if exact != NOTHING:
                gap = sqrt(squared_distance(&self.boxes[exact], u, v)) - self.radius
        return min(gap, self.reach)

    cdef int _search(self, double x, double y) noexcept nogil:
        cdef int column = <int>(x / self.bucket_size), centre_row = <int>(y / self.bucket_size)
        cdef int west = max(column - 1, 0), east = min(column + 2, self.buckets)
        cdef int row, box, best = NOTHING
        cdef double squared, least = (self.radius + self.reach + self.cell_size) ** 2
        for row in range(max(centre_row - 1, 0), min(centre_row + 2, self.buckets)):
            for box in range(
                self.first[row * self.buckets + west], self.first[row * self.buckets + east]
            ):
                squared = squared_distance(&self.boxes[box], x, y)
                if squared < least:
                    least, best = squared, box
        return best
