"""Distances from points and polylines to blocked cells."""

from libc.stdint cimport uint8_t, uint64_t
from libc.string cimport memcpy, memset

from spherobot_planners.world._bits cimport Bits, Spot, bits_of, clearance, is_clear


def pack(const uint8_t[:, ::1] cells, uint64_t[:, ::1] rows, uint64_t[:, ::1] columns):
    """Fill both layouts of bits from cells that are 0 or 1."""
    cdef int height = cells.shape[0], width = cells.shape[1], across, up, x, y, i
    cdef uint64_t square[64]
    with nogil:
        memset(&rows[0, 0], 255, rows.shape[0] * rows.strides[0])
        memset(&columns[0, 0], 255, columns.shape[0] * columns.strides[0])
        for y in range(height):
            for across in range((width + 63) // 64):
                rows[y + 1, across + 1] = word_of(&cells[y, 64 * across], width - 64 * across)
        for up in range((height + 63) // 64):
            for across in range((width + 63) // 64):
                x, y = 64 * across, 64 * up
                for i in range(64):
                    square[i] = rows[min(y + i, height) + 1, across + 1]
                transpose(square)
                for i in range(min(64, width - x)):
                    columns[x + i + 1, up + 1] = square[i]


cdef inline uint64_t word_of(const uint8_t* cells, int count) noexcept nogil:
    """Up to 64 cells as bits; those beyond `count` are set."""
    cdef uint64_t eights[8]
    cdef uint64_t word = 0
    cdef int i
    if count >= 64:
        memcpy(eights, cells, 64)
    else:
        memset(eights, 1, 64)
        memcpy(eights, cells, count)
    for i in range(8):  # the product gathers the lowest bit of each byte in its top byte
        word |= (eights[i] * 0x0102040810204080ULL >> 56) << 8 * i
    return word


cdef inline void transpose(uint64_t* square) noexcept nogil:
    """Swap the two off-diagonal quarters, then those of each quarter, and so on."""
    swap_quarters(square, 32, 0x00000000FFFFFFFFULL)
    swap_quarters(square, 16, 0x0000FFFF0000FFFFULL)
    swap_quarters(square, 8, 0x00FF00FF00FF00FFULL)
    swap_quarters(square, 4, 0x0F0F0F0F0F0F0F0FULL)
    swap_quarters(square, 2, 0x3333333333333333ULL)
    swap_quarters(square, 1, 0x5555555555555555ULL)


cdef inline void swap_quarters(uint64_t* square, Py_ssize_t half, uint64_t mask) noexcept nogil:
    cdef uint64_t differing
    cdef Py_ssize_t _, i
    for _ in range(32 // half):
        for i in range(half):
            differing = (square[i] >> half ^ square[i + half]) & mask
            square[i] ^= differing << half
            square[i + half] ^= differing
        square += 2 * half


cdef class Probe:
    cdef readonly object rows, columns
    cdef Bits bits

    def __init__(self, rows, columns):
        self.rows, self.columns, self.bits = rows, columns, bits_of(rows, columns)

    def __reduce__(self):
        return type(self), (self.rows, self.columns)

    def at_point(self, point, double limit):
        return clearance(&self.bits, Spot(point[0], point[1]), limit)

    def segment_is_clear(self, a, b, double radius):
        return is_clear(&self.bits, Spot(a[0], a[1]), Spot(b[0], b[1]), radius)

    def _fill_distances(self, const double[:, :] points, double limit, double[::1] out):
        cdef Py_ssize_t i
        with nogil:
            for i in range(points.shape[0]):
                out[i] = clearance(&self.bits, Spot(points[i, 0], points[i, 1]), limit)

    def _polyline_is_clear(self, const double[:, :] points, double radius):
        cdef Py_ssize_t i, before
        cdef bint clear = True
        with nogil:
            for i in range(points.shape[0]):
                before = max(i - 1, 0)
                clear = clear and is_clear(
                    &self.bits,
                    Spot(points[before, 0], points[before, 1]),
                    Spot(points[i, 0], points[i, 1]),
                    radius,
                )
        return clear
