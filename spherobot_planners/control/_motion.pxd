"""How a robot moves under its limits, shared by the rollouts and the braking check."""

from libc.math cimport copysign, cos, exp, fabs, sin
from libcpp.vector cimport vector

from spherobot_planners.perception._field cimport ObstacleField

cdef struct Limits:
    double max_speed, min_speed, max_yaw_rate, min_yaw_rate, max_accel, max_yaw_accel
    double turning_radius, sway_per_curvature

cdef struct Body:
    double x, y, cos, sin
    double speed, yaw_rate  # as commanded
    double extra_speed, extra_yaw_rate  # what the body really has beyond that, as it lags
    double sway  # how far its lean puts its centre to the left of x, y

cdef struct Lag:  # of one rate, over a step of one length
    double seconds, steps, kept, missed

cdef struct Track:  # a Mover
    double x, y, vx, vy, radius, sigma, sigma_rate

cdef struct Arc:
    double ahead, left, cos, sin  # one step's move and turn, in the body's frame


cdef inline Limits limits_of(now):
    robot = now.robot
    return Limits(
        now.max_speed, robot.min_speed, robot.max_yaw_rate, robot.min_yaw_rate,
        robot.max_accel, robot.max_yaw_accel, robot.turning_radius, now.sway_per_curvature,
    )


cdef inline Body body_of(now, command):
    """The body as it will be, at the moment when it is given `command`."""
    (x, y, yaw), (speed, yaw_rate), lags = now.body_pose, now.body_velocity, now.lags
    return Body(
        x, y, cos(yaw), sin(yaw), command[0], command[1],
        speed - command[0] if lags[0] else 0.0, yaw_rate - command[1] if lags[1] else 0.0,
        now.sway,
    )


cdef inline Lag lag_of(double seconds, double dt) noexcept nogil:
    cdef double kept = exp(-dt / seconds) if seconds else 0.0
    return Lag(seconds, seconds / dt, kept, seconds / dt * (1 - kept))


cdef inline double trail(const Lag* lag, double* extra, double before, double after) noexcept nogil:
    """The mean true rate over a step in which the command ramps. Brings `extra` up to date."""
    cdef double change = extra[0] * (lag.kept - 1) - (after - before) * lag.missed
    extra[0] += change
    return (before + after) / 2 - lag.steps * (after - before + change)


cdef inline void lean(Body* body, const Limits* limits, const Lag* lag) noexcept nogil:
    """A sphere leans as far as its command curves, however slowly it rolls."""
    cdef double wanted = body.sway
    if limits.sway_per_curvature and body.speed:
        wanted = limits.sway_per_curvature * body.yaw_rate / body.speed
    body.sway = wanted + (body.sway - wanted) * lag.kept


cdef inline double gap_of(const Body* body, ObstacleField field) noexcept nogil:
    """A leaning sphere also needs the room to come upright again."""
    cdef double gap = field.gap(body.x, body.y)
    if body.sway and gap < field.reach:
        return min(gap, field.gap(body.x - body.sway * body.sin, body.y + body.sway * body.cos))
    return gap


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
    cdef double c = (1 - tangent * tangent) * scale, s = 2 * tangent * scale
    return Arc(speed * dt * c, speed * dt * s, c * c - s * s, 2 * c * s)


cdef inline void advance(Body* body, Arc arc) noexcept nogil:
    cdef double c = body.cos, s = body.sin
    body.x += c * arc.ahead - s * arc.left
    body.y += s * arc.ahead + c * arc.left
    body.cos, body.sin = c * arc.cos - s * arc.sin, s * arc.cos + c * arc.sin


cdef inline vector[Track] tracks_of(movers):
    cdef vector[Track] tracks
    for mover in movers:
        x, y, vx, vy, radius, sigma, sigma_rate = mover
        tracks.push_back(Track(x, y, vx, vy, radius, sigma, sigma_rate))
    return tracks
