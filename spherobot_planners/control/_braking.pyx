# distutils: language = c++
"""Whether a command leaves the robot able to stop."""

from libc.math cimport cos, fabs, sin, sqrt
from libcpp.vector cimport vector

from spherobot_planners.perception._field cimport ObstacleField
from spherobot_planners.control._motion cimport (
    Body, Limits, Track, accelerate, advance, arc_of, limits_of, tracks_of
)

cdef double STRIDE = 0.015
cdef double MOVER_GAP = 0.03


def can_stop(pose, command, robot, double delay, ObstacleField field, double least_gap, movers):
    """Hold `command` for `delay`, then brake: true if the gap never falls below `least_gap` and
    the robot never drives into a mover, whether that goes on or stops dead.
    """
    cdef Body body = Body(pose[0], pose[1], cos(pose[2]), sin(pose[2]), command[0], command[1])
    cdef Limits limits = limits_of(robot)
    limits.min_speed = 0  # with its motors off, it still rolls out
    cdef double radius = robot.radius, dt, time = 0
    cdef vector[Track] tracks = tracks_of(movers)
    cdef bint safe = True
    with nogil:
        while safe and body.speed != 0:
            dt = min(0.02, STRIDE / fabs(body.speed))
            advance(&body, arc_of(body.speed, body.yaw_rate, dt))
            time += dt
            safe = field.gap(body.x, body.y) >= least_gap and not (
                rams(&body, radius, tracks, time) or rams(&body, radius, tracks, 0)
            )
            if time > delay:
                accelerate(&body, &limits, 0, 0, dt)
    return safe


cdef bint rams(const Body* body, double radius, vector[Track]& tracks, double time) noexcept nogil:
    cdef Track track
    cdef double dx, dy, distance
    for track in tracks:
        dx, dy = track.x + track.vx * time - body.x, track.y + track.vy * time - body.y
        distance = sqrt(dx * dx + dy * dy)
        if distance < radius + track.radius + MOVER_GAP + track.sigma + track.sigma_rate * time:
            if body.speed * (dx * body.cos + dy * body.sin) > 0.02 * distance:
                return True
    return False
