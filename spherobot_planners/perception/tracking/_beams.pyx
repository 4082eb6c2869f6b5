"""Loops over the beams of a scan, which are sorted by bearing."""

import numpy as np

from libc.math cimport M_PI, atan2, fabs, hypot, isnan

from spherobot_planners.perception._returns cimport first_beam_from

cdef double JOIN = 0.06  # returns this near, plus noise and beam spacing, are one surface
cdef double CREASE = 0.04  # a fold this deep, plus noise, parts two bodies that touch
cdef double POSE_SLACK = 0.08
cdef double YAW_SLACK = 0.02

cdef enum:
    UNSEEN, EMPTY, SURFACE


def split(double[:, ::1] points, double[::1] ranges, double spacing, double noise):
    """The indices at which surfaces begin among consecutive returns."""
    starts = np.zeros(points.shape[0], dtype=np.uint8)
    cdef unsigned char[::1] begins = starts
    cdef Py_ssize_t i, peak = 0
    cdef double nearest = 0, crease = CREASE + 4 * noise
    for i in range(points.shape[0]):
        if i == 0 or hypot(points[i, 0] - points[i - 1, 0], points[i, 1] - points[i - 1, 1]) > (
            JOIN + 3 * noise + 1.6 * spacing * ranges[i]
        ):
            begins[i], nearest, peak = True, ranges[i], i
        elif ranges[peak] - max(nearest, ranges[i]) > crease:
            begins[peak], nearest, peak = True, ranges[i], i
        elif ranges[i] < nearest:
            nearest, peak = ranges[i], i
        elif ranges[i] > ranges[peak]:
            peak = i
    return np.flatnonzero(starts)


def look_at(scan, const double[:, ::1] points):
    """Two masks: where `scan` saw empty space, even if its pose was a little off; and where it
    saw a surface.
    """
    findings = np.zeros(points.shape[0], dtype=np.uint8)
    cdef unsigned char[::1] view = findings
    cdef const double[::1] bearings = scan.bearings, ranges = scan.ranges
    cdef const double[::1] ground = scan.clear_ranges
    if scan.ground_ranges is not None:
        ground = scan.ground_ranges  # people are tall, so a beam that rises would have met them
    cdef double x = scan.origin[0], y = scan.origin[1], dx, dy
    cdef double spacing = scan.spacing, range_max = scan.range_max
    cdef Py_ssize_t i
    if bearings.shape[0] > 1:
        with nogil:
            for i in range(points.shape[0]):
                dx, dy = points[i, 0] - x, points[i, 1] - y
                view[i] = finding(
                    bearings, ranges, ground, spacing, range_max, atan2(dy, dx), hypot(dx, dy)
                )
    return findings == EMPTY, findings == SURFACE


cdef int finding(
    const double[::1] bearings, const double[::1] ranges, const double[::1] ground,
    double spacing, double range_max, double bearing, double distance,
) noexcept nogil:
    cdef double slack = POSE_SLACK + YAW_SLACK * distance
    cdef double half_angle = min(slack / (distance + 1e-9), 1.0), angle, last
    cdef Py_ssize_t count = bearings.shape[0], beam, step = 0, passed
    cdef Py_ssize_t low = first_beam_from(&bearings[0], count, bearing)
    cdef int direction
    cdef bint empty = distance + slack <= range_max
    for direction in range(-1, 2, 2):
        last, passed = 0, 0
        for step in range(count):
            beam = (low + count + (step if direction > 0 else -1 - step)) % count
            angle = fabs(bearings[beam] - bearing)
            angle = min(angle, 2 * M_PI - angle)
            if angle - last > 2.5 * spacing:
                empty = False  # the edge of the field of view
                break
            if fabs(ranges[beam] - distance) < slack:
                return SURFACE
            if ranges[beam] < distance:
                empty = False
            last = angle
            passed += not isnan(ranges[beam]) and distance < ground[beam]
            if angle >= half_angle:
                break
        if 2 * passed <= step:
            empty = False
    return EMPTY if empty else UNSEEN
