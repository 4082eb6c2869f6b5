# distutils: language = c++
"""Rolls candidate manoeuvres forward in time and scores them.

A score is the mean, over the horizon, of what is left to do, in metres. Every weight below says
how many metres of path something is worth.

A rollout has two phases. First it *holds* its manoeuvre's command; then it *steers* along the band.
Each step is made of the same few parts:

    look      aim at a point ahead on the band, and read the speed limit
    move      obey the held or the steering command, and pay for what the body comes near
    locate    find the point of the band beside the body
    score     add what is left to do from there, and the risk of meeting a mover
"""

cimport cython

import numpy as np

from libc.math cimport INFINITY, M_PI, copysign, fabs, hypot, sqrt
from libcpp.vector cimport vector

from spherobot_planners.perception._field cimport ObstacleField
from spherobot_planners.control._band cimport ElasticBand, speed_for_gap
from spherobot_planners.control._motion cimport (
    Arc, Body, Lag, Limits, Track, accelerate, advance, arc_of, body_of, gap_of, lag_of, lean,
    limits_of, towards, tracks_of, trail,
)

cdef double OFF_BAND = 0.4  # per metre beside the band
cdef double HEADING = 0.15  # per radian away from the band ahead
cdef double CLOSENESS = 0.4  # per metre driven with no gap
cdef double OVERSPEED = 4.0  # per m/s above the local limit
cdef double REVERSING = 0.7  # per metre driven backwards
cdef double COLLISION = 0.3  # for meeting a static obstacle, plus as much per m/s
cdef double STAND_OFF = 0.3  # the last metres before a blockage earn nothing
cdef double MOVER_CONTACT = 25.0  # for being where a mover will be
cdef double MOVER_APPROACH = 3.0  # how many times worse that is per m/s towards it
cdef double MOVER_MARGIN = 0.15  # gap kept even from a mover that is known exactly
cdef double MOVER_FADE = 1.0  # seconds after which a forecast counts half

cdef enum:
    BATCH = 16  # rollouts that advance together, so that the processor can overlap their work
    GROUP = 3  # steps that share one measurement of progress while a command is held

cdef struct Manoeuvre:
    double speed, yaw_rate, hold, cruise, offset

cdef struct Station:
    double x, y, dx, dy, per_square, limit

cdef struct Disc:
    double x, y, reach, per_margin

cdef struct Rollout:
    Body body
    Arc arc
    int station
    double along, aside, left, to_end  # where the body is, measured by the band
    double gap, limit, error, spent, total
    bint stuck, steady  # steady: it has reached the command that it holds


cdef inline double bearing(double ahead, double left) noexcept nogil:
    """atan2 within 0.005 rad, at a fraction of its cost."""
    cdef double ratio = min(fabs(ahead), fabs(left)) / (max(fabs(ahead), fabs(left)) + 1e-12)
    cdef double angle = ratio * (M_PI / 4 + 0.273 * (1 - ratio))
    # Reflections by sign, since a branch here is mispredicted half the time.
    angle = M_PI / 4 - copysign(M_PI / 4 - angle, fabs(ahead) - fabs(left))
    return copysign(M_PI / 2 - copysign(M_PI / 2 - angle, ahead), left)


cdef inline bint steers_by(const Manoeuvre* plan, double time) noexcept nogil:
    return time > plan.hold + 1e-9


@cython.final
cdef class Rollouts:
    """One control step's view of the world, against which manoeuvres are scored."""

    cdef Rollout start
    cdef Limits limits
    cdef ObstacleField field
    cdef vector[vector[Disc]] discs
    cdef vector[Station] stations
    cdef int last, steps
    cdef double spacing, per_spacing, length, blocked_at
    cdef double least_gap, period, dt, look_time, per_look_time, per_reach, per_room
    cdef Lag speed_lag, yaw_lag

    def __init__(self, now, ElasticBand band, double horizon, int steps):
        self.limits, self.field, self.least_gap = limits_of(now), now.field, now.least_gap
        self.per_reach, self.per_room = 1 / self.field.reach, band.per_room
        self.period, self.dt, self.steps = now.period, horizon / steps, steps
        self.speed_lag, self.yaw_lag = lag_of(now.lags[0], self.dt), lag_of(now.lags[1], self.dt)
        self.look_time = max(0.35, 0.7 / sqrt(self.limits.max_yaw_accel), 2.5 * self.period)
        self.per_look_time = 1 / self.look_time
        self.lay_out(band)
        self.start.body = body_of(now, now.velocity)
        self.start.station = max(band.here - self.stations_ahead(&self.start.body), 0)
        self.start.gap = gap_of(&self.start.body, self.field)
        self.locate(&self.start)
        self.look(&self.start, 0.0)
        top_speed = max(now.robot.max_speed, now.robot.max_reverse_speed)
        self.place_movers(tracks_of(now.movers), now.robot.radius, top_speed)

    def may_meet_movers(self):
        """Whether any mover will be near a place that the robot could have reached by then."""
        return any(self.discs[step].size() for step in range(self.steps))

    def score(self, double[:, ::1] manoeuvres):
        """Each manoeuvre's score, and the command with which it begins."""
        cdef int total = manoeuvres.shape[0], first = 0, count, i, step
        scores, commands = np.empty(total), np.empty((total, 2))
        cdef double[::1] score_of = scores
        cdef double[:, ::1] command_of = commands
        cdef Rollout batch[BATCH]
        cdef const Manoeuvre* plans
        cdef Body body
        with nogil:
            while first < total:
                count, plans = min(<int>BATCH, total - first), <Manoeuvre*>&manoeuvres[first, 0]
                for i in range(count):
                    batch[i], body = self.start, self.start.body
                    if plans[i].offset:
                        self.look(&batch[i], plans[i].offset)
                    self.obey(&body, &batch[i], &plans[i], 0, self.period)
                    command_of[first + i, 0], command_of[first + i, 1] = body.speed, body.yaw_rate
                for step in range(self.steps):
                    self.roll(batch, plans, count, step)
                for i in range(count):
                    score_of[first + i] = batch[i].total / self.steps
                first += count
        return scores, commands

    def trace(self, double[::1] manoeuvre):
        """The positions that one manoeuvre passes."""
        points = np.empty((self.steps, 2))
        cdef double[:, ::1] view = points
        cdef Rollout rollout = self.start
        cdef int step
        for step in range(self.steps):
            self.roll(&rollout, <Manoeuvre*>&manoeuvre[0], 1, step)
            view[step, 0], view[step, 1] = rollout.body.x, rollout.body.y
        return points

    cdef lay_out(self, ElasticBand band):
        cdef int i
        cdef double dx, dy
        self.last, self.spacing, self.per_spacing = band.count - 2, band.spacing, 1 / band.spacing
        self.length = (band.count - 1) * band.spacing + band.beyond
        self.blocked_at = band.blocked_at
        self.stations.resize(band.count - 1)
        for i in range(band.count - 1):
            dx = band.points[i + 1, 0] - band.points[i, 0]
            dy = band.points[i + 1, 1] - band.points[i, 1]
            self.stations[i] = Station(
                band.points[i, 0], band.points[i, 1], dx, dy, 1 / (dx * dx + dy * dy + 1e-18),
                band.limits[i],
            )

    cdef place_movers(self, vector[Track] tracks, double radius, double top_speed):
        """For each step, where the movers will be that the robot could have come near by then."""
        cdef int step
        cdef Track track
        cdef double time, margin, x, y, reach
        self.discs.resize(self.steps)
        for step in range(self.steps):
            time = (step + 1) * self.dt
            for track in tracks:
                x, y = track.x + track.vx * time, track.y + track.vy * time
                margin = MOVER_MARGIN + 2 * (track.sigma + track.sigma_rate * time)
                reach = radius + track.radius + margin
                if hypot(x - self.start.body.x, y - self.start.body.y) < reach + top_speed * time:
                    self.discs[step].push_back(Disc(x, y, reach, 1 / margin))

    cdef void roll(
        self, Rollout* batch, const Manoeuvre* plans, int count, int step
    ) noexcept nogil:
        """Take each rollout one step on. Each part has its own loop, which runs faster."""
        cdef int i, in_group = step % GROUP
        cdef double group_end = (step - in_group + GROUP) * self.dt
        for i in range(count):
            if steers_by(&plans[i], group_end):
                self.look(&batch[i], plans[i].offset)
        for i in range(count):
            if not batch[i].stuck:
                self.move(&batch[i], &plans[i], step * self.dt)
        for i in range(count):
            batch[i].total += batch[i].spent
            if steers_by(&plans[i], group_end):
                self.locate(&batch[i])
                batch[i].total += self.left_to_do(&batch[i])
            else:
                self.score_held(&batch[i], &plans[i], in_group, group_end)
        self.meet_movers(batch, count, step)

    cdef inline void score_held(
        self, Rollout* one, const Manoeuvre* plan, int in_group, double group_end
    ) noexcept nogil:
        """A held command needs no steering, so the middle step of a group stands for all."""
        if in_group == GROUP // 2:
            self.locate(one)
            self.look(one, plan.offset)
            one.total += GROUP * self.left_to_do(one)
        elif in_group == GROUP - 1 and steers_by(plan, group_end + GROUP * self.dt):
            self.locate(one)  # the next step steers from here

    cdef inline double coasting(self, const Body* body) noexcept nogil:
        """Metres that the body would still roll if its command fell to zero at once."""
        return self.speed_lag.seconds * max(body.speed + body.extra_speed, 0.0)

    cdef inline int stations_ahead(self, const Body* body) noexcept nogil:
        return <int>min(self.coasting(body) * self.per_spacing + 0.5, self.last)

    cdef inline void look(self, Rollout* one, double offset) noexcept nogil:
        """Set the speed limit, and the angle to a point ahead, `offset` left of the band."""
        cdef int index = min(one.station + self.stations_ahead(&one.body), self.last)
        cdef double to_end = max(one.to_end - self.coasting(&one.body), 0.0)
        cdef double limit = min(self.stations[index].limit, to_end * self.per_look_time)
        if limit * limit > 1.3 * self.limits.max_accel * to_end:
            limit = sqrt(1.3 * self.limits.max_accel * to_end)
        if one.gap < self.field.reach:
            limit = min(limit, speed_for_gap(one.gap * self.per_room))
        one.limit = max(limit, self.limits.min_speed)

        cdef double ahead = self.look_time + self.yaw_lag.seconds
        ahead = 0.1 + ahead * fabs(one.body.speed + one.body.extra_speed)
        ahead = max(ahead, 0.8 * self.limits.turning_radius) + 0.7 * fabs(offset)
        ahead += max(one.aside - fabs(offset), 0.0)
        cdef double position = min((one.along + ahead) * self.per_spacing, self.last + 1)
        index = min(<int>position, self.last)
        cdef const Station* station = &self.stations[index]
        cdef double shift = offset * min(one.left, 1.0) * self.per_spacing
        cdef double share = position - index
        cdef double x = station.x + share * station.dx - shift * station.dy - one.body.x
        cdef double y = station.y + share * station.dy + shift * station.dx - one.body.y
        if x * x + y * y < 1e-4:
            one.error = 0.0  # on top of it, the direction means nothing
        else:
            one.error = bearing(
                x * one.body.cos + y * one.body.sin, y * one.body.cos - x * one.body.sin
            )
            # A body that lags will turn on by this much without being told.
            one.error -= self.yaw_lag.seconds * (one.body.yaw_rate + one.body.extra_yaw_rate)

    cdef inline void obey(
        self, Body* body, const Rollout* one, const Manoeuvre* plan, double time, double dt
    ) noexcept nogil:
        cdef double speed = plan.speed, yaw_rate = plan.yaw_rate, error = fabs(one.error), share
        if time >= plan.hold:
            share = min(max(1.5 - 1.7 * error, 0.0), 1.0)
            if self.limits.turning_radius > 0 and error < M_PI / 2:
                share = max(share, 0.4)  # it has to roll to turn
            speed = min(plan.cruise, one.limit) * share
            yaw_rate = min(self.limits.max_yaw_rate, 1.5 * error * self.per_look_time)
            if yaw_rate * yaw_rate > 1.3 * self.limits.max_yaw_accel * error:
                yaw_rate = sqrt(1.3 * self.limits.max_yaw_accel * error)
            yaw_rate = copysign(yaw_rate, one.error) if plan.cruise > 0 else 0.0
        accelerate(body, &self.limits, speed, yaw_rate, dt)

    cdef inline void move(self, Rollout* one, const Manoeuvre* plan, double time) noexcept nogil:
        """One step, which an obstacle ends for good."""
        cdef double speed = one.body.speed, yaw_rate = one.body.yaw_rate
        cdef double x = one.body.x, y = one.body.y
        if not (one.steady and time < plan.hold):
            self.obey(&one.body, one, plan, time, self.dt)
            one.steady = (
                speed == one.body.speed and yaw_rate == one.body.yaw_rate
                and fabs(one.body.extra_speed) + fabs(one.body.extra_yaw_rate) < 0.01
            )
            speed = trail(&self.speed_lag, &one.body.extra_speed, speed, one.body.speed)
            yaw_rate = trail(&self.yaw_lag, &one.body.extra_yaw_rate, yaw_rate, one.body.yaw_rate)
            if self.limits.turning_radius > 0 and self.yaw_lag.seconds:
                yaw_rate = towards(0, yaw_rate, fabs(speed) / self.limits.turning_radius)
            one.arc = arc_of(speed, yaw_rate, self.dt)
        advance(&one.body, one.arc)
        lean(&one.body, &self.limits, &self.yaw_lag)
        one.gap = gap_of(&one.body, self.field)
        if one.gap < self.least_gap:
            one.spent += COLLISION * (1 + fabs(one.body.speed + one.body.extra_speed))
            one.body.x, one.body.y, one.body.speed, one.stuck = x, y, 0, True
            one.body.extra_speed = 0
        cdef double closeness
        if one.gap < self.field.reach:
            closeness = 1 - max(one.gap, 0.0) * self.per_reach
            one.spent += CLOSENESS * fabs(one.body.speed) * self.dt * closeness * closeness
        if one.body.speed < 0:
            one.spent -= REVERSING * one.body.speed * self.dt
        one.total += OVERSPEED * max(fabs(one.body.speed) - one.limit, 0.0)

    cdef inline void locate(self, Rollout* one) noexcept nogil:
        """Slide along the band, never jumping, to the point beside the body."""
        cdef const Station* station
        cdef double x, y, share
        cdef int index = one.station
        while True:
            station = &self.stations[index]
            x, y = one.body.x - station.x, one.body.y - station.y
            share = (x * station.dx + y * station.dy) * station.per_square
            if (share < 1 and station.per_square < 1e16) or index == self.last:
                break
            index = min(index + <int>min(max(share, 1.0), 6.0), self.last)
        share = min(max(share, 0.0), 1.0)
        x -= share * station.dx
        y -= share * station.dy
        one.station, one.along = index, (index + share) * self.spacing
        one.aside, one.left = sqrt(x * x + y * y), self.length - one.along
        # Towards the end, the way back to the band counts in full.
        one.to_end = sqrt(one.left * one.left + x * x + y * y)

    cdef inline double left_to_do(self, const Rollout* one) noexcept nogil:
        cdef double left = one.to_end + OFF_BAND * one.aside
        if fabs(one.along - self.blocked_at) < STAND_OFF:
            left += one.along - self.blocked_at + STAND_OFF
        return left + HEADING * fabs(one.error) * min(1.0, 5 * left)

    cdef inline void meet_movers(self, Rollout* batch, int count, int step) noexcept nogil:
        cdef double west = INFINITY, south = INFINITY, east = -INFINITY, north = -INFINITY, reach
        cdef double weight = MOVER_CONTACT / (1 + (step * self.dt / MOVER_FADE) ** 2)
        cdef const Disc* disc
        cdef const Body* body
        cdef int i
        cdef size_t row
        if self.discs[step].empty():
            return
        for i in range(count):
            west, east = min(west, batch[i].body.x), max(east, batch[i].body.x)
            south, north = min(south, batch[i].body.y), max(north, batch[i].body.y)
        for row in range(self.discs[step].size()):
            disc = &self.discs[step][row]
            reach = disc.reach
            if west - reach < disc.x < east + reach and south - reach < disc.y < north + reach:
                for i in range(count):
                    body = &batch[i].body
                    if (disc.x - body.x) ** 2 + (disc.y - body.y) ** 2 < reach * reach:
                        batch[i].total += weight * risk(body, disc)


cdef inline double risk(const Body* body, const Disc* disc) noexcept nogil:
    cdef double dx = disc.x - body.x, dy = disc.y - body.y
    cdef double distance = sqrt(dx * dx + dy * dy) + 1e-9
    cdef double depth = (disc.reach - distance) * disc.per_margin
    cdef double speed = body.speed + body.extra_speed
    cdef double approach = max(speed * (dx * body.cos + dy * body.sin) / distance, 0.0)
    return depth * depth * (1 + MOVER_APPROACH * approach)
