"""Rolls candidate manoeuvres forward in time and scores them.

A score is the mean, over the horizon, of what is left to do, in metres. Every weight below says
how many metres of path something is worth.
"""

import numpy as np

from libc.math cimport M_PI, copysign, cos, fabs, sin, sqrt

from spherobot_planners.control._field cimport ObstacleField
from spherobot_planners.control._lane cimport Lane, speed_for_gap
from spherobot_planners.control._motion cimport Body, Limits, accelerate, advance

cdef double OFF_LANE = 0.4  # per metre beside the lane
cdef double HEADING = 0.15  # per radian away from the lane ahead
cdef double CLOSENESS = 0.4  # per metre driven with no gap
cdef double OVERSPEED = 4.0  # per m/s above the local limit
cdef double REVERSING = 0.7  # per metre driven backwards
cdef double COLLISION = 0.3  # for meeting a static obstacle, plus as much per m/s
cdef double STAND_OFF = 0.3  # the last metres before a blockage earn nothing
cdef double MOVER_CONTACT = 25.0  # for being where a mover will be
cdef double MOVER_APPROACH = 3.0  # how many times worse that is per m/s towards it
cdef double MOVER_MARGIN = 0.15  # gap kept even from a mover that is known exactly
cdef double MOVER_FADE = 1.0  # seconds after which a forecast counts half

cdef struct Manoeuvre:
    double speed, yaw_rate, hold, cruise, offset

cdef struct Place:
    int station
    double along, aside, left

cdef struct Disc:
    double x, y, touch, margin


cdef inline double bearing(double ahead, double left) noexcept nogil:
    """atan2 within 0.005 rad, at a fraction of its cost."""
    cdef double ratio = min(fabs(ahead), fabs(left)) / (max(fabs(ahead), fabs(left)) + 1e-12)
    cdef double angle = ratio * (M_PI / 4 + 0.273 * (1 - ratio))
    if fabs(left) > fabs(ahead):
        angle = M_PI / 2 - angle
    return copysign(M_PI - angle if ahead < 0 else angle, left)


cdef class Rollouts:
    """One control step's view of the world, against which manoeuvres are scored."""

    cdef Body start
    cdef Limits limits
    cdef Lane lane
    cdef ObstacleField field
    cdef double least_gap, period, dt, look_time
    cdef int steps
    cdef double[:, :, ::1] discs
    cdef int[::1] disc_counts

    def __init__(
        self, pose, velocity, robot, Lane lane, ObstacleField field, double least_gap,
        double[:, ::1] movers, double period, double horizon, int steps,
    ):
        self.start = Body(pose[0], pose[1], cos(pose[2]), sin(pose[2]), velocity[0], velocity[1])
        self.limits = Limits(
            robot.max_speed, robot.min_speed, robot.max_yaw_rate, robot.min_yaw_rate,
            robot.max_accel, robot.max_yaw_accel,
        )
        self.lane, self.field, self.least_gap = lane, field, least_gap
        self.period, self.dt, self.steps = period, horizon / steps, steps
        self.look_time = max(0.35, 0.7 / sqrt(self.limits.max_yaw_accel), 2.5 * period)
        self.discs = np.empty((steps, movers.shape[0] + 1, 4))
        self.disc_counts = np.zeros(steps, dtype=np.intc)
        self.place_movers(movers, robot.radius)

    def score(self, double[:, ::1] manoeuvres):
        """Each manoeuvre's score, and the command with which it begins."""
        scores, commands = np.empty(len(manoeuvres)), np.empty((len(manoeuvres), 2))
        cdef double[::1] score_of = scores
        cdef double[:, ::1] command_of = commands
        cdef Py_ssize_t i
        with nogil:
            for i in range(manoeuvres.shape[0]):
                score_of[i] = self.roll(<Manoeuvre*>&manoeuvres[i, 0], &command_of[i, 0], NULL)
        return scores, commands

    def trace(self, double[::1] manoeuvre):
        """The positions that one manoeuvre passes."""
        points = np.empty((self.steps, 2))
        cdef double[:, ::1] view = points
        cdef double command[2]
        self.roll(<Manoeuvre*>&manoeuvre[0], command, &view[0, 0])
        return points

    cdef void place_movers(self, double[:, ::1] movers, double radius) noexcept:
        """For each step, where the movers will be that the robot could have come near by then."""
        cdef int step, i
        cdef double time, reach
        cdef Disc* disc
        for step in range(self.steps):
            time = (step + 1) * self.dt
            for i in range(movers.shape[0]):
                disc = <Disc*>&self.discs[step, self.disc_counts[step], 0]
                disc.x = movers[i, 0] + movers[i, 2] * time
                disc.y = movers[i, 1] + movers[i, 3] * time
                disc.touch = radius + movers[i, 4]
                disc.margin = MOVER_MARGIN + 2 * (movers[i, 5] + movers[i, 6] * time)
                reach = self.limits.max_speed * time + disc.touch + disc.margin
                if (disc.x - self.start.x) ** 2 + (disc.y - self.start.y) ** 2 < reach * reach:
                    self.disc_counts[step] += 1

    cdef double roll(self, const Manoeuvre* plan, double* command, double* trace) noexcept nogil:
        cdef Body body = self.start, before
        cdef Place place
        cdef double speed, yaw_rate, limit, error, gap, stride, total = 0, spent = 0
        cdef bint stuck = False
        cdef int step
        place.station = self.lane.here
        self.locate(&body, &place)
        gap = self.field.gap(body.x, body.y)
        for step in range(self.steps):
            if not stuck:
                limit = self.speed_limit(&place, gap)
                error = self.aim(&body, &place, plan.offset)
                if step * self.dt < plan.hold:
                    speed, yaw_rate = plan.speed, plan.yaw_rate
                else:
                    speed = min(plan.cruise, limit) * min(max(1.5 - 1.7 * fabs(error), 0.0), 1.0)
                    yaw_rate = self.steer(error) if plan.cruise > 0 else 0.0
                before = body
                if step == 0:
                    accelerate(&body, &self.limits, speed, yaw_rate, self.period)
                    command[0], command[1] = body.speed, body.yaw_rate
                    body = before
                accelerate(&body, &self.limits, speed, yaw_rate, self.dt)
                advance(
                    &body, (before.speed + body.speed) / 2, (before.yaw_rate + body.yaw_rate) / 2,
                    self.dt,
                )
                gap = self.field.gap(body.x, body.y)
                if gap < self.least_gap:
                    spent += COLLISION * (1 + fabs(body.speed))
                    body, stuck = before, True
                    body.speed = 0
                self.locate(&body, &place)
                stride = fabs(body.speed) * self.dt
                spent += CLOSENESS * stride * (1 - max(gap, 0.0) / self.field.reach) ** 2
                if body.speed < 0:
                    spent += REVERSING * stride
                total += OVERSPEED * max(fabs(body.speed) - limit, 0.0)
            total += spent + self.left_to_do(&place, error) + self.mover_risk(&body, step)
            if trace != NULL:
                trace[2 * step], trace[2 * step + 1] = body.x, body.y
        return total / self.steps

    cdef inline void locate(self, const Body* body, Place* place) noexcept nogil:
        """Slide along the lane, never jumping, to the point beside the body."""
        cdef const double* point
        cdef double dx, dy, share
        cdef int last = self.lane.count - 2
        while True:
            point = &self.lane.points[place.station, 0]
            dx, dy = point[2] - point[0], point[3] - point[1]
            share = (body.x - point[0]) * dx + (body.y - point[1]) * dy
            if share < dx * dx + dy * dy or place.station == last:
                break
            place.station += 1
        share = min(max(share / (dx * dx + dy * dy + 1e-18), 0.0), 1.0)
        place.along = (place.station + share) * self.lane.spacing
        place.aside = sqrt((body.x - point[0] - share * dx) ** 2 + (body.y - point[1] - share * dy) ** 2)
        place.left = (last + 1) * self.lane.spacing - place.along + self.lane.beyond

    cdef inline double speed_limit(self, const Place* place, double gap) noexcept nogil:
        cdef double to_end = sqrt(place.left * place.left + place.aside * place.aside)
        cdef double limit = min(self.lane.limits[place.station], to_end / self.look_time)
        limit = min(limit, sqrt(1.3 * self.limits.max_accel * to_end))
        if gap < self.field.reach:
            limit = min(limit, speed_for_gap(gap))
        return max(limit, self.limits.min_speed)

    cdef inline double aim(self, const Body* body, const Place* place, double offset) noexcept nogil:
        """The angle to a point ahead on the lane, or `offset` to its left."""
        cdef double ahead = 0.1 + self.look_time * fabs(body.speed) + 0.7 * fabs(offset)
        ahead += max(place.aside - fabs(offset), 0.0)
        cdef double position = min((place.along + ahead) / self.lane.spacing, self.lane.count - 1)
        cdef int station = min(<int>position, self.lane.count - 2)
        cdef const double* point = &self.lane.points[station, 0]
        cdef double dx = point[2] - point[0], dy = point[3] - point[1]
        cdef double shift = offset * min(place.left, 1.0) / self.lane.spacing
        cdef double x = point[0] + (position - station) * dx - shift * dy - body.x
        cdef double y = point[1] + (position - station) * dy + shift * dx - body.y
        if x * x + y * y < 1e-4:
            return 0.0  # on top of it, the direction means nothing
        return bearing(x * body.cos + y * body.sin, y * body.cos - x * body.sin)

    cdef inline double steer(self, double error) noexcept nogil:
        cdef double rate = min(self.limits.max_yaw_rate, 1.5 * fabs(error) / self.look_time)
        return copysign(min(rate, sqrt(1.3 * self.limits.max_yaw_accel * fabs(error))), error)

    cdef inline double left_to_do(self, const Place* place, double error) noexcept nogil:
        cdef double left = place.left
        if self.lane.blocked_at - STAND_OFF < place.along < self.lane.blocked_at + STAND_OFF:
            left += place.along - self.lane.blocked_at + STAND_OFF
        # Towards the end, the way back to the lane counts in full.
        left = sqrt(left * left + place.aside * place.aside) + OFF_LANE * place.aside
        return left + HEADING * fabs(error) * min(1.0, 5 * left)

    cdef inline double mover_risk(self, const Body* body, int step) noexcept nogil:
        cdef const Disc* disc
        cdef double dx, dy, distance, depth, approach, risk = 0
        cdef int i
        for i in range(self.disc_counts[step]):
            disc = <Disc*>&self.discs[step, i, 0]
            dx, dy = disc.x - body.x, disc.y - body.y
            if dx * dx + dy * dy < (disc.touch + disc.margin) ** 2:
                distance = sqrt(dx * dx + dy * dy) + 1e-9
                depth = 1 - (distance - disc.touch) / disc.margin
                approach = max(body.speed * (dx * body.cos + dy * body.sin) / distance, 0.0)
                risk += depth * depth * (1 + MOVER_APPROACH * approach)
        if risk == 0:
            return 0.0
        return MOVER_CONTACT * risk / (1 + (step * self.dt / MOVER_FADE) ** 2)
