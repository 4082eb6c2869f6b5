"""The simulator as a ROS node: a robot with its sensors, a map server and a localiser."""

import dataclasses
import math
from time import monotonic
from typing import Any

from geometry_msgs.msg import PoseWithCovarianceStamped
from rosgraph_msgs.msg import Clock
from visualization_msgs.msg import MarkerArray

from spherobot_planners.control.state import STOP
from spherobot_planners.errors import InputError, PlanningError
from spherobot_planners.formats.ros_map import load_map
from spherobot_planners.nodes.common import cmd_vel, markers, messages
from spherobot_planners.nodes.common.map_server import MapServer
from spherobot_planners.nodes.common.node import OK, WARN, StackNode, diagnosis
from spherobot_planners.nodes.common.ticker import wall_timer
from spherobot_planners.nodes.common.topics import best_effort, latched
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.pose import Pose
from spherobot_sim.nodes.battery import BatteryPublisher
from spherobot_sim.nodes.main import SimulatorSettings
from spherobot_sim.nodes.modes import ModeResponder
from spherobot_sim.nodes.outputs import SensorOutputs
from spherobot_sim.run import check_start, make_robot
from spherobot_sim.scenario_file import load_scenario

STEP = 0.025
_STEPS_A_PICTURE = 4
_LEAD = 0.09  # simulated seconds by which a fast simulation may run ahead of the last command
_LONGEST_HOLD = 0.3  # real seconds for which it then waits for the next


class SimulatorNode(StackNode):
    """With `use_sim_time` it publishes the clock."""

    def __init__(self) -> None:
        super().__init__("simulator")
        self._settings = settings = self.parameters.fixed(SimulatorSettings())
        if not settings.scenario:
            raise InputError("simulator: the parameter `scenario` must name a scenario file")
        if settings.speed != 1 and not self.use_sim_time:
            raise InputError("simulator: a speed other than 1 needs use_sim_time")
        self._scenario = scenario = load_scenario(settings.scenario)
        check_start(scenario, scenario.start.point)
        self._robot = make_robot(scenario)
        self._command, self._commanded_at, self._command_came = STOP, 0.0, 0.0
        self._steps = self._contacts_told = 0
        self._simulated = 0.0 if self.use_sim_time else self.now()

        self._cmd_vel = cmd_vel.CmdVel(self)
        self._commands = self.inbox(self._cmd_vel.kind, cmd_vel.TOPIC, best_effort())
        self.subscribe(PoseWithCovarianceStamped, "initialpose", self._on_initial_pose, 5)
        self._clock_out = self.publisher(Clock, "/clock") if self.use_sim_time else None
        self._sensors = SensorOutputs(self, scenario, self._robot)
        self._walkers = self.publisher(MarkerArray, "walkers")
        self._amcl_pose = self.publisher(PoseWithCovarianceStamped, "amcl_pose", latched())
        self._battery = BatteryPublisher(self, scenario, self._robot)
        self._modes = ModeResponder(self, scenario.robot)
        self.answer_as("amcl")
        if settings.publish_map:
            MapServer(self, self._load_map).publish(scenario.map)
        self._publish_pose()
        wall_timer(self, STEP / settings.speed, self._step)

    def diagnoses(self) -> list[Any]:
        trouble, robot = self._cmd_vel.mismatch(), self._robot
        values = {"contacts": len(robot.contacts), "distance": f"{robot.distance:.2f}"}
        return [diagnosis(WARN if trouble else OK, trouble or "running", "state", **values)]

    def _header(self, frame: str) -> Any:
        return messages.header(frame, self._simulated)

    def _load_map(self, file: str) -> OccupancyGrid:
        """This changes what the robot knows, and not what is really there."""
        return load_map(file, **dataclasses.asdict(self._scenario.map.settings))

    def _step(self) -> None:
        robot, before = self._robot, self._robot.velocity
        if (message := self._commands.newest()) is not None:
            command = self._cmd_vel.velocity(message)
            self._command = command if math.isfinite(sum(command)) else STOP
            self._commanded_at, self._command_came = robot.time, monotonic()
        if self._has_outrun_the_controller():
            return
        time = self._simulated + STEP if self.use_sim_time else self.now()
        elapsed, self._simulated = min(max(time - self._simulated, 1e-6), 0.25), time
        fresh = self.active and robot.time - self._commanded_at <= self._settings.cmd_vel_timeout
        robot.drive(self._command if fresh else STOP, elapsed)
        if self._clock_out:
            self._clock_out.publish(Clock(clock=self._header("").stamp))
        self._steps += 1
        if self.active:
            self._sensors.publish(time, (robot.velocity.speed - before.speed) / elapsed)
            if self._steps % _STEPS_A_PICTURE == 0:
                self._publish_truth()
        for contact in robot.contacts[self._contacts_told :]:
            other = "an obstacle" if contact.walker is None else f"walker {contact.walker}"
            blame = "" if contact.at_fault else "; the robot is not at fault"
            place = f"({contact.x:.2f}, {contact.y:.2f})"
            self.get_logger().warning(f"contact at {place} with {other}{blame}")
        self._contacts_told = len(robot.contacts)

    def _has_outrun_the_controller(self) -> bool:
        """`speed` is only the most: a busy computer must not turn it into a robot that lags."""
        is_late = self._command != STOP and self._robot.time - self._commanded_at > _LEAD
        return (
            self._settings.speed > 1
            and is_late
            and monotonic() - self._command_came < _LONGEST_HOLD
        )

    def _publish_truth(self) -> None:
        robot = self._robot
        self._battery.publish(
            self._header(self.common.robot_base_frame), self._modes.update(robot.time)
        )
        if robot.pose != self._told_pose:
            self._publish_pose()
        if robot.world.movers and self._walkers.get_subscription_count():
            sketch = markers.Sketch(self._header(self.common.global_frame))
            for _, x, y, radius in robot.world.movers.at(robot.time).tolist():
                sketch.disc("walkers", x, y, radius, markers.INK)
            self._walkers.publish(sketch.message)

    def _publish_pose(self) -> None:
        head, self._told_pose = self._header(self.common.global_frame), self._robot.pose
        message = PoseWithCovarianceStamped(header=head)
        message.pose.pose = messages.pose_message(head, *self._robot.pose).pose
        self._amcl_pose.publish(message)

    def _on_initial_pose(self, message: PoseWithCovarianceStamped) -> None:
        """Carry the robot there."""
        x, y, yaw, _ = messages.goal_of(message.pose.pose)
        pose, frame = Pose(x, y, yaw or 0.0), message.header.frame_id.lstrip("/")
        try:
            if frame not in ("", self.common.global_frame) or not math.isfinite(sum(pose)):
                raise InputError(f"it must be a finite pose in {self.common.global_frame}")
            # BasicNavigator sends an unstamped zero pose when its user has set none.
            if any(pose) or messages.seconds(message.header.stamp):
                check_start(self._scenario, pose.point)
                self._robot.place(pose)
                self._sensors.restart()
        except (InputError, PlanningError) as error:
            self.warn(f"initialpose is refused: {error}")
        self._publish_pose()
