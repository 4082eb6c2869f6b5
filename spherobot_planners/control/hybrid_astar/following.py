"""Follows a path with the controller, and by hybrid A* where the turning radius forbids that."""

import math
from collections.abc import Iterator

from spherobot_planners.control.context import ControlContext
from spherobot_planners.control.controller import Controller
from spherobot_planners.control.hybrid_astar._search import HybridAStar
from spherobot_planners.control.hybrid_astar.arc_follower import ArcFollower
from spherobot_planners.control.reference_path import ReferencePath
from spherobot_planners.control.settings import LEAST_GAP
from spherobot_planners.control.state import STOP, Velocity
from spherobot_planners.control.tasks import GOAL_TOLERANCE_SHARE, FollowPath, Task
from spherobot_planners.errors import NoProgress
from spherobot_planners.wording import position_text
from spherobot_planners.world.pose import Pose, wrap_angle

SEARCH_ROOM = 5.5
"""Turning radii round the robot that a search may use."""
_FINAL_APPROACH = 3.0  # turning radii
_SLACK = 1.15  # arcs are planned this much wider than the tightest, to leave room for correction
_LEANING_SLACK = 1.3  # a real sphere turns wider, the faster it rolls
_WRONG_WAY = 1.3
_STALL = 0.6
_WAIT_FOR_PEOPLE = 3.0
_PERSON_NEAR = 2.5
_EXPANSIONS = 1500  # in one control step
_MOST_STEPS = 30  # of one search
_MOST_SEARCHES = 8  # without getting farther along the path


class FollowWithHybridAStar(FollowPath):
    def __init__(
        self,
        path: ReferencePath,
        yaw: float | None,
        controller: Controller,
        previous: Task | None,
    ) -> None:
        super().__init__(path, yaw, controller, previous)
        self._arcs: ArcFollower | None = None
        self._plan: Iterator[ArcFollower | None] | None = None
        self._moved_at: float | None = None
        self._searches_made, self._remaining_then = 0, math.inf
        if isinstance(previous, FollowWithHybridAStar) and previous.has_goal(path, yaw):
            # Broken off half way, a turn would only have to be made again.
            self._arcs, self._searches_made = previous._arcs, previous._searches_made
            self._remaining_then = previous._remaining_then

    def _drive(self, now: ControlContext, idle: float) -> Velocity | None:
        if self._moved_at is None or abs(now.velocity.speed) > min(0.03, now.robot.max_speed / 4):
            self._moved_at = now.time
        stalled = now.time - self._moved_at
        if self._arcs and not self._arcs.lost and not self._waited_enough(now, stalled):
            self._gained_at, self._controller.local_plan = now.time, self._arcs.points
            command = self._arcs.command(now)
            if command is not None:
                return command
        self._arcs = None
        if self._plan is None and self._is_at_goal(now):
            return now.braking_until_at_rest()
        if self._plan is None and self._must_search(now, stalled):
            self._count_search(now)
            self._plan = self._planning(now)
        if self._plan is None:
            return super()._drive(now, idle)
        self._now, self._moved_at, self._gained_at = now, now.time, now.time
        self._arcs = next(self._plan)
        if self._arcs is None:
            return now.braking()
        self._plan = None
        return self._arcs.command(now) or now.braking()

    def _is_at_goal(self, now: ControlContext) -> bool:
        tolerance = self._settings.goal_tolerance
        distance = math.dist(now.pose.point, self._path.end) + now.stopping_distance(now.velocity)
        askew = 0.0 if self._yaw is None else abs(wrap_angle(self._yaw - now.pose.yaw))
        near = self.remaining < 2 * tolerance and distance < GOAL_TOLERANCE_SHARE * tolerance
        return near and askew < 0.9 * self._settings.yaw_tolerance

    def _must_search(self, now: ControlContext, stalled: float) -> bool:
        if self._arrived and self._yaw is None:
            return False
        if self._waited_enough(now, stalled):
            return True
        if self._yaw is not None and self._is_near_goal(now):
            return True
        x, y, _ = self._path.pose_ahead(now.robot.turning_radius)
        error = wrap_angle(math.atan2(y - now.pose.y, x - now.pose.x) - now.pose.yaw)
        return abs(error) > _WRONG_WAY and not _among_people(now)

    def _waited_enough(self, now: ControlContext, stalled: float) -> bool:
        starting = 0.03 / now.robot.max_accel
        return stalled > starting + (_WAIT_FOR_PEOPLE if _among_people(now) else _STALL)

    def _is_near_goal(self, now: ControlContext) -> bool:
        reach = max(_FINAL_APPROACH * now.robot.turning_radius, 2 * self._settings.goal_tolerance)
        return self._path.in_last_section and self.remaining < reach

    def _count_search(self, now: ControlContext) -> None:
        if self.remaining < self._remaining_then - now.robot.turning_radius / 2:
            self._searches_made, self._remaining_then = 0, self.remaining
        self._searches_made += 1
        if self._searches_made > _MOST_SEARCHES:
            raise _no_room(now)

    def _planning(self, now: ControlContext) -> Iterator[ArcFollower | None]:
        """One share of the work for each control step. `_now` is that step's situation."""
        final = self._is_near_goal(now)
        if now.braking() != STOP:
            # A moving robot leaves the start of a long search behind, so it gets one share.
            rows = next(self._searches(now, final)).advance(_EXPANSIONS)
            if rows:
                yield ArcFollower(rows, rolls_on=not final)
            while self._now.braking() != STOP:
                yield None
            yield None
        for search in self._searches(self._now, final):
            for _ in range(_MOST_STEPS):
                rows = search.advance(_EXPANSIONS)
                yield ArcFollower(rows, rolls_on=not final) if rows else None
                if search.exhausted:
                    break
        raise _no_room(self._now)

    def _searches(self, now: ControlContext, final: bool) -> Iterator[HybridAStar]:
        """The best kind of search first: roomy and forwards, then tight, then backing along."""
        radius, settings = now.robot.turning_radius, self._settings
        if final:
            target = Pose(*self._path.end, math.nan if self._yaw is None else self._yaw)
            tolerances = (settings.goal_tolerance / 5, settings.yaw_tolerance / 3, radius)
            attempts = [(target, 0, 1.0), (target, 0, 0.4)]
        else:
            target = self._path.pose_ahead(_FINAL_APPROACH * radius)
            tolerances = (0.1 * radius, 0.2, radius)
            near = self._path.pose_ahead(_FINAL_APPROACH * radius / 2)
            backing = target._replace(yaw=target.yaw + math.pi)
            # A full U-turn ends well to one side, and needs the distance to rejoin.
            far = self._path.pose_ahead(SEARCH_ROOM * radius)
            attempts = [(target, 1, 1.0), (near, 1, 0.4), (far, 1, 1.0), (backing, -1, 0.4)]
        speed, spare = now.velocity.speed, max(now.least_gap - LEAST_GAP, 0.0) * 1.5
        for target, final_gear, fineness in attempts:
            yield HybridAStar(
                now.pose,
                int(math.copysign(1, speed)) if speed else 0,
                target,
                final_gear,
                tolerances,
                now.field,
                min(0.025 * fineness + spare, now.field.gap_at(*now.pose.point) - 1e-9),
                now.span - now.robot.radius,
                (_LEANING_SLACK if now.sway_per_curvature else _SLACK) * radius,
                fineness * radius / 5,
                now.robot.max_reverse_speed > 0,
                now.sway_per_curvature,
            )


def _among_people(now: ControlContext) -> bool:
    return any(math.dist(mover.point, now.pose.point) < _PERSON_NEAR for mover in now.movers)


def _no_room(now: ControlContext) -> NoProgress:
    return NoProgress(
        f"no room at {position_text(now.pose.point)} to get on with a turning radius of "
        f"{now.robot.turning_radius:.2f} m"
    )
