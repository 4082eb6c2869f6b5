"""The controller's node, and the only one that publishes `cmd_vel`."""

from functools import partial
from time import monotonic
from typing import Any

from nav2_msgs.action import FollowPath
from nav2_msgs.srv import ClearEntireCostmap
from nav_msgs.msg import Path

from spherobot_planners.control.controller import Controller
from spherobot_planners.control.settings import ControllerSettings
from spherobot_planners.control.state import STOP
from spherobot_planners.errors import Cancelled, SpherobotError, StaleInput
from spherobot_planners.nodes import cmd_vel, drives
from spherobot_planners.nodes.actions import Desk, Order
from spherobot_planners.nodes.base import ERROR, OK, WARN, StackNode, diagnosis
from spherobot_planners.nodes.codes import NO_CLOCK, NotYet
from spherobot_planners.nodes.heartbeat import Heartbeat, Listener
from spherobot_planners.nodes.outlook import Outlook
from spherobot_planners.nodes.senses import Senses
from spherobot_planners.nodes.settings import PatienceSettings
from spherobot_planners.nodes.ticker import Ticker

_ZEROS = 3  # after a task; more than one, for a base that listens best-effort
_FEEDBACK_PERIOD = 0.19
_LATE = 2.5  # periods


class ControllerServer(StackNode):
    def __init__(self) -> None:
        super().__init__("controller_server")
        patience = self.parameters.fixed(PatienceSettings())
        self._robot = self.parameters.robot()
        self._settings = self.parameters.live(ControllerSettings())
        self.parameters.names("controller_plugins", [drives.CONTROLLER_ID], "The ids it takes.")
        self._senses = Senses(self, patience.localization_timeout)
        self._outlook = Outlook(self)
        self._cmd_vel = cmd_vel.CmdVel(self)
        self._commands = self.publisher(self._cmd_vel.kind, cmd_vel.TOPIC)
        self._heartbeat = Heartbeat(self, "controller_server")
        self._navigator = Listener(self, "bt_navigator", patience.heartbeat_timeout)
        self._drive: drives.Drive | None = None
        self._zeros_owed = self._late_cycles = 0
        self._ticked = self._told = 0.0
        self._awake_at, self._longest_halt = monotonic(), patience.heartbeat_timeout
        self._ticker = Ticker(self, self._settings.value.frequency, self.now, self._tick)
        self.settings_changed()

        self._desk = Desk(self, patience.startup_patience, self._halt)
        for kind in (drives.Following, drives.BackingUp, drives.Spinning, drives.Waiting):
            self._desk.serve(kind.action, kind.name, partial(self._start, kind))
        self.subscribe(Path, "path", self._on_path)
        for costmap in ("global_costmap", "local_costmap"):
            name = f"{costmap}/clear_entirely_{costmap}"
            self.create_service(ClearEntireCostmap, name, self._clear)

    def refusal(self) -> str:
        return "the robot is driving; try again when it has stopped" if self._desk.busy else ""

    def settings_changed(self) -> None:
        robot, settings = self._robot.value, self._settings.value
        self._controller = Controller(robot, settings)
        self._senses.feed(self._controller, robot.radius, settings.input_timeout)
        self._ticker.frequency = settings.frequency
        self._outlook.show_robot(robot.radius)

    def stop_work(self, reason: str) -> None:
        self._desk.abort(Cancelled(reason))

    def diagnoses(self) -> list[Any]:
        trouble = self._cmd_vel.mismatch() or self._senses.trouble()
        level = (ERROR if self._drive else WARN) if trouble else OK
        doing = trouble or (self._drive.name if self._drive else "idle")
        return [diagnosis(level, doing, frame=self._senses.frame, late_cycles=self._late_cycles)]

    def _start(self, kind: type[drives.Drive], order: Order) -> None:
        now = self.now()
        if self.use_sim_time and not now:
            raise NotYet(NO_CLOCK)
        self._senses.update(now, new_task=True)
        self._awake_at = self._awake_at if self._drive else monotonic()
        self._ticked = self._ticked if self._drive else now
        self._drive = kind(order, self._controller, self._senses, now)

    def _on_path(self, path: Path) -> None:
        if not self.active:
            self.warn("a path is ignored, as the node is not active")
        elif path.poses:
            order = Order(self, FollowPath, FollowPath.Goal(path=path))
            self._desk.take(order, partial(self._start, drives.Following))
        else:
            self._desk.abort(Cancelled("stopped by an empty path"))

    def _clear(self, request: Any, response: Any) -> Any:
        self._controller.forget_obstacles()
        self._outlook.show(self._controller, self._senses.frame, self.now(), at_once=True)
        return response

    def _halt(self) -> None:
        self._controller.stop()
        if self._drive:
            self._drive, self._zeros_owed = None, _ZEROS - 1
            self._commands.publish(self._cmd_vel.message(STOP, self.now()))

    def _tick(self, now: float) -> None:
        self._senses.update(now)
        command, drive = self._controller.step(now, self._senses.state), self._drive
        abandoned = self._navigator.is_silent(drive.order.id if drive else None)
        frozen_for, self._awake_at = monotonic() - self._awake_at, monotonic()
        if drive:
            try:
                if frozen_for > self._longest_halt:
                    # The goal's owner has given up by now, and its cancel may have been lost.
                    raise StaleInput(f"controller_server was held up for {frozen_for:.1f} s")
                if abandoned:
                    raise StaleInput("bt_navigator, which gave this goal, has gone silent")
                self._carry_on(drive, now, command)
            except SpherobotError as error:
                self._desk.abort(error)
        elif self._zeros_owed:
            self._zeros_owed -= 1
            self._commands.publish(self._cmd_vel.message(STOP, now))
        self._ticked = now
        self._senses.update_map()
        if self.active:
            self._heartbeat.beat()
            self._outlook.show(self._controller, self._senses.frame, now)

    def _carry_on(self, drive: drives.Drive, now: float, command: Any) -> None:
        if drive.is_finished(now):
            self._halt()
            drive.order.succeed()
            return
        if self._ticker.standstill > self._settings.value.input_timeout:
            command = STOP  # nothing ages while the clock stands, so no silence would be noticed
        self._commands.publish(self._cmd_vel.message(command, now))
        if now - self._ticked > _LATE / self._ticker.frequency:
            self._late_cycles += 1
            self.warn(f"the control loop is late: a cycle took {now - self._ticked:.2f} s", "late")
        if not 0 <= now - self._told < _FEEDBACK_PERIOD:
            self._told = now
            drive.order.feedback(**drive.feedback(now))
