"""The planner's node. It plans on a thread of its own, so that it always answers at once."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from time import monotonic
from typing import Any, NamedTuple

import numpy as np
from nav2_msgs.action import ComputePathThroughPoses, ComputePathToPose, SmoothPath
from nav2_msgs.srv import IsPathValid
from nav_msgs.msg import Path
from rclpy.task import Future
from sensor_msgs.msg import PointCloud2
from std_msgs.msg import Bool

from spherobot_planners.arrays import CancelCheck, Floats, Point
from spherobot_planners.control.costmap import Costmap, with_obstacles
from spherobot_planners.control.reference_path import ReferencePath
from spherobot_planners.errors import Cancelled, InputError, InvalidPath, SpherobotError
from spherobot_planners.mission.router import Router
from spherobot_planners.mission.smoothing import smooth_route
from spherobot_planners.nodes.common import channels, distribution, messages
from spherobot_planners.nodes.common.actions import ActionGoal, SingleGoalServer
from spherobot_planners.nodes.common.codes import (
    NoGoals,
    NoTransform,
    NotYet,
    PathInCollision,
    UnknownSmoother,
)
from spherobot_planners.nodes.common.costmap_output import CostmapOutput, Deliver
from spherobot_planners.nodes.common.frames import Frames
from spherobot_planners.nodes.common.heartbeat import Heartbeat
from spherobot_planners.nodes.common.node import OK, WARN, NavigationNode, diagnosis
from spherobot_planners.nodes.common.ticker import wall_timer
from spherobot_planners.nodes.common.topics import ChangePublisher, latched
from spherobot_planners.nodes.common.zone_feed import ZoneFeed
from spherobot_planners.nodes.planner.request_server import RequestServer
from spherobot_planners.nodes.planner.routers import Routers
from spherobot_planners.nodes.planner.world_source import PlannerWorld
from spherobot_planners.nodes.settings import SMOOTHER_PLUGINS
from spherobot_planners.search.planner import checked_point
from spherobot_planners.settings import unknown_name
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.pose import Goal

_COSTMAP_PERIOD = 1.0


class PathRequest(NamedTuple):
    start: Point
    goals: list[Goal]
    cancel: CancelCheck

    @property
    def targets(self) -> list[Point]:
        return [goal.point for goal in self.goals]


Solver = Callable[[Router, PathRequest], tuple[Path, str]]
"""Runs on the planning thread, and gives the result's path and a note."""


class PlannerServer(NavigationNode):
    def __init__(self) -> None:
        super().__init__("planner_server")
        self._frame = self.common.global_frame
        self._routers = Routers(self)
        self._smoothers = self.parameters.names("smoother_plugins", *SMOOTHER_PLUGINS)
        self._world = PlannerWorld(self, self._routers.max_ground_slope)
        self._zones = ZoneFeed(self, lambda: self._routers.robot.value.max_speed)
        self._frames = Frames(self, self.patience.localization_timeout)
        self._clouds = self.inbox(PointCloud2, "sensed_obstacles", latched())
        self._obstacles: Floats = np.empty((0, 2))
        self._plan = self.publisher(Path, "plan")
        self._costmap = CostmapOutput(self, "global_costmap", _COSTMAP_PERIOD, self._make_costmap)
        self._allow_unknown = ChangePublisher(
            self.publisher(Bool, channels.ALLOW_UNKNOWN, latched()),
            self._world.feed.settings.value.allow_unknown,
        )
        self._satellites = channels.SatelliteStateReceiver(self)
        self._heartbeat = Heartbeat(self, "planner_server")
        self._thread = ThreadPoolExecutor(1)
        self._planning_time = 0.0
        path, tour = partial(self._start, self._path), partial(self._start, self._tour)
        self._servers = [
            self._serve(ComputePathToPose, "compute_path_to_pose", path),
            self._serve(ComputePathThroughPoses, "compute_path_through_poses", path),
            self._serve(ComputePathThroughPoses, "compute_tour", tour),
            self._serve(SmoothPath, "smooth_path", self._start_smoothing),
        ]
        patience = self.patience.startup_patience
        self._requests = RequestServer(self, patience, partial(self._submit, ""), self._show_later)
        self.create_service(IsPathValid, "is_path_valid", self._is_path_valid)
        wall_timer(self, 0.25, self._tick)

    def stop_work(self, reason: str) -> None:
        self._requests.abort(Cancelled(reason))
        for server in self._servers:
            server.abort(Cancelled(reason))

    def close(self) -> None:
        super().close()
        self._thread.shutdown(cancel_futures=True)

    def settings_changed(self) -> None:
        self._world.settings_changed(self._routers.max_ground_slope)
        self._routers.reset()
        self._costmap.is_stale = True
        self._allow_unknown.publish(self._world.feed.settings.value.allow_unknown)

    def diagnoses(self) -> list[Any]:
        if (grid := self._world.grid) is None:
            return [diagnosis(WARN, f"waiting for a map on {self._world.feed.topic}")]
        size, took = "{1} x {0}".format(*grid.cells.shape), f"{self._planning_time:.3f}"
        return [diagnosis(OK, "ready", map=size, sensed=len(self._obstacles), planning_time=took)]

    def _serve(self, action: Any, name: str, start: Any) -> SingleGoalServer:
        server = SingleGoalServer(self, self.patience.startup_patience)
        server.serve(action, name, start)
        return server

    def _tick(self) -> None:
        self._listen()
        if self.active:
            self._heartbeat.beat()
            self._costmap.show()

    def _listen(self) -> None:
        if self._world.update() | self._zones.update():
            self._routers.reset()
            self._costmap.is_stale = True
        if satellites := self._satellites.state():
            self._routers.allow_for_fixes(satellites.error)
        if (cloud := self._clouds.newest()) is not None:
            self._costmap.is_stale = True
            try:
                points, frame = messages.cloud_points(cloud), cloud.header.frame_id
                if frame != self._frame:
                    points = self._fresh_frames().points(self._frame, frame, points)
                self._obstacles = points
            except NoTransform:
                self._obstacles = np.empty((0, 2))
            except InputError as error:
                self.warn(f"{self._clouds.topic} is ignored: {error}")

    def _fresh_frames(self) -> Frames:
        """tf is read only when needed, which for the navigator's requests it is not."""
        self._frames.update(self.now())
        return self._frames

    def _robot(self) -> Point:
        return self._frames.robot(self._frame, self.patience.localization_timeout)[0].point

    def _grid(self) -> OccupancyGrid:
        self._listen()
        if self._world.grid is None:
            raise NotYet(f"no map has arrived on {self._world.feed.topic}")
        return self._world.grid

    def _submit(
        self, planner_id: str, work: Callable[[Router], Any], then: Callable[[Any], None]
    ) -> None:
        """Do `work` on the planning thread, and give `then` its finished future on this one."""
        grid = self._grid()
        make_router = self._routers.maker(
            planner_id, self._world.terrain or grid, self._zones.zones
        )

        def run() -> Any:
            try:
                router = make_router()
                router.obstacles = self._obstacles
                return work(router)
            except SpherobotError:
                raise
            except Exception as error:  # a planner of another package must not end the server
                raise SpherobotError(f"the planner broke down: {error!r}") from error

        self._thread.submit(run).add_done_callback(partial(self.executor.create_task, then))

    def _start(self, solver: Solver, goal: ActionGoal) -> None:
        request, frames = goal.request, self._fresh_frames()
        if goal.action is ComputePathToPose:
            poses = [*distribution.via_points(request), request.goal]
        elif not (poses := distribution.poses_in(request.goals)):
            raise NoGoals("no goals were given")
        targets = [frames.goal(self._frame, pose) for pose in poses]
        given = frames.goal(self._frame, request.start) if request.use_start else None
        start = checked_point("start", given.point if given else self._robot())
        for target in targets:
            checked_point("goal", target.point)
        asked = PathRequest(start, targets, lambda: goal.done)
        answer = partial(self._answer, goal, monotonic())
        self._submit(request.planner_id, lambda router: solver(router, asked), answer)

    def _start_smoothing(self, goal: ActionGoal) -> None:
        request, frames, began = goal.request, self._fresh_frames(), monotonic()
        if request.smoother_id not in ("", *self._smoothers):
            raise UnknownSmoother(unknown_name("smoother", request.smoother_id, self._smoothers))
        if not request.path.poses:
            raise InvalidPath("the path has no poses")
        source, grid = messages.frame_of(request.path), self._grid()
        points = frames.points(self._frame, source, messages.points_of(request.path))
        yaw = messages.yaw_of(request.path.poses[-1].pose.orientation)
        yaw = None if yaw is None else yaw + frames.origin(self._frame, source).yaw
        deadline = began + (messages.seconds(request.max_smoothing_duration) or math.inf)
        barred = partial(self._zones.zones.barred, self._routers.robot.value)

        def work(router: Router) -> tuple[Path, str]:
            def stop() -> bool:
                return goal.done or monotonic() > deadline

            smooth = smooth_route(points, router, grid, barred(), stop)
            goal.result.was_completed = smooth is not None
            route = points if smooth is None else smooth
            if request.check_for_collisions and not router.is_clear(route):
                raise PathInCollision("the robot does not fit along the path")
            return self._dense(route, yaw, 2.0), ""

        self._submit("", work, partial(self._answer, goal, began))

    def _answer(self, goal: ActionGoal, began: float, job: Any) -> None:
        if goal.done:
            return
        self._planning_time = monotonic() - began
        took = messages.duration(self._planning_time)
        distribution.set_known(goal.result, planning_time=took, smoothing_duration=took)
        try:
            goal.result.path, note = job.result()
        except SpherobotError as error:
            goal.fail(error)
        else:
            goal.succeed(note)

    async def _is_path_valid(self, request: Any, response: Any) -> Any:
        frames = self._fresh_frames()
        try:
            points = messages.corners(messages.points_of(request.path))
            path = ReferencePath(frames.points(self._frame, request.path.header.frame_id, points))
            if frames.joins(self._frame, self.common.robot_base_frame):
                path.follow(self._robot())  # what lies behind the robot does not matter
            job = Future()
            self._submit("", lambda router: router.is_clear(path.ahead()), job.set_result)
            response.is_valid = bool((await job).result())
            distribution.set_known(response, success=True)
        except Exception as error:
            if self.active:
                self.warn(f"is_path_valid answers false: {error}", "is_path_valid")
        return response

    def _make_costmap(self, deliver: Deliver) -> None:
        grid, zones, robot = self._grid(), self._zones.zones, self._routers.robot.value

        def work() -> None:
            marked = with_obstacles(grid, self._obstacles, zones.barred(robot))
            costmap = Costmap(marked, robot.radius, self._routers.settings.value.safety_margin)
            self.executor.create_task(deliver, self._frame, costmap)

        self._thread.submit(work)

    # On the planning thread

    def _path(self, router: Router, request: PathRequest) -> tuple[Path, str]:
        route = router.route(request.start, request.targets, request.cancel)
        path = self._dense(route.points, request.goals[-1].yaw)
        if self._plan.get_subscription_count():
            self._plan.publish(path)
        return path, " ".join(route.notes)

    def _tour(self, router: Router, request: PathRequest) -> tuple[Path, str]:
        order, missed = router.order(
            request.start, request.targets, False, False, 0, request.cancel
        )
        if not order:
            raise missed[min(missed)]
        ordered = request._replace(goals=[request.goals[goal] for goal in order])
        path, note = self._path(router, ordered)
        left_out = [f"Goal {goal} is left out: {why}." for goal, why in sorted(missed.items())]
        return path, " ".join([*left_out, note]).strip()

    def _show_later(self, points: Floats) -> None:
        """Queued, so that the robot does not wait for the picture."""
        if self._plan.get_subscription_count():
            self._thread.submit(lambda: self._plan.publish(self._dense(points, None)))

    def _dense(self, points: Floats, yaw: float | None, slack: float = 1.0) -> Path:
        head = messages.header(self._frame, self.get_clock().now().nanoseconds / 1e9)
        spacing = slack * self._routers.settings.value.path_spacing
        return messages.dense_path_message(head, points, yaw, spacing)
