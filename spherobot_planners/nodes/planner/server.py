"""The planner's node. It plans on a thread of its own, so that it always answers at once."""

import dataclasses
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from time import monotonic
from typing import Any, NamedTuple

import numpy as np
from nav2_msgs.action import ComputePathThroughPoses, ComputePathToPose
from nav2_msgs.srv import IsPathValid
from nav_msgs.msg import OccupancyGrid as GridMessage
from nav_msgs.msg import Path
from rclpy.task import Future
from sensor_msgs.msg import PointCloud2

from spherobot_planners.arrays import CancelCheck, Floats, Point
from spherobot_planners.control.reference_path import ReferencePath
from spherobot_planners.errors import Cancelled, InputError, SpherobotError
from spherobot_planners.formats.ros_map import load_map
from spherobot_planners.mission.router import Router
from spherobot_planners.nodes.common import messages
from spherobot_planners.nodes.common.actions import ActionGoal, SingleGoalServer
from spherobot_planners.nodes.common.codes import NoGoals, NoTransform, NotYet
from spherobot_planners.nodes.common.frames import Frames
from spherobot_planners.nodes.common.heartbeat import Heartbeat
from spherobot_planners.nodes.common.map_feed import MapFeed
from spherobot_planners.nodes.common.node import OK, WARN, StackNode, diagnosis
from spherobot_planners.nodes.common.terrain import ReliefDisplay, declared_terrain
from spherobot_planners.nodes.common.ticker import wall_timer
from spherobot_planners.nodes.common.topics import latched
from spherobot_planners.nodes.planner.request_server import RequestServer
from spherobot_planners.nodes.planner.routers import Routers
from spherobot_planners.nodes.settings import MapSource, PatienceSettings
from spherobot_planners.search.planner import checked_point
from spherobot_planners.world.pose import Goal


class PathRequest(NamedTuple):
    request: Any
    start: Point
    goals: list[Goal]
    cancel: CancelCheck

    @property
    def targets(self) -> list[Point]:
        return [goal.point for goal in self.goals]


Solver = Callable[[Router, PathRequest], tuple[Path, str]]
"""Runs on the planning thread, and gives the result's path and a note."""


class PlannerServer(StackNode):
    def __init__(self) -> None:
        super().__init__("planner_server")
        self._frame = self.common.global_frame
        self._patience = self.parameters.fixed(PatienceSettings())
        self._routers = Routers(self)
        self.parameters.names("planner_plugins", self._routers.ids, "The ids that it takes.")
        self._map = MapFeed(self)
        self._map_file = self.parameters.fixed(MapSource()).map_file
        self._terrain = declared_terrain(self, self._map_file, self._map.settings)
        if self._map_file or self._terrain:
            self._map_out = self.publisher(GridMessage, "map", latched())
            self._relief = ReliefDisplay(self)
            self._serve_map()
        self._frames = Frames(self, self._patience.localization_timeout)
        self._clouds = self.inbox(PointCloud2, "sensed_obstacles", latched())
        self._obstacles: Floats = np.empty((0, 2))
        self._plan = self.publisher(Path, "plan")
        self._heartbeat = Heartbeat(self, "planner_server")
        self._thread = ThreadPoolExecutor(1)
        self._planning_time = 0.0
        self._servers = [
            self._serve(ComputePathToPose, "compute_path_to_pose", self._path),
            self._serve(ComputePathThroughPoses, "compute_path_through_poses", self._path),
            self._serve(ComputePathThroughPoses, "compute_tour", self._tour),
        ]
        patience = self._patience.startup_patience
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
        self._routers.reset()
        if self._terrain:
            self._serve_map()

    def diagnoses(self) -> list[Any]:
        if self._map.grid is None:
            return [diagnosis(WARN, f"waiting for a map on {self._map.topic}")]
        size, took = "{1} x {0}".format(*self._map.grid.cells.shape), f"{self._planning_time:.3f}"
        return [diagnosis(OK, "ready", map=size, sensed=len(self._obstacles), planning_time=took)]

    def _serve_map(self) -> None:
        head, slope = messages.header(self._frame, self.now()), self._routers.max_ground_slope
        if self._terrain:
            self._map.grid = self._terrain.occupancy(slope)
            self._relief.show(head, self._terrain, slope)
        else:
            self._map.grid = load_map(self._map_file, **dataclasses.asdict(self._map.settings))
        self._map_out.publish(messages.grid_message(head, self._map.grid))

    def _serve(self, action: Any, name: str, solver: Solver) -> SingleGoalServer:
        server = SingleGoalServer(self, self._patience.startup_patience)
        server.serve(action, name, partial(self._start, solver))
        return server

    def _tick(self) -> None:
        self._listen()
        if self.active:
            self._heartbeat.beat()

    def _listen(self) -> None:
        self._frames.update(self.now())
        if self._map.update() and not self._terrain:
            self._routers.reset()
        if (cloud := self._clouds.newest()) is not None:
            try:
                points = messages.cloud_points(cloud)
                self._obstacles = self._frames.points(self._frame, cloud.header.frame_id, points)
            except NoTransform:
                self._obstacles = np.empty((0, 2))
            except InputError as error:
                self.warn(f"{self._clouds.topic} is ignored: {error}")

    def _robot(self) -> Point:
        return self._frames.robot(self._frame, self._patience.localization_timeout)[0].point

    def _submit(
        self, planner_id: str, work: Callable[[Router], Any], then: Callable[[Any], None]
    ) -> None:
        """Do `work` on the planning thread, and give `then` its finished future on this one."""
        self._listen()
        if self._map.grid is None:
            raise NotYet(f"no map has arrived on {self._map.topic}")
        make_router = self._routers.maker(planner_id, self._terrain or self._map.grid)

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

    def _start(self, solver: Solver, order: ActionGoal) -> None:
        self._listen()
        request, began = order.request, monotonic()
        poses = [request.goal] if order.action is ComputePathToPose else request.goals
        if not poses:
            raise NoGoals("no goals were given")
        goals = [self._frames.goal(self._frame, pose) for pose in poses]
        given = self._frames.goal(self._frame, request.start) if request.use_start else None
        start = checked_point("start", given.point if given else self._robot())
        for goal in goals:
            checked_point("goal", goal.point)
        question = PathRequest(request, start, goals, lambda: order.done)

        def answer(job: Any) -> None:
            if order.done:
                return
            self._planning_time = monotonic() - began
            order.result.planning_time = messages.duration(self._planning_time)
            try:
                order.result.path, note = job.result()
            except SpherobotError as error:
                order.fail(error)
            else:
                order.succeed(note)

        self._submit(request.planner_id, lambda router: solver(router, question), answer)

    async def _is_path_valid(self, request: Any, response: Any) -> Any:
        self._listen()
        try:
            points = messages.corners(messages.points_of(request.path))
            path = ReferencePath(
                self._frames.points(self._frame, request.path.header.frame_id, points)
            )
            if self._frames.joins(self._frame, self.common.robot_base_frame):
                path.follow(self._robot())  # what lies behind the robot does not matter
            job = Future()
            self._submit("", lambda router: router.is_clear(path.ahead()), job.set_result)
            response.is_valid = bool((await job).result())
        except Exception as error:
            if self.active:
                self.warn(f"is_path_valid answers false: {error}", "is_path_valid")
        return response

    # On the planning thread

    def _path(self, router: Router, question: PathRequest) -> tuple[Path, str]:
        route = router.route(question.start, question.targets, question.cancel)
        path = self._dense(route.points, question.goals[-1].yaw)
        if self._plan.get_subscription_count():
            self._plan.publish(path)
        return path, " ".join(route.notes)

    def _tour(self, router: Router, question: PathRequest) -> tuple[Path, str]:
        order, missed = router.order(
            question.start, question.targets, False, False, 0, question.cancel
        )
        if not order:
            raise missed[min(missed)]
        ordered = question._replace(goals=[question.goals[goal] for goal in order])
        path, note = self._path(router, ordered)
        left_out = [f"Goal {goal} is left out: {why}." for goal, why in sorted(missed.items())]
        return path, " ".join([*left_out, note]).strip()

    def _show_later(self, points: Floats) -> None:
        """Queued, so that the robot does not wait for the picture."""
        if self._plan.get_subscription_count():
            self._thread.submit(lambda: self._plan.publish(self._dense(points, None)))

    def _dense(self, points: Floats, yaw: float | None) -> Path:
        spacing = self._routers.settings.value.path_spacing
        return messages.dense_path_message(self._header(), points, yaw, spacing)

    def _header(self) -> Any:
        return messages.header(self._frame, self.get_clock().now().nanoseconds / 1e9)
