"""The gap between a round body and the nearest of many small squares."""

import numpy as np

from libc.math cimport fabs, sqrt

cdef enum:
    NOTHING = -1
    NOT_YET = -2


cdef inline double squared_distance(const double* box, double x, double y) noexcept nogil:
    cdef double dx = max(fabs(x - box[0]) - box[2], 0.0)
    cdef double dy = max(fabs(y - box[1]) - box[2], 0.0)
    return dx * dx + dy * dy


cdef class ObstacleField:
    """Squares (x, y, half side), all turned by `yaw`, within `span` of `centre`.

    Gaps are capped at `reach`. They are exact near contact; farther out they are measured to
    the square nearest to a remembered cell, which saves most searches.
    """

    def __init__(self, squares, double yaw, centre, double span, double radius, double reach):
        self.radius, self.reach = radius, reach
        self.cos_yaw, self.sin_yaw = np.cos(yaw), np.sin(yaw)
        self.cell_size = max(0.07, span / 100)
        self.bucket_size = radius + reach + self.cell_size + squares[:, 2].max(initial=0.0)
        span += 2 * self.bucket_size
        self.left = self.cos_yaw * centre[0] + self.sin_yaw * centre[1] - span
        self.bottom = self.cos_yaw * centre[1] - self.sin_yaw * centre[0] - span
        self.buckets = <int>(2 * span / self.bucket_size) + 2
        self.cells = <int>(2 * span / self.cell_size)
        self.nearest = np.full(self.cells * self.cells, NOT_YET, dtype=np.intc)

        x = self.cos_yaw * squares[:, 0] + self.sin_yaw * squares[:, 1] - self.left
        y = self.cos_yaw * squares[:, 1] - self.sin_yaw * squares[:, 0] - self.bottom
        kept = np.flatnonzero((x >= 0) & (y >= 0) & (x < 2 * span) & (y < 2 * span))
        bucket = (y[kept] / self.bucket_size).astype(np.intc) * self.buckets
        bucket += (x[kept] / self.bucket_size).astype(np.intc)
        order = np.argsort(bucket, kind="stable")
        kept = kept[order]
        self.boxes = np.column_stack([x[kept], y[kept], squares[kept, 2]])
        self.first = np.searchsorted(bucket[order], np.arange(self.buckets ** 2 + 1)).astype(np.intc)

    def gap_at(self, double x, double y):
        return self.gap(x, y)

    cdef double gap(self, double x, double y) noexcept nogil:
        cdef double u = self.cos_yaw * x + self.sin_yaw * y - self.left
        cdef double v = self.cos_yaw * y - self.sin_yaw * x - self.bottom
        cdef double column = u / self.cell_size, row = v / self.cell_size
        if not (0 <= column < self.cells and 0 <= row < self.cells):
            return self.reach
        cdef int* box = &self.nearest[<int>row * self.cells + <int>column]
        if box[0] == NOT_YET:
            box[0] = self._search(
                (<int>column + 0.5) * self.cell_size, (<int>row + 0.5) * self.cell_size
            )
        if box[0] == NOTHING:
            return self.reach
        cdef double gap = sqrt(squared_distance(&self.boxes[box[0], 0], u, v)) - self.radius
        cdef int exact
        if gap < 1.5 * self.cell_size + 0.01:
            exact = self._search(u, v)
            if exact != NOTHING:
                gap = sqrt(squared_distance(&self.boxes[exact, 0], u, v)) - self.radius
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
                squared = squared_distance(&self.boxes[box, 0], x, y)
                if squared < least:
                    least, best = squared, box
        return best
