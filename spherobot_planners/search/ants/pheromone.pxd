"""Evaporation and MAX-MIN limits of pheromone."""

from libc.math cimport pow


cdef struct Bounds:
    double low
    double high


cdef inline double growing_evaporation(
    double first, double last, int iteration, int iterations
) noexcept nogil:
    """The share that evaporates: little while the ants explore, more as they should settle."""
    return first + (last - first) * iteration / iterations


cdef inline Bounds max_min_bounds(
    double high, double repeat_chance, int steps, double choices
) noexcept nogil:
    """Limits under which a settled colony repeats its best route with `repeat_chance`.

    The route has `steps` steps, each among about `choices` options.
    """
    cdef double step_chance = pow(repeat_chance, 1.0 / max(steps, 1))
    cdef double share = (1 - step_chance) / (step_chance * max(choices - 1, 1.0))
    cdef Bounds bounds
    bounds.high = high
    bounds.low = high * min(share, 1.0)
    return bounds


cdef inline double bounded(double pheromone, Bounds bounds) noexcept nogil:
    return min(max(pheromone, bounds.low), bounds.high)
