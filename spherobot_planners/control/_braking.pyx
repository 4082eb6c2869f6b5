# distutils: language = c++
"""Whether a command leaves the robot able to stop."""

from libc.math cimport cos, fabs, sin, sqrt

from spherobot_planners.control._field cimport ObstacleField
from spherobot_planners.control._motion cimport Body, Limits, accelerate, advance, arc_of, limits_of

cdef double STRIDE = 0.015
cdef double MOVER_GAP = 0.03


def can_stop(
    pose, command, robot, double delay, ObstacleField field, double least_gap, double[:, ::1] movers
):
    """Hold `command` for `delay`, then brake: true if the gap never falls below `least_gap` and
    the robot never drives into a mover, whether that goes on or stops dead.
    """
    cdef Body body = Body(pose[0], pose[1], cos(pose[2]), sin(pose[2]), command[0], command[1])
    cdef Limits limits = limits_of(robot)
    limits.min_speed = 0  # with its motors off, it still rolls out
    cdef double radius = robot.radius, dt, time = 0
    cdef bint safe = True
    with nogil:
        while safe and body.speed != 0:
            dt = min(0.02, STRIDE / fabs(body.speed))
            advance(&body, arc_of(body.speed, body.yaw_rate, dt))
            time += dt
            safe = field.gap(body.x, body.y) >= least_gap and not (
                rams(&body, radius, movers, time) or rams(&body, radius, movers, 0)
            )
            if time > delay:
                accelerate(&body, &limits, 0, 0, dt)
    return safe


cdef bint rams(const Body* body, double radius, double[:, ::1] movers, double time) noexcept nogil:
    cdef Py_ssize_t i
    cdef double dx, dy, distance
    for i in range(movers.shape[0]):
        dx = movers[i, 0] + movers[i, 2] * time - body.x
        dy = movers[i, 1] + movers[i, 3] * time - body.y
        distance = sqrt(dx * dx + dy * dy)
        if distance < radius + movers[i, 4] + MOVER_GAP + movers[i, 5] + movers[i, 6] * time:
            if body.speed * (dx * body.cos + dy * body.sin) > 0.02 * distance:
                return True
    return False
