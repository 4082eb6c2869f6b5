"""The simulator as a ROS node: a robot with its sensors, a map server and a perfect localiser."""

import array
import math
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseWithCovarianceStamped
from nav_msgs.msg import OccupancyGrid, Odometry
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Imu, LaserScan
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import MarkerArray

from spherobot_planners.control.state import STOP
from spherobot_planners.errors import InputError, PlanningError
from spherobot_planners.nodes.common import cmd_vel, markers, messages
from spherobot_planners.nodes.common.node import OK, WARN, StackNode, diagnosis
from spherobot_planners.nodes.common.ticker import wall_timer
from spherobot_planners.nodes.common.topics import best_effort, latched
from spherobot_planners.world.pose import Pose, compose, inverse
from spherobot_sim.nodes.battery import BatteryPublisher
from spherobot_sim.nodes.main import SensorSwitches, SimulatorSettings
from spherobot_sim.robot import RANGE_MIN
from spherobot_sim.run import check_start, make_robot
from spherobot_sim.scenario_file import load_scenario

STEP = 0.025
_GRAVITY = 9.81
_LASER, _IMU = "laser", "imu_link"


class SimulatorNode(StackNode):
    """With `use_sim_time` it publishes the clock. Odometry is exact, and is zero at the start."""

    def __init__(self) -> None:
        super().__init__("simulator")
        self._settings = settings = self.parameters.fixed(SimulatorSettings())
        self._switches = self.parameters.live(SensorSwitches())
        if not settings.scenario:
            raise InputError("simulator: the parameter `scenario` must name a scenario file")
        if settings.speed != 1 and not self.use_sim_time:
            raise InputError("simulator: a speed other than 1 needs use_sim_time")
        self._scenario = scenario = load_scenario(settings.scenario)
        check_start(scenario, scenario.start.point)
        self._robot = make_robot(scenario)
        self._odom_origin = scenario.start
        self._command, self._commanded_at = STOP, 0.0
        self._scan_due, self._contacts_told = 0.0, 0
        self._time = 0.0 if self.use_sim_time else self.now()
        self._told_pose: Pose | None = None

        self._cmd_vel = cmd_vel.CmdVel(self)
        self._commands = self.inbox(self._cmd_vel.kind, cmd_vel.TOPIC, best_effort())
        self.subscribe(PoseWithCovarianceStamped, "initialpose", self._on_initial_pose, 5)
        self._clock_out = self.publisher(Clock, "/clock") if self.use_sim_time else None
        self._tf = self.publisher(TFMessage, "/tf", 100)
        self._odom = self.publisher(Odometry, "odom", 5)
        self._scan = self.publisher(LaserScan, "scan", 5)
        self._imu = self.publisher(Imu, "imu", 5)
        self._walkers = self.publisher(MarkerArray, "walkers")
        self._amcl_pose = self.publisher(PoseWithCovarianceStamped, "amcl_pose", latched())
        self._battery = BatteryPublisher(self, scenario, self._robot)
        self.answer_as("amcl")
        self._publish_fixtures()
        wall_timer(self, STEP / settings.speed, self._step)

    def diagnoses(self) -> list[Any]:
        trouble, robot = self._cmd_vel.mismatch(), self._robot
        values = {"contacts": len(robot.contacts), "distance": f"{robot.distance:.2f}"}
        return [diagnosis(WARN if trouble else OK, trouble or "running", "state", **values)]

    def _header(self, frame: str) -> Any:
        return messages.header(frame, self._time)

    def _publish_fixtures(self) -> None:
        grid = messages.grid_message(self._header(self.common.global_frame), self._scenario.map)
        self.publisher(OccupancyGrid, "map", latched()).publish(grid)
        base = self._header(self.common.robot_base_frame)
        mounts = [messages.transform_message(base, name, Pose(0, 0)) for name in (_LASER, _IMU)]
        self.publisher(TFMessage, "/tf_static", latched()).publish(TFMessage(transforms=mounts))
        self._publish_pose()

    def _step(self) -> None:
        robot, before = self._robot, self._robot.velocity
        time = self._time + STEP if self.use_sim_time else self.now()
        elapsed, self._time = min(max(time - self._time, 1e-6), 0.25), time
        if (message := self._commands.newest()) is not None:
            command = self._cmd_vel.velocity(message)
            self._command = command if math.isfinite(sum(command)) else STOP
            self._commanded_at = robot.time
        fresh = self.active and robot.time - self._commanded_at <= self._settings.cmd_vel_timeout
        robot.drive(self._command if fresh else STOP, elapsed)
        if self._clock_out:
            self._clock_out.publish(Clock(clock=self._header("").stamp))
        if self.active:
            self._publish_motion((robot.velocity.speed - before.speed) / elapsed)
            if robot.time >= self._scan_due - 1e-6:
                self._scan_due = max(self._scan_due + 1 / robot.lidar.rate, robot.time)
                self._publish_sight()
                self._battery.publish(self._header(self.common.robot_base_frame))
        for contact in robot.contacts[self._contacts_told :]:
            other = "an obstacle" if contact.walker is None else f"walker {contact.walker}"
            blame = "" if contact.at_fault else "; the robot is not at fault"
            place = f"({contact.x:.2f}, {contact.y:.2f})"
            self.get_logger().warning(f"contact at {place} with {other}{blame}")
        self._contacts_told = len(robot.contacts)

    def _publish_motion(self, acceleration: float) -> None:
        common, switches, velocity = self.common, self._switches.value, self._robot.velocity
        head = self._header(common.odom_frame)
        pose = compose(inverse(self._odom_origin), self._robot.pose)
        transforms = [messages.transform_message(head, common.robot_base_frame, pose)]
        if switches.publish_localization:
            world = self._header(common.global_frame)
            transforms.append(messages.transform_message(world, head.frame_id, self._odom_origin))
        self._tf.publish(TFMessage(transforms=transforms))
        if switches.publish_odom:
            odometry = Odometry(header=head, child_frame_id=common.robot_base_frame)
            odometry.pose.pose = messages.pose_message(head, *pose).pose
            twist = odometry.twist.twist
            twist.linear.x, twist.angular.z = map(float, velocity)
            self._odom.publish(odometry)
        if self._imu.get_subscription_count():
            imu = Imu(header=self._header(_IMU))
            messages.set_yaw(imu.orientation, pose.yaw)
            imu.angular_velocity.z, force = float(velocity.yaw_rate), imu.linear_acceleration
            force.x, force.y = float(acceleration), float(velocity.speed * velocity.yaw_rate)
            force.z = _GRAVITY
            self._imu.publish(imu)

    def _publish_sight(self) -> None:
        robot = self._robot
        if self._switches.value.publish_scan:
            scan = LaserScan(
                header=self._header(_LASER),
                angle_min=-math.pi,
                angle_max=math.pi - robot.angle_increment,
                angle_increment=robot.angle_increment,
                scan_time=1 / robot.lidar.rate,
                range_min=RANGE_MIN,
                range_max=robot.lidar.range_max,
            )
            scan.ranges = array.array("f", robot.scan().astype(np.float32).tobytes())
            self._scan.publish(scan)
        if robot.pose != self._told_pose:
            self._publish_pose()
        if robot.world.movers and self._walkers.get_subscription_count():
            sketch = markers.Sketch(self._header(self.common.global_frame))
            for _, x, y, radius in robot.world.walkers(robot.time).tolist():
                sketch.disc("walkers", x, y, radius, markers.INK)
            self._walkers.publish(sketch.message)

    def _publish_pose(self) -> None:
        head, self._told_pose = self._header(self.common.global_frame), self._robot.pose
        message = PoseWithCovarianceStamped(header=head)
        message.pose.pose = messages.pose_message(head, *self._robot.pose).pose
        self._amcl_pose.publish(message)

    def _on_initial_pose(self, message: PoseWithCovarianceStamped) -> None:
        """Carry the robot there. As with a real one, its odometry does not notice."""
        x, y, yaw, _ = messages.goal_of(message.pose.pose)
        pose, frame = Pose(x, y, yaw or 0.0), message.header.frame_id.lstrip("/")
        try:
            if frame not in ("", self.common.global_frame) or not math.isfinite(sum(pose)):
                raise InputError(f"it must be a finite pose in {self.common.global_frame}")
            # BasicNavigator sends an unstamped zero pose when its user has set none.
            if any(pose) or messages.seconds(message.header.stamp):
                check_start(self._scenario, pose.point)
                odometry = compose(inverse(self._odom_origin), self._robot.pose)
                self._odom_origin = compose(pose, inverse(odometry))
                self._robot.place(pose)
        except (InputError, PlanningError) as error:
            self.warn(f"initialpose is refused: {error}")
        self._publish_pose()
