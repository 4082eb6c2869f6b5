"""Seeded random choices that come out the same on every processor."""

from libc.stdint cimport uint64_t


cdef struct Generator:
    uint64_t state  # any value is a good seed


cdef inline double uniform(Generator* generator) noexcept nogil:
    """A number in [0, 1), by SplitMix64."""
    generator.state += 0x9E3779B97F4A7C15ULL
    cdef uint64_t bits = generator.state
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9ULL
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBULL
    return <double>((bits ^ (bits >> 31)) >> 11) / 9007199254740992.0


cdef inline int below(Generator* generator, int count) noexcept nogil:
    """A whole number from 0 to `count` - 1."""
    return <int>(uniform(generator) * count)


cdef inline int roulette(Generator* generator, const double* weights, int count) noexcept nogil:
    """An index drawn in proportion to its weight, or -1 when every weight is zero."""
    cdef double remaining = 0
    cdef int index, chosen = -1
    for index in range(count):
        remaining += weights[index]
    remaining *= uniform(generator)
    for index in range(count):
        if weights[index] > 0:
            chosen = index
            remaining -= weights[index]
            if remaining < 0:
                break
    return chosen
