"""Loops over the returns of a scan, which run for every scan and so are compiled."""

import numpy as np

from libc.math cimport INFINITY, M_PI, NAN, atan2, cos, fabs, isnan, sin, sqrt

cdef double SAME_RETURN = 0.05


def lay_flat(
    const double[::1] measured, double angle_min, double angle_increment, double range_min,
    double range_max, double body_radius, const double[:, :] mount, double yaw,
    double travel, double turn,
):
    """Each beam's bearing, its range along the ground, and its rise for each metre of that.

    From one beam to the next the robot moves on by `travel` and turns by `turn`.
    """
    flat = np.empty((3, measured.shape[0]))
    cdef double[:, ::1] view = flat
    cdef double angle, x, y, level, reach, cos_yaw = cos(yaw), sin_yaw = sin(yaw)
    cdef Py_ssize_t i
    for i in range(measured.shape[0]):
        angle, reach = angle_min + i * angle_increment, measured[i]
        x = mount[0, 0] * cos(angle) + mount[0, 1] * sin(angle)
        y = mount[1, 0] * cos(angle) + mount[1, 1] * sin(angle)
        level = sqrt(x * x + y * y)
        view[2, i] = (mount[2, 0] * cos(angle) + mount[2, 1] * sin(angle)) / (level + 1e-12)
        if reach == -INFINITY and range_min > body_radius > 0:  # too close to measure
            view[1, i] = min(range_min, 1.15 * body_radius)
        elif reach == INFINITY or fabs(reach - range_max) < 1e-5:  # some drivers report a miss so
            view[1, i] = INFINITY
        elif not (reach > 0 and range_min <= reach <= range_max):
            view[1, i] = NAN
        elif (mount[0, 3] + reach * x) ** 2 + (mount[1, 3] + reach * y) ** 2 < body_radius**2:
            view[1, i] = NAN
        else:
            view[1, i] = reach * level
        if travel or turn:
            x, y = x * cos(i * turn) - y * sin(i * turn), x * sin(i * turn) + y * cos(i * turn)
            if view[1, i] < INFINITY:
                x, y = x * view[1, i] / level + i * travel, y * view[1, i] / level
                y += i * travel * i * turn / 2
                view[1, i] = sqrt(x * x + y * y)
        view[0, i] = atan2(sin_yaw * x + cos_yaw * y, cos_yaw * x - sin_yaw * y)
    return flat


def free_beyond(scan, const double[:, :] points):
    """See `Scan.free_beyond`."""
    free = np.empty(points.shape[0])
    cdef double[::1] view = free
    cdef const double[::1] bearings = scan.bearings, ranges = scan.ranges, clear = scan.clear_ranges
    cdef double x = scan.origin[0], y = scan.origin[1], dx, dy, between, distance, reach
    cdef double spacing = scan.spacing, range_max = scan.range_max
    cdef Py_ssize_t i, before, after, count = bearings.shape[0]
    for i in range(points.shape[0]):
        view[i] = NAN
        if count > 1:
            dx, dy = points[i, 0] - x, points[i, 1] - y
            after = first_beam_from(&bearings[0], count, atan2(dy, dx)) % count
            before = (after + count - 1) % count
            between = bearings[after] - bearings[before] + (0 if after else 2 * M_PI)
            if between <= 2.5 * spacing and not (isnan(ranges[before]) or isnan(ranges[after])):
                distance, reach = sqrt(dx * dx + dy * dy), min(ranges[before], ranges[after])
                if distance < min(clear[before], clear[after]) or distance > reach - SAME_RETURN:
                    view[i] = min(reach, range_max) - distance
    return free


def merged(const double[:, :] points, double length, double time):
    """The mean of each run of neighbouring points within `length`, as rows of x, y, time."""
    means = np.empty((points.shape[0], 3))
    cdef double[:, ::1] view = means
    cdef Py_ssize_t i, first = 0, count = 0
    cdef double x = 0, y = 0
    for i in range(points.shape[0]):
        x, y = x + points[i, 0], y + points[i, 1]
        if i + 1 == points.shape[0] or (
            (points[i + 1, 0] - points[first, 0]) ** 2 + (points[i + 1, 1] - points[first, 1]) ** 2
            > length * length
        ):
            view[count, 0], view[count, 1] = x / (i + 1 - first), y / (i + 1 - first)
            view[count, 2] = time
            count, first, x, y = count + 1, i + 1, 0, 0
    return means[:count]


def within(const double[:, :] points, const double[:, :] discs):
    """Which points lie in any of the discs, given as rows of x, y, radius."""
    inside = np.zeros(points.shape[0], dtype=np.uint8)
    cdef unsigned char[::1] view = inside
    cdef Py_ssize_t i, disc
    cdef double x, y, radius
    for disc in range(discs.shape[0]):
        x, y, radius = discs[disc, 0], discs[disc, 1], discs[disc, 2]
        for i in range(points.shape[0]):
            view[i] |= (points[i, 0] - x) ** 2 + (points[i, 1] - y) ** 2 < radius * radius
    return inside.view(np.bool_)
