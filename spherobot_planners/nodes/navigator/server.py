"""The navigator's node: the mission, behind Nav2's navigation actions and RViz's tools."""

import math
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

from geometry_msgs.msg import PointStamped, PoseStamped
from nav2_msgs.action import FollowWaypoints, NavigateThroughPoses, NavigateToPose
from rclpy.action import ActionClient
from std_msgs.msg import String
from std_srvs.srv import Trigger
from visualization_msgs.msg import MarkerArray

from spherobot_planners.errors import Cancelled, InputError, SpherobotError, StaleInput
from spherobot_planners.mission.assembly import NavigationConfig
from spherobot_planners.mission.recoveries.registry import check_recoveries
from spherobot_planners.mission.report import MissionRequest
from spherobot_planners.mission.settings import MissionSettings
from spherobot_planners.nodes.common import distribution, markers, messages
from spherobot_planners.nodes.common.actions import ActionGoal, SingleGoalServer
from spherobot_planners.nodes.common.channels import SatelliteStateReceiver
from spherobot_planners.nodes.common.codes import NoGoals, NoTransform
from spherobot_planners.nodes.common.distribution import FollowGPSWaypoints
from spherobot_planners.nodes.common.frames import Frames
from spherobot_planners.nodes.common.modes import MODE_REQUEST, ModeFeed
from spherobot_planners.nodes.common.node import OK, WARN, NavigationNode, diagnosis
from spherobot_planners.nodes.common.ticker import Ticker, call_later
from spherobot_planners.nodes.common.topics import ChangePublisher, latched
from spherobot_planners.nodes.common.world import NO_DATUM
from spherobot_planners.nodes.navigator.battery import BatteryFeed
from spherobot_planners.nodes.navigator.clients import RemoteDriving, RemotePlanning
from spherobot_planners.nodes.navigator.lifecycle_manager import LifecycleManager
from spherobot_planners.nodes.navigator.navigation_actions import NavigateAction, WaypointsAction
from spherobot_planners.nodes.settings import NavigatorSettings, ZoneSource
from spherobot_planners.world.earth import place_on
from spherobot_planners.world.pose import Goal, Pose
from spherobot_planners.world.zones import NO_ZONES

_FREQUENCY = 10.0
_FEEDBACK_PERIOD = 0.19
_ACTIONS = (
    (NavigateToPose, "navigate_to_pose", NavigateAction, MissionRequest((), "given")),
    (NavigateThroughPoses, "navigate_through_poses", NavigateAction, MissionRequest((), "through")),
    (FollowWaypoints, "follow_waypoints", WaypointsAction, MissionRequest((), "given")),
    (FollowWaypoints, "visit_goals", WaypointsAction, MissionRequest((), "best")),
    (FollowGPSWaypoints, "follow_gps_waypoints", WaypointsAction, MissionRequest((), "given")),
)


class NavigatorServer(NavigationNode):
    def __init__(self) -> None:
        super().__init__("bt_navigator")
        self._frame = self.common.global_frame
        patience = self.patience
        self._own = self.parameters.fixed(NavigatorSettings())
        self._robot = self.parameters.robot()
        self._settings = self.parameters.live(MissionSettings(), check=check_recoveries)
        self._terrain = self.files.terrain
        self._frames = Frames(self, patience.localization_timeout)
        self._planning = RemotePlanning(
            self, patience.heartbeat_timeout, self._step, bool(self._terrain)
        )
        self._driving = RemoteDriving(self, patience.heartbeat_timeout, self._step)
        zones_file = self.parameters.fixed(ZoneSource()).zones  # for the energy of its surfaces
        self._zones = self.files.load_zones(zones_file) if zones_file else NO_ZONES
        self._modes = ModeFeed(self, self._robot.value)
        self._mode_request = ChangePublisher(self.publisher(String, MODE_REQUEST, latched()), "")
        self._battery = BatteryFeed(self)
        self._satellites = SatelliteStateReceiver(self)
        self._running: NavigateAction | None = None
        self._pose: Pose | None = None
        self._lost = NoTransform("waiting for tf")
        self._events_told, self._fed_back = 0, 0.0
        self._clicked: list[Goal] = []
        self._drawn: object = None
        self.settings_changed()

        self._server = SingleGoalServer(self, patience.startup_patience, self._halt)
        for action, name, kind, template in _ACTIONS:
            if action:
                self._server.serve(action, name, partial(self._start, kind, template))
        self.subscribe(PoseStamped, "goal_pose", self._on_goal_pose, 5)
        self.subscribe(PointStamped, "clicked_point", self._on_clicked_point, 50)
        self._tour = self.publisher(MarkerArray, "tour", latched())
        self.create_service(Trigger, "stop_navigation", self._on_stop)
        self.answer_as("waypoint_follower")
        if self._own.lifecycle_manager:
            LifecycleManager(self)
        Ticker(self, _FREQUENCY, self.now, lambda _: self._step())

    def refusal(self) -> str:
        return "a goal is running; try again when it has ended" if self._server.busy else ""

    def settings_changed(self) -> None:
        config = NavigationConfig(
            robot=self._robot.value,
            mission=self._settings.value,
            battery=self._battery.settings.value,
            zones=self._zones,
        )
        self._mission = config.make_mission(self._planning, self._driving, self._terrain)

    def stop_work(self, reason: str) -> None:
        self._server.abort(Cancelled(reason))

    def diagnoses(self) -> list[Any]:
        if trouble := self._trouble(thorough=True) or (None if self._pose else self._lost):
            return [diagnosis(WARN, str(trouble))]
        return [diagnosis(OK, "navigating" if self._running else "ready")]

    def _trouble(self, thorough: bool = False) -> SpherobotError | None:
        planner, controller = self._planning.trouble(thorough), self._driving.trouble(thorough)
        return planner or controller

    def _restart(self) -> SpherobotError | None:
        planner, controller = self._planning.restart(), self._driving.restart()
        return planner or controller

    def _locate(self, now: float) -> None:
        self._frames.update(now)
        try:
            self._pose, _ = self._frames.robot(self._frame, self.patience.localization_timeout)
        except NoTransform as error:
            self._pose, self._lost = None, NoTransform(self._satellites.trouble()[0] or str(error))

    def _start(
        self, kind: type[NavigateAction], template: MissionRequest, goal: ActionGoal
    ) -> None:
        if not (poses := self._poses_of(goal)):
            raise NoGoals("no poses were given")
        now = self.running_time()
        self._locate(now)
        targets = [self._frames.goal(self._frame, pose) for pose in poses]
        if trouble := self._trouble(thorough=True) or (None if self._pose else self._lost):
            raise trouble
        self._restart()  # one that came before this goal does it no harm
        if getattr(goal.request, "behavior_tree", ""):
            self.warn("behavior_tree is ignored; launch with navigator:=nav2 for behaviour trees")
        request = replace(template, goals=targets, seed=self._own.seed)
        self._running, self._events_told = kind(goal, poses, self._mission, request, now), 0
        self._advance(self._running, now)

    def _poses_of(self, goal: ActionGoal) -> list[PoseStamped]:
        if goal.action is NavigateToPose:
            return [goal.request.pose]
        if goal.action is FollowGPSWaypoints:
            return [self._on_map(*entry) for entry in enumerate(goal.request.gps_poses)]
        return distribution.poses_in(goal.request.poses)

    def _on_map(self, index: int, geo_pose: Any) -> PoseStamped:
        """Its heading counts from east, as in Nav2."""
        world, place = self.files.placed, geo_pose.position
        if world is None or world.georeference is None:
            raise InputError(NO_DATUM)
        try:
            x, y = place_on(world, place.latitude, place.longitude)
        except InputError as error:
            raise InputError(f"waypoint {index}: {error}") from None
        yaw = messages.yaw_of(geo_pose.orientation)
        yaw = None if yaw is None else yaw + world.georeference.east_yaw(x, y)
        return messages.pose_message(messages.header(self._frame, 0.0), x, y, yaw)

    def _halt(self) -> None:
        self._mission.cancel(self.now())
        self._running = None

    def _step(self) -> None:
        """Also called for each answer, so that the robot does not wait for the next tick."""
        now = self.now()
        self._locate(now)
        if (charge := self._battery.new_charge()) is not None:
            self._mission.measure_charge(now, charge)
        trouble, running = self._trouble(), self._running
        restarted, lost = self._restart(), self._driving.lost()
        if running:
            trouble = trouble or restarted or lost
            ended = self._driving.status.error
            # The controller's word that it has stopped counts even while the pose is not known.
            trouble = trouble or (ended if isinstance(ended, Cancelled | StaleInput) else None)
            if trouble:
                self._mission.abort(now, trouble)
            self._advance(running, now)
        self._driving.watch()
        self._mode_request.publish(self._mission.modes.requested or "")

    def _advance(self, running: NavigateAction, now: float) -> None:
        self._mission.modes.current = self._modes.mode() or self._mission.modes.current
        self._mission.step(now, self._pose, *self._satellites.trouble())
        report = running.report
        if self._pose is None and type(report.error) is StaleInput:
            report.error = NoTransform(f"{report.error}: {self._lost}")
        if len(report.events) > self._events_told or not self._mission.active:
            for event in report.events[self._events_told :]:
                self.get_logger().info(event.message)
            self._events_told = len(report.events)
            running.account()
        drawn = id(report), len(report.order), len(report.arrivals), len(report.missed)
        if drawn != self._drawn and not self._clicked:
            self._drawn = drawn
            self._draw(list(report.request.goals), report)
        if not self._mission.active:
            running.conclude(now)
            self._running, self._events_told = None if running.goal.done else running, 0
            return
        has_set_out = report.route is not None or report.recoveries
        if self._pose and has_set_out and abs(now - self._fed_back) > _FEEDBACK_PERIOD:
            self._fed_back = now
            pose = messages.pose_message(messages.header(self._frame, now), *self._pose)
            if fields := running.feedback(now, pose, self._robot.value.max_speed):
                running.goal.feedback(**fields)

    def _draw(self, goals: list[Goal], report: Any = None) -> None:
        if all(math.isfinite(goal.x + goal.y) for goal in goals):
            head = messages.header(self._frame, 0.0)
            self._tour.publish(markers.tour_markers(head, goals, report))

    def _on_clicked_point(self, click: PointStamped) -> None:
        self._locate(self.now())
        pose = messages.pose_message(click.header, click.point.x, click.point.y)
        try:
            self._clicked.append(self._frames.goal(self._frame, pose))
        except NoTransform as error:
            self.warn(f"the clicked point is ignored: {error}")
        self._draw(self._clicked)

    def _on_goal_pose(self, pose: PoseStamped) -> None:
        if not self.active:
            self.warn("the goal is ignored, as the node is not active")
        elif self._clicked:
            head = messages.header(self._frame, 0.0)
            poses = [messages.pose_message(head, *goal.point) for goal in self._clicked]
            self._clicked = []
            goal = ActionGoal(self, FollowWaypoints, FollowWaypoints.Goal(poses=[*poses, pose]))
            self._server.take(
                goal,
                partial(self._start, WaypointsAction, MissionRequest((), "best", keep_last=True)),
            )
        else:
            self._send_to_self(pose)

    @cached_property
    def _self_client(self) -> ActionClient:
        """Made when first needed, as a client is woken by the feedback on everybody's goals."""
        return ActionClient(self, NavigateToPose, "navigate_to_pose")

    def _send_to_self(self, pose: PoseStamped) -> None:
        """A clicked goal goes through the action, so that any client can watch or cancel it."""
        if self._self_client.server_is_ready():
            self._self_client.send_goal_async(NavigateToPose.Goal(pose=pose))
        else:
            call_later(self, 0.02, partial(self._send_to_self, pose))

    def _on_stop(self, request: Any, response: Any) -> Any:
        self._server.abort(Cancelled("stopped by stop_navigation"))
        self._clicked = []
        self._draw([])
        return Trigger.Response(success=True)
