"""How a robot moves under its limits, shared by the rollouts and the braking check."""

from libc.math cimport copysign, fabs
from libcpp.vector cimport vector

cdef struct Limits:
    double max_speed, min_speed, max_yaw_rate, min_yaw_rate, max_accel, max_yaw_accel, turning_radius

cdef struct Body:
    double x, y, cos, sin, speed, yaw_rate

cdef struct Track:  # a Mover
    double x, y, vx, vy, radius, sigma, sigma_rate

cdef struct Arc:
    double ahead, left, cos, sin  # one step's move and turn, in the body's frame


cdef inline Limits limits_of(robot):
    return Limits(
        robot.max_speed, robot.min_speed, robot.max_yaw_rate, robot.min_yaw_rate,
        robot.max_accel, robot.max_yaw_accel, robot.turning_radius,
    )


cdef inline double towards(double value, double target, double step) noexcept nogil:
    return min(max(target, value - step), value + step)


cdef inline double effective(double value, double target, double least) noexcept nogil:
    """Skip the band of commands too weak to turn the motors."""
    if fabs(value) >= least:
        return value
    return 0.0 if target == 0 or target * value < 0 else copysign(least, target)


cdef inline void accelerate(
    Body* body, const Limits* limits, double speed, double yaw_rate, double dt
) noexcept nogil:
    body.speed = towards(body.speed, speed, limits.max_accel * dt)
    body.speed = effective(body.speed, speed, limits.min_speed)
    body.yaw_rate = towards(body.yaw_rate, yaw_rate, limits.max_yaw_accel * dt)
    if limits.turning_radius > 0:
        body.yaw_rate = towards(0, body.yaw_rate, fabs(body.speed) / limits.turning_radius)
    elif body.speed == 0:
        body.yaw_rate = effective(body.yaw_rate, yaw_rate, limits.min_yaw_rate)


cdef inline Arc arc_of(double speed, double yaw_rate, double dt) noexcept nogil:
    """A rational rotation keeps the heading at unit length with no sine."""
    cdef double quarter = 0.25 * yaw_rate * dt
    cdef double tangent = quarter * (1 + quarter * quarter * (1.0 / 3))
    cdef double scale = 1 / (1 + tangent * tangent)
    cdef double cos = (1 - tangent * tangent) * scale, sin = 2 * tangent * scale
    return Arc(speed * dt * cos, speed * dt * sin, cos * cos - sin * sin, 2 * cos * sin)


cdef inline void advance(Body* body, Arc arc) noexcept nogil:
    cdef double cos = body.cos, sin = body.sin
    body.x += cos * arc.ahead - sin * arc.left
    body.y += sin * arc.ahead + cos * arc.left
    body.cos, body.sin = cos * arc.cos - sin * arc.sin, sin * arc.cos + cos * arc.sin


cdef inline vector[Track] tracks_of(movers):
    cdef vector[Track] tracks
    for mover in movers:
        x, y, vx, vy, radius, sigma, sigma_rate = mover
        tracks.push_back(Track(x, y, vx, vy, radius, sigma, sigma_rate))
    return tracks
