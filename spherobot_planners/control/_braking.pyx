# distutils: language = c++
"""Whether a command leaves the robot able to stop."""

from libc.math cimport fabs, sqrt
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from spherobot_planners.perception._field cimport ObstacleField
from spherobot_planners.control._motion cimport (
    Body, Lag, Limits, Track, accelerate, advance, arc_of, body_of, gap_of, lag_of, lean,
    limits_of, towards, tracks_of, trail,
)

cdef double STRIDE = 0.015
cdef double RAMP = 0.3  # seconds over which the margin sets in, as no command acts sooner
cdef double WAY_STEP = 0.2
cdef double AT_REST = 0.01
cdef double MOVER_GAP = 0.03


def stopping_way(now, command, double delay):
    """Hold `command` for `delay`, then brake: some points on the way. None if the gap falls below
    the least, or the robot drives into one of the hazards.
    """
    cdef Body body = body_of(now, command)
    cdef Limits limits = limits_of(now)
    limits.min_speed = 0  # with its motors off, it still rolls out
    cdef ObstacleField field = now.field
    cdef vector[Track] tracks = tracks_of(now.hazards)
    cdef double radius = now.robot.radius, least_gap = now.least_gap
    cdef double speed_lag = now.lags[0], yaw_lag = now.lags[1], dt, speed, yaw_rate, time = 0
    cdef double margin = now.margin_per_speed, needed
    cdef vector[pair[double, double]] way
    cdef double travelled = 0
    cdef Lag lag
    cdef bint safe = True
    with nogil:
        while safe and (body.speed != 0 or fabs(body.extra_speed) > AT_REST):
            dt = min(0.02, STRIDE / max(fabs(body.speed), fabs(body.speed + body.extra_speed)))
            lag = lag_of(speed_lag, dt)
            speed = trail(&lag, &body.extra_speed, body.speed, body.speed)
            lag = lag_of(yaw_lag, dt)
            yaw_rate = trail(&lag, &body.extra_yaw_rate, body.yaw_rate, body.yaw_rate)
            if limits.turning_radius > 0 and yaw_lag:
                yaw_rate = towards(0, yaw_rate, fabs(speed) / limits.turning_radius)
            lean(&body, &limits, &lag)
            advance(&body, arc_of(speed, yaw_rate, dt))
            time, travelled = time + dt, travelled + fabs(speed) * dt
            if travelled > (way.size() + 1) * WAY_STEP:
                way.push_back(pair[double, double](body.x, body.y))
            needed = least_gap + margin * fabs(speed) * min(time / RAMP, 1.0)
            safe = gap_of(&body, field) >= needed and not rams(&body, speed, radius, tracks, time)
            if time > delay:
                speed, yaw_rate = body.speed, body.yaw_rate
                accelerate(&body, &limits, 0, 0, dt)
                body.extra_speed += speed - body.speed if speed_lag else 0.0
                body.extra_yaw_rate += yaw_rate - body.yaw_rate if yaw_lag else 0.0
    way.push_back(pair[double, double](body.x, body.y))
    return way if safe else None


cdef bint rams(
    const Body* body, double speed, double radius, vector[Track]& tracks, double time
) noexcept nogil:
    cdef Track track
    cdef double dx, dy, distance
    for track in tracks:
        dx, dy = track.x + track.vx * time - body.x, track.y + track.vy * time - body.y
        distance = sqrt(dx * dx + dy * dy)
        if distance < radius + track.radius + MOVER_GAP + track.sigma + track.sigma_rate * time:
            if speed * (dx * body.cos + dy * body.sin) > 0.02 * distance:
                return True
    return False
