"""The controller's node, and the only one that publishes `cmd_vel`."""

import math
from functools import partial
from time import monotonic
from typing import Any

from nav2_msgs.action import FollowPath
from nav2_msgs.msg import SpeedLimit
from nav_msgs.msg import Path
from rclpy.parameter import Parameter
from std_msgs.msg import Bool

from spherobot_planners.control.loop import ControlLoop
from spherobot_planners.control.state import STOP, Velocity
from spherobot_planners.errors import Cancelled, SpherobotError, StaleInput
from spherobot_planners.nodes.common import channels, cmd_vel, distribution
from spherobot_planners.nodes.common.actions import ActionGoal, SingleGoalServer
from spherobot_planners.nodes.common.codes import NoTransform, NotYet
from spherobot_planners.nodes.common.heartbeat import WATCHED, Heartbeat, HeartbeatListener
from spherobot_planners.nodes.common.modes import ModeFeed
from spherobot_planners.nodes.common.node import ERROR, OK, WARN, NavigationNode, diagnosis
from spherobot_planners.nodes.common.ticker import Ticker
from spherobot_planners.nodes.common.topics import ChangePublisher, latched
from spherobot_planners.nodes.common.zone_feed import ZoneFeed
from spherobot_planners.nodes.controller import motion_actions
from spherobot_planners.nodes.controller.clearing import ClearingServices, Region
from spherobot_planners.nodes.controller.controllers import ControllerParameters
from spherobot_planners.nodes.controller.docking import DockingServer, MotionLink
from spherobot_planners.nodes.controller.motion_actions import MotionAction
from spherobot_planners.nodes.controller.navigation_watch import NavigationWatch
from spherobot_planners.nodes.controller.outputs import ControllerOutputs
from spherobot_planners.nodes.controller.sensors import SensorInputs
from spherobot_planners.perception.satellite import SEARCH_SPEED

_ZEROS = 3  # after a task; more than one, for a base that listens best-effort
_FEEDBACK_PERIOD = 0.19
_SLOW_PERIOD = 0.2  # real seconds between looks at what seldom changes
_LATE = 2.5  # periods


class ControllerServer(NavigationNode):
    def __init__(self) -> None:
        super().__init__("controller_server")
        patience = self.patience
        self._robot = self.parameters.robot()
        self._controllers = ControllerParameters(self, patience.localization_timeout)
        self._sensors = SensorInputs(self)
        self._zones = ZoneFeed(self, lambda: self._robot.value.max_speed)
        self._outputs = ControllerOutputs(self, self._sensors)
        self._cmd_vel = cmd_vel.CmdVel(self)
        self._commands = self.publisher(self._cmd_vel.kind, cmd_vel.TOPIC)
        self._teleop = motion_actions.TeleopInputs(self, self._cmd_vel)
        self._speed_limits = self.inbox(SpeedLimit, "speed_limit")
        self._asked_limit = SpeedLimit()
        self._allow_unknown = self.inbox(Bool, channels.ALLOW_UNKNOWN, latched())
        self._satellites = self._sensors.satellites
        self._modes = ModeFeed(self, self._robot.value)
        self._lost = ChangePublisher(self.publisher(Bool, channels.LOST, latched()))
        self._heartbeat = Heartbeat(self, "controller_server")
        self._navigator = HeartbeatListener(self, "bt_navigator", patience.heartbeat_timeout)
        self._nav2_navigator = NavigationWatch(self)
        self._motion: MotionAction | None = None
        self._zeros_owed = self._late_cycles = 0
        self._ticked = self._told = self._looked_at = 0.0
        self._awake_at, self._has_sensed = monotonic(), False
        self._ticker = Ticker(self, self._controllers.settings().frequency, self.now, self._tick)
        self.settings_changed()

        self._server = SingleGoalServer(self, patience.startup_patience, self._halt)
        for kind in motion_actions.SERVED:
            self._server.serve(kind.action, kind.name, partial(self._start, kind))
        if not distribution.HAS_ERROR_CODES:
            self._server.on_result = channels.FailureSender(self).send
        self.subscribe(Path, "path", self._on_path)
        ClearingServices(self, self._sensors, self._forget_obstacles)
        self._docking: DockingServer | None = None
        if distribution.DockRobot:
            start = partial(self._start, motion_actions.DockingMotion)
            link = MotionLink(self, self._server, start, lambda: self._loop.status.remaining)
            self._docking = DockingServer(self, self._sensors.frames, patience, link)

    def start(self) -> None:
        super().start()
        self.parameters.tell_of_nav2_files()

    def refusal(self) -> str:
        busy = self._server.busy or (self._docking and self._docking.server.busy)
        return "the robot is driving; try again when it has stopped" if busy else ""

    def settings_changed(self) -> None:
        robot, self._settings = self._robot.value, self._controllers.settings()
        self._loop = ControlLoop(robot, self._settings)
        self._sensors.feed(self._loop, robot, self._settings.input_timeout)
        self._ticker.frequency = self._settings.frequency
        self._zones.update()
        self._obey_zones()

    def stop_work(self, reason: str) -> None:
        self._abort(Cancelled(reason))

    def diagnoses(self) -> list[Any]:
        trouble = self._cmd_vel.mismatch() or self._sensors.trouble() or self._loop.waiting_for
        level = (ERROR if self._motion else WARN) if trouble else OK
        doing = trouble or (self._motion.name if self._motion else "idle")
        values = {key: f"{value:.3f}" for key, value in self._loop.diagnostics.items()}
        values |= {"frame": self._sensors.frame, "late_cycles": str(self._late_cycles)}
        return [diagnosis(level, doing, "state", **values)]

    def _start(self, kind: type[MotionAction], goal: ActionGoal) -> None:
        now = self.running_time()
        if now < self._ticked:
            self._loop.step(now, None)  # the jump came before this goal, and must not end it
        self._sense(now, new_task=True)
        if not self._has_sensed and kind is not motion_actions.WaitAction:
            raise (NotYet if self._sensors.state else NoTransform)(self._sensors.trouble())
        if self._docking and kind is not motion_actions.DockingMotion:
            self._docking.give_way()
        if goal.id and not self._navigator.is_alive():
            self._nav2_navigator.watch(goal)
        if not self._motion or now < self._ticked:
            self._awake_at, self._ticked = monotonic(), now
        parts = self._loop, self._controllers, self._sensors, self._teleop
        self._motion = kind(goal, motion_actions.ControllerParts(*parts), now)

    def _on_path(self, path: Path) -> None:
        if not self.active:
            self.warn("a path is ignored, as the node is not active")
        elif path.poses:
            goal = ActionGoal(self, FollowPath, FollowPath.Goal(path=path))
            self._server.take(goal, partial(self._start, motion_actions.FollowPathAction))
        else:
            self._abort(Cancelled("stopped by an empty path"))

    def _forget_obstacles(self, region: Region | None) -> None:
        self._loop.perception.forget_obstacles(region)
        self._outputs.show(self.now(), at_once=True)

    def _abort(self, error: SpherobotError) -> None:
        self._server.abort(error)
        if self._docking:
            self._docking.server.abort(error)

    def _halt(self) -> None:
        self._loop.stop()
        if self._motion:
            self._motion, self._zeros_owed = None, _ZEROS - 1
            self._commands.publish(self._cmd_vel.message(STOP, self.now()))

    def _sense(self, now: float, new_task: bool = False) -> None:
        """At the start, and when time begins again, the inputs take a while to be discovered."""
        self._sensors.update(now, new_task)
        self._has_sensed = (self._has_sensed and now >= self._ticked) or not self._sensors.trouble()

    def _tick(self, now: float) -> None:
        self._sense(now)
        if self._docking:
            self._docking.step(now)
        self._loop.speed_limit = self._speed_limit()
        if mode := self._modes.mode():
            self._loop.set_mode(mode)
        trouble, patience = self._satellites.trouble()
        if motion := self._motion:
            motion.listen(now)
            if self._nav2_navigator.is_unclaimed(motion.goal):
                trouble, patience = "no client has asked for this goal's result", math.inf
        command = self._loop.step(now, self._sensors.state, trouble, patience)
        frozen_for, self._awake_at = monotonic() - self._awake_at, monotonic()
        if motion:
            self._carry_on(motion, now, command, frozen_for)
        elif self._zeros_owed:
            self._zeros_owed -= 1
            self._commands.publish(self._cmd_vel.message(STOP, now))
        self._ticked = now
        if self._awake_at - self._looked_at > _SLOW_PERIOD:
            self._looked_at = self._awake_at
            self._read_slow_inputs()
        if self.active:
            self._heartbeat.beat()
            self._lost.publish(bool(self._loop.perception.localization.is_lost))
            self._outputs.show(now)

    def _carry_on(
        self, motion: MotionAction, now: float, command: Velocity, frozen_for: float
    ) -> None:
        if trouble := self._owner_trouble(motion.goal, frozen_for):
            self._abort(StaleInput(trouble))
            return
        try:
            if motion.is_finished(now):
                self._halt()
                motion.goal.succeed()
                return
        except SpherobotError as error:
            self._server.abort(error)
            return
        if self.standstill > self._settings.input_timeout:
            command = STOP  # nothing ages while the clock stands, so no silence would be noticed
        self._commands.publish(self._cmd_vel.message(command, now))
        if now - self._ticked > _LATE / self._ticker.frequency:
            self._late_cycles += 1
            self.warn(f"the control loop is late: a cycle took {now - self._ticked:.2f} s", "late")
        # Our navigator has no use for feedback, and would be woken by each.
        if not (0 <= now - self._told < _FEEDBACK_PERIOD or motion.goal.id.startswith(WATCHED)):
            self._told = now
            motion.goal.feedback(**motion.feedback(now))

    def _owner_trouble(self, goal: ActionGoal, frozen_for: float) -> str:
        if frozen_for > self.patience.heartbeat_timeout:
            # The goal's owner has given up by now, and its cancel may have been lost.
            return f"controller_server was held up for {frozen_for:.1f} s"
        if self._navigator.has_left(goal.id):
            return "bt_navigator, which gave this goal, has gone silent"
        if self._nav2_navigator.has_given_up(goal):
            return "the navigation that this goal belongs to has ended"
        return ""

    def _read_slow_inputs(self) -> None:
        if not self._navigator.is_alive():
            self._nav2_navigator.update()
        if not self.refusal() and (message := self._allow_unknown.newest()):
            self.set_parameters([Parameter("allow_unknown", value=message.data)])
        self._sensors.update_map()
        if self._zones.update():
            self._obey_zones()

    def _obey_zones(self) -> None:
        self._loop.set_zones(self._zones.zones)
        self._outputs.attach(self._loop, self._robot.value, self._zones.zones)

    def _speed_limit(self) -> float:
        """In Nav2's message, zero means no limit."""
        if message := self._speed_limits.newest():
            if message.speed_limit >= 0:
                self._asked_limit = message
            else:
                self.warn(f"the speed limit {message.speed_limit} is ignored: it must be 0 or more")
        unit = self._robot.value.max_speed / 100 if self._asked_limit.percentage else 1.0
        limit, satellites = (
            self._asked_limit.speed_limit * unit or math.inf,
            self._satellites.state(),
        )
        return min(limit, SEARCH_SPEED) if satellites and not satellites.has_heading else limit
