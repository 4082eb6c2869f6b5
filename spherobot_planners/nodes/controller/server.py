"""The controller's node, and the only one that publishes `cmd_vel`."""

from functools import partial
from time import monotonic
from typing import Any

from nav2_msgs.action import FollowPath
from nav2_msgs.srv import ClearEntireCostmap
from nav_msgs.msg import Path

from spherobot_planners.control.loop import ControlLoop
from spherobot_planners.control.state import STOP
from spherobot_planners.errors import Cancelled, SpherobotError, StaleInput
from spherobot_planners.nodes.common import cmd_vel
from spherobot_planners.nodes.common.actions import ActionGoal, SingleGoalServer
from spherobot_planners.nodes.common.codes import NO_CLOCK, NotYet
from spherobot_planners.nodes.common.heartbeat import Heartbeat, Listener
from spherobot_planners.nodes.common.node import ERROR, OK, WARN, StackNode, diagnosis
from spherobot_planners.nodes.common.ticker import Ticker
from spherobot_planners.nodes.controller import motion_actions
from spherobot_planners.nodes.controller.controllers import ControllerParameters
from spherobot_planners.nodes.controller.outputs import ControllerOutputs
from spherobot_planners.nodes.controller.sensors import SensorInputs
from spherobot_planners.nodes.settings import PatienceSettings

_ZEROS = 3  # after a task; more than one, for a base that listens best-effort
_FEEDBACK_PERIOD = 0.19
_LATE = 2.5  # periods


class ControllerServer(StackNode):
    def __init__(self) -> None:
        super().__init__("controller_server")
        patience = self.parameters.fixed(PatienceSettings())
        self._robot = self.parameters.robot()
        self._controllers = ControllerParameters(self, patience.localization_timeout)
        self._settings = self._controllers.settings()
        self._sensors = SensorInputs(self, patience.localization_timeout)
        self._outputs = ControllerOutputs(self)
        self._cmd_vel = cmd_vel.CmdVel(self)
        self._commands = self.publisher(self._cmd_vel.kind, cmd_vel.TOPIC)
        self._heartbeat = Heartbeat(self, "controller_server")
        self._navigator = Listener(self, "bt_navigator", patience.heartbeat_timeout)
        self._motion: motion_actions.MotionAction | None = None
        self._zeros_owed = self._late_cycles = 0
        self._ticked = self._told = 0.0
        self._awake_at, self._longest_halt = monotonic(), patience.heartbeat_timeout
        self._ticker = Ticker(self, self._settings.frequency, self.now, self._tick)
        self.settings_changed()

        self._server = SingleGoalServer(self, patience.startup_patience, self._halt)
        for kind in motion_actions.ALL:
            self._server.serve(kind.action, kind.name, partial(self._start, kind))
        self.subscribe(Path, "path", self._on_path)
        for costmap in ("global_costmap", "local_costmap"):
            name = f"{costmap}/clear_entirely_{costmap}"
            self.create_service(ClearEntireCostmap, name, self._clear)

    def refusal(self) -> str:
        return "the robot is driving; try again when it has stopped" if self._server.busy else ""

    def settings_changed(self) -> None:
        robot, settings = self._robot.value, self._controllers.settings()
        self._settings = settings
        self._controller = ControlLoop(robot, settings)
        self._sensors.feed(self._controller, robot, settings.input_timeout)
        self._ticker.frequency = settings.frequency
        self._outputs.show_robot(robot.radius)

    def stop_work(self, reason: str) -> None:
        self._server.abort(Cancelled(reason))

    def diagnoses(self) -> list[Any]:
        trouble = self._cmd_vel.mismatch() or self._sensors.trouble()
        level = (ERROR if self._motion else WARN) if trouble else OK
        doing = trouble or (self._motion.name if self._motion else "idle")
        return [diagnosis(level, doing, frame=self._sensors.frame, late_cycles=self._late_cycles)]

    def _start(self, kind: type[motion_actions.MotionAction], goal_handle: ActionGoal) -> None:
        now = self.now()
        if self.use_sim_time and not now:
            raise NotYet(NO_CLOCK)
        self._sensors.update(now, new_task=True)
        self._awake_at = self._awake_at if self._motion else monotonic()
        self._ticked = self._ticked if self._motion else now
        self._motion = kind(goal_handle, self._controller, self._controllers, self._sensors, now)

    def _on_path(self, path: Path) -> None:
        if not self.active:
            self.warn("a path is ignored, as the node is not active")
        elif path.poses:
            goal_handle = ActionGoal(self, FollowPath, FollowPath.Goal(path=path))
            self._server.take(goal_handle, partial(self._start, motion_actions.FollowPathAction))
        else:
            self._server.abort(Cancelled("stopped by an empty path"))

    def _clear(self, request: Any, response: Any) -> Any:
        self._controller.forget_obstacles()
        self._outputs.show(self._controller, self._sensors.frame, self.now(), at_once=True)
        return response

    def _halt(self) -> None:
        self._controller.stop()
        if self._motion:
            self._motion, self._zeros_owed = None, _ZEROS - 1
            self._commands.publish(self._cmd_vel.message(STOP, self.now()))

    def _tick(self, now: float) -> None:
        self._sensors.update(now)
        command, motion = self._controller.step(now, self._sensors.state), self._motion
        abandoned = self._navigator.is_silent(motion.goal_handle.id if motion else None)
        frozen_for, self._awake_at = monotonic() - self._awake_at, monotonic()
        if motion:
            try:
                if frozen_for > self._longest_halt:
                    # The goal's owner has given up by now, and its cancel may have been lost.
                    raise StaleInput(f"controller_server was held up for {frozen_for:.1f} s")
                if abandoned:
                    raise StaleInput("bt_navigator, which gave this goal, has gone silent")
                self._carry_on(motion, now, command)
            except SpherobotError as error:
                self._server.abort(error)
        elif self._zeros_owed:
            self._zeros_owed -= 1
            self._commands.publish(self._cmd_vel.message(STOP, now))
        self._ticked = now
        self._sensors.update_map()
        if self.active:
            self._heartbeat.beat()
            self._outputs.show(self._controller, self._sensors.frame, now)

    def _carry_on(self, motion: motion_actions.MotionAction, now: float, command: Any) -> None:
        if motion.is_finished(now):
            self._halt()
            motion.goal_handle.succeed()
            return
        if self._ticker.standstill > self._settings.input_timeout:
            command = STOP  # nothing ages while the clock stands, so no silence would be noticed
        self._commands.publish(self._cmd_vel.message(command, now))
        if now - self._ticked > _LATE / self._ticker.frequency:
            self._late_cycles += 1
            self.warn(f"the control loop is late: a cycle took {now - self._ticked:.2f} s", "late")
        if not 0 <= now - self._told < _FEEDBACK_PERIOD:
            self._told = now
            motion.goal_handle.feedback(**motion.feedback(now))
