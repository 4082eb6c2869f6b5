# distutils: language = c++
"""The next few metres of a path, eased away from obstacles and given speed limits."""

import numpy as np

from libc.math cimport INFINITY, atan2, fabs, sqrt

from spherobot_planners.perception._field cimport ObstacleField

cdef double COMFORTABLE_GAP = 0.15
cdef double TIGHT_GAP = 0.015
cdef double IMPASSE_REACH = 0.8
cdef double PROBE = 0.02
cdef double BEND_CHORD = 0.25
cdef double SLOWEST = 0.12
cdef int EASING_PASSES = 12


cdef class ElasticBand:
    """`stations` are `spacing` apart, the robot is at index `here`, and the path goes on for
    `beyond` metres after the last. `blocked_at` is the distance from the first station to the
    first one ahead where the body does not fit.
    """

    def __init__(self, stations, double spacing, int here, double beyond, now):
        cdef ObstacleField field = now.field
        robot, self.per_room = now.robot, 1 / now.room
        self.points = np.array(stations, dtype=np.float64, order="C")
        self.count, self.radius = len(stations), robot.radius
        self.limits = np.empty(self.count)
        self.spacing, self.here, self.beyond = spacing, here, beyond
        cdef double speed = now.max_speed, yaw_rate = robot.max_yaw_rate
        cdef double accel = robot.max_accel, yaw_accel = robot.max_yaw_accel
        with nogil:
            ease(self, field)
            set_limits(self, field, speed, yaw_rate, accel, yaw_accel)

    def impasse(self):
        """The tightest point just ahead of the robot, if the body does not fit there."""
        cdef double ahead = (self.tightest - self.here) * self.spacing
        if self.tightest_gap > TIGHT_GAP or ahead > self.radius + IMPASSE_REACH:
            return None
        return self.points[self.tightest, 0], self.points[self.tightest, 1]


cdef void ease(ElasticBand band, ObstacleField field) noexcept nogil:
    """An elastic band. It centres the band in gaps that the map's cells placed only roughly."""
    cdef int _, i, last = band.count - 1
    cdef double x, y, gap, across_x, across_y, length, slope, push
    cdef double comfortable = min(COMFORTABLE_GAP / band.per_room, field.reach - PROBE)
    for _ in range(EASING_PASSES):
        for i in range(1, last):
            x, y = band.points[i, 0], band.points[i, 1]
            gap = field.gap(x, y)
            across_x = band.points[i - 1, 1] - band.points[i + 1, 1]
            across_y = band.points[i + 1, 0] - band.points[i - 1, 0]
            length = sqrt(across_x * across_x + across_y * across_y)
            if gap < comfortable and length > 1e-6:
                across_x /= length
                across_y /= length
                slope = (
                    field.gap(x + PROBE * across_x, y + PROBE * across_y)
                    - field.gap(x - PROBE * across_x, y - PROBE * across_y)
                ) / (2 * PROBE)
                push = 0.3 * slope * min(comfortable - gap, 0.05)
                push *= min(1.0, (last - i) * band.spacing / 0.4)  # the end stays where it is
                x += push * across_x
                y += push * across_y
            x += 0.2 * (band.points[i - 1, 0] + band.points[i + 1, 0] - 2 * x)
            y += 0.2 * (band.points[i - 1, 1] + band.points[i + 1, 1] - 2 * y)
            if gap > 0.05 or field.gap(x, y) >= gap:
                band.points[i, 0], band.points[i, 1] = x, y


cdef double curvature(ElasticBand band, int i) noexcept nogil:
    cdef int stride = max(1, <int>min(BEND_CHORD / band.spacing, band.count))
    cdef int before = max(i - stride, 0), after = min(i + stride, band.count - 1)
    cdef double in_x = band.points[i, 0] - band.points[before, 0]
    cdef double in_y = band.points[i, 1] - band.points[before, 1]
    cdef double out_x = band.points[after, 0] - band.points[i, 0]
    cdef double out_y = band.points[after, 1] - band.points[i, 1]
    if before == i or after == i:
        return 0.0
    # A corner is rounded over about twice the chord.
    return fabs(atan2(in_x * out_y - in_y * out_x, in_x * out_x + in_y * out_y)) / (2 * BEND_CHORD)


cdef void set_limits(
    ElasticBand band, ObstacleField field, double speed, double yaw_rate, double accel, double yaw_accel
) noexcept nogil:
    cdef int i
    cdef double gap, bend, limit = speed
    cdef double fits = min(field.gap(band.points[band.here, 0], band.points[band.here, 1]), 0.0)
    band.blocked_at = band.tightest_gap = INFINITY
    for i in range(band.count - 1, -1, -1):
        limit = min(speed, sqrt(limit * limit + 1.4 * accel * band.spacing))
        gap = field.gap(band.points[i, 0], band.points[i, 1])
        if i > band.here + 1 and gap < min(band.tightest_gap, TIGHT_GAP):
            band.tightest, band.tightest_gap = i, gap
        if gap < fits - 0.02:
            if i > band.here:
                band.blocked_at = i * band.spacing
        elif gap < field.reach:
            limit = min(limit, speed_for_gap(gap * band.per_room))
        bend = curvature(band, i) + 1e-9
        limit = min(limit, max(SLOWEST, min(0.7 * yaw_rate / bend, sqrt(0.25 * yaw_accel / bend))))
        band.limits[i] = limit
