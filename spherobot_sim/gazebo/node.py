"""What Gazebo lacks to be a robot: a guarded `cmd_vel`, a map server and a localiser."""

from typing import Any

from geometry_msgs.msg import PoseWithCovarianceStamped, Twist
from nav_msgs.msg import OccupancyGrid, Odometry
from std_msgs.msg import Float64
from tf2_msgs.msg import TFMessage

from spherobot_planners.errors import InputError
from spherobot_planners.nodes.common import cmd_vel, messages
from spherobot_planners.nodes.common.node import OK, WARN, StackNode, diagnosis
from spherobot_planners.nodes.common.ticker import Ticker, wall_timer
from spherobot_planners.nodes.common.topics import best_effort, latched
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.world.pose import Pose
from spherobot_sim.gazebo.drive import JointMotion, KinematicDrive
from spherobot_sim.gazebo.main import DriverSettings
from spherobot_sim.scenario_file import load_scenario

_FREQUENCY = 50.0
_POSE_PERIOD = 0.2


class GazeboDriver(StackNode):
    def __init__(self) -> None:
        super().__init__("gazebo_driver")
        settings = self.parameters.fixed(DriverSettings())
        if not settings.scenario:
            raise InputError("gazebo_driver: the parameter `scenario` must name a scenario file")
        scenario = load_scenario(settings.scenario)
        profile: RobotProfile = self.parameters.fixed(scenario.robot, "robot")
        self._drive = KinematicDrive(profile, settings.cmd_vel_timeout)
        self._has_odometry = False

        self._cmd_vel = cmd_vel.CmdVel(self)
        self._commands = self.inbox(self._cmd_vel.kind, cmd_vel.TOPIC, best_effort())
        self._odometry = self.inbox(Odometry, "odom", best_effort())
        self._velocity = self.publisher(Twist, "gazebo/velocity")
        self._lean = self.publisher(Float64, "gazebo/lean")
        self._shell_rate = self.publisher(Float64, "gazebo/shell_rate")
        self._pose = self.publisher(PoseWithCovarianceStamped, "amcl_pose", latched())
        self.answer_as("amcl")

        # Gazebo's odometry is the true pose in a world that was built in the map frame.
        head = messages.header(self.common.global_frame, 0.0)
        origin = messages.transform_message(head, self.common.odom_frame, Pose(0.0, 0.0))
        self.publisher(TFMessage, "/tf_static", latched()).publish(TFMessage(transforms=[origin]))
        grid = messages.grid_message(head, scenario.map)
        self.publisher(OccupancyGrid, "map", latched()).publish(grid)
        Ticker(self, _FREQUENCY, self.now, self._tick)
        wall_timer(self, _POSE_PERIOD, self._publish_pose)

    def diagnoses(self) -> list[Any]:
        trouble = self._cmd_vel.mismatch()
        if not self._has_odometry:
            trouble = "no odometry has come from Gazebo yet"
        return [diagnosis(WARN if trouble else OK, trouble or "running")]

    def stop_work(self, reason: str) -> None:
        self._send(self._drive.stop())

    def _tick(self, now: float) -> None:
        message = self._commands.newest()
        if self.active and message is not None:
            self._drive.command(self._cmd_vel.velocity(message), now)
        self._send(self._drive.step(now))

    def _send(self, motion: JointMotion) -> None:
        twist = Twist()
        twist.linear.x, twist.angular.z = map(float, motion.velocity)
        self._velocity.publish(twist)
        self._lean.publish(Float64(data=motion.lean))
        self._shell_rate.publish(Float64(data=motion.shell_rate))

    def _publish_pose(self) -> None:
        if (odometry := self._odometry.newest()) is not None:
            self._has_odometry = True
            message = PoseWithCovarianceStamped(header=odometry.header, pose=odometry.pose)
            message.header.frame_id = self.common.global_frame
            self._pose.publish(message)
