"""Nav2's docking actions. The way to the staging pose is a goal for whichever navigator runs."""

import math
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import NavigateToPose
from sensor_msgs.msg import BatteryState

from spherobot_planners.control.state import DriveStatus
from spherobot_planners.control.tasks import Task
from spherobot_planners.errors import Cancelled, SpherobotError, StaleInput
from spherobot_planners.formats.docks import Dock
from spherobot_planners.mission.docking.failures import InvalidDock, StagingFailed
from spherobot_planners.mission.docking.manoeuvres import (
    Docking,
    DockingState,
    DockManoeuvre,
    Undocking,
)
from spherobot_planners.mission.docking.sensing import ChargeSensor
from spherobot_planners.nodes.common import messages
from spherobot_planners.nodes.common.action_job import ActionJob, ActionLink
from spherobot_planners.nodes.common.actions import ActionGoal, SingleGoalServer, Start
from spherobot_planners.nodes.common.codes import NoTransform, NotYet
from spherobot_planners.nodes.common.distribution import DockRobot, ReloadDockDatabase, UndockRobot
from spherobot_planners.nodes.common.frames import Frames
from spherobot_planners.nodes.common.node import StackNode
from spherobot_planners.nodes.common.topics import best_effort
from spherobot_planners.nodes.controller.docks import DockDatabase
from spherobot_planners.nodes.settings import PatienceSettings
from spherobot_planners.world.pose import Pose, compose

_FEEDBACK_PERIOD = 0.19
_STILL_DOCKED = 0.2  # metres from where the last docking ended


class NavigatorAbsent(NotYet, StagingFailed):
    """Nothing serves navigate_to_pose."""


class MotionLink:
    """Gives tasks to the control loop as goals, so that they and a client's replace each other."""

    def __init__(
        self, node: StackNode, server: SingleGoalServer, start: Start, left: Callable[[], float]
    ) -> None:
        self._node, self._server, self._start, self._left = node, server, start, left

    @property
    def status(self) -> DriveStatus:
        return DriveStatus(not self._goal.done, self._goal.error, self._left())

    def begin(self, task: Task) -> None:
        self._goal = ActionGoal(self._node, DockRobot, task)
        self._server.take(self._goal, self._start)

    def stop(self) -> None:
        self._server.withdraw(self._goal)


class DockingServer:
    def __init__(
        self, node: StackNode, frames: Frames, patience: PatienceSettings, control: MotionLink
    ) -> None:
        self._node, self._frames, self._patience, self._control = node, frames, patience, control
        self._odom = node.common.odom_frame
        self._database, self._battery = DockDatabase(node), ChargeSensor()
        self._charges = node.inbox(BatteryState, "battery_state", best_effort())
        self._detections = node.inbox(PoseStamped, "detected_dock_pose", best_effort())
        self._running: tuple[ActionGoal, DockManoeuvre] | None = None
        self._last_docking: tuple[str, Pose] | None = None
        self._dock_type = ""
        self._began = self._time = self._told = 0.0
        self.server = SingleGoalServer(node, patience.startup_patience, self._halt)
        self.server.serve(DockRobot, "dock_robot", partial(self._start, self._docking))
        self.server.serve(UndockRobot, "undock_robot", partial(self._start, self._undocking))
        name = "docking_server/reload_database"
        node.create_service(ReloadDockDatabase, name, self._database.reload)
        node.answer_as("docking_server")

    def give_way(self) -> None:
        """A client has taken the control loop. While staging, that client is the navigator."""
        if self._running and not self._is_staging:
            self.server.abort(Cancelled("another client has taken over controller_server"))

    def step(self, now: float) -> None:
        if not self._running:
            return
        goal, manoeuvre = self._running
        try:
            if now < self._time:
                raise StaleInput(f"time jumped back by {self._time - now:.1f} s")
            if self._is_staging and goal.request.navigate_to_staging_pose:
                self._check_navigator()
            self._time = now
            self._listen(now)
            if isinstance(manoeuvre, Docking):
                self._detect(manoeuvre)
            if manoeuvre.step(now, robot := self._robot()):
                self._halt()
                self._last_docking = (self._dock_type, robot) if goal.action is DockRobot else None
                goal.succeed()
            elif isinstance(manoeuvre, Docking):
                self._report(goal, manoeuvre, now)
        except SpherobotError as error:
            self.server.abort(error)

    @property
    def _is_staging(self) -> bool:
        manoeuvre = self._running[1] if self._running else None
        return isinstance(manoeuvre, Docking) and manoeuvre.state is DockingState.STAGING

    @cached_property
    def _navigator(self) -> ActionLink:
        """Made when first needed, as a client is woken by the feedback on everybody's goals."""
        timeout = 2 * self._patience.heartbeat_timeout
        return ActionLink(self._node, NavigateToPose, "navigate_to_pose", "bt_navigator", timeout)

    def _check_navigator(self) -> None:
        if not self._navigator.server_is_ready():
            raise NavigatorAbsent("bt_navigator is not running, so the dock cannot be driven to")

    def _start(self, make: Callable[[Any, float], DockManoeuvre], goal: ActionGoal) -> None:
        self._halt()
        self._began = self._time = now = self._node.running_time()
        self._listen(now)
        self._robot()
        self._running = goal, make(goal.request, now)

    def _docking(self, request: Any, now: float) -> Docking:
        if request.use_dock_id:
            dock = self._database.dock(request.dock_id)
        else:
            x, y, yaw, _ = messages.goal_of(request.dock_pose.pose)
            dock = Dock(
                Pose(x, y, yaw or 0.0), request.dock_type, request.dock_pose.header.frame_id
            )
        if not math.isfinite(sum(dock.pose)):
            raise InvalidDock("the dock's pose is not finite")
        kind, frame = self._database.type(dock.type), dock.frame or self._node.common.global_frame
        if frame.lstrip("/") not in (self._node.common.global_frame, self._odom):
            # The frame may move with the robot, and the dock does not.
            pose = compose(self._frames.origin(self._odom, frame), dock.pose)
            dock, frame = dock._replace(pose=pose), self._odom
        if request.navigate_to_staging_pose:
            self._check_navigator()

        def locate() -> Pose:
            return compose(self._frames.origin(self._odom, frame), dock.pose)

        def stage(from_dock: Pose) -> ActionJob:
            pose = messages.pose_message(
                messages.header(frame, 0.0), *compose(dock.pose, from_dock)
            )
            return ActionJob(self._navigator, NavigateToPose.Goal(pose=pose))

        self._dock_type = dock.type
        return Docking(
            self._control,
            self._battery,
            self._database.settings,
            kind,
            locate,
            stage if request.navigate_to_staging_pose else None,
            request.max_staging_time or math.inf,
        )

    def _undocking(self, request: Any, now: float) -> Undocking:
        last_type, place = self._last_docking or ("", Pose(math.inf, math.inf))
        kind = self._database.type(request.dock_type or last_type)
        docked_here = math.dist(place.point, self._robot().point) < _STILL_DOCKED
        if kind.confirms_charge and not (docked_here or self._battery.is_connected(now, kind)):
            raise InvalidDock("the robot is not in a dock: battery_state shows no charging")
        longest = request.max_undocking_time or math.inf
        return Undocking(self._control, self._battery, self._database.settings, kind, longest)

    def _halt(self) -> None:
        if self._running:
            self._running[1].abandon()
        self._running = None

    def _robot(self) -> Pose:
        return self._frames.robot(self._odom, self._patience.localization_timeout)[0]

    def _listen(self, now: float) -> None:
        if state := self._charges.newest():
            status = state.power_supply_status
            charging = status == BatteryState.POWER_SUPPLY_STATUS_CHARGING
            full = status == BatteryState.POWER_SUPPLY_STATUS_FULL
            self._battery.report(now, state.current, charging, full)

    def _detect(self, docking: Docking) -> None:
        if not (docking.kind.use_external_detection_pose and (seen := self._detections.newest())):
            return
        time, frame = messages.seconds(seen.header.stamp), seen.header.frame_id.lstrip("/")
        marker = messages.matrix_of(seen.pose.position, seen.pose.orientation)
        try:
            if frame in (self._odom, self._node.common.global_frame):
                origin = self._frames.origin(self._odom, frame)
            else:
                origin = self._frames.robot(self._odom, math.inf, time)[0]
                marker = self._frames.mount(frame, self._odom, time) @ marker
        except NoTransform as error:
            self._node.warn(f"a pose on {self._detections.topic} is ignored: {error}")
        else:
            docking.detections.add(time, origin, marker)

    def _report(self, goal: ActionGoal, docking: Docking, now: float) -> None:
        if goal.result.num_retries != docking.retries:
            goal.result.num_retries = docking.retries
            self._node.get_logger().warning(f"{docking.last_failure}; trying again")
        if not 0 <= now - self._told < _FEEDBACK_PERIOD:
            self._told, took = now, messages.duration(now - self._began)
            goal.feedback(state=int(docking.state), docking_time=took, num_retries=docking.retries)
