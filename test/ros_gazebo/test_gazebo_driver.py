"""The nodes of gazebo.launch.py, with this test in the place of Gazebo and its bridge."""

import array
import math
import time
from pathlib import Path

import pytest
import yaml
from geometry_msgs.msg import PoseWithCovarianceStamped, Twist
from nav2_msgs.action import NavigateToPose
from nav_msgs.msg import Odometry
from ros.harness import LATCHED, LENIENT, PARAMS_FILE, SUCCEEDED, Stack, new_namespace, pose, xy
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Float64
from tf2_msgs.msg import TFMessage

from spherobot_bringup.launch.gazebo import gazebo_setup
from spherobot_bringup.launch.graph import DEMO_SCENARIO
from spherobot_planners.control.state import Velocity
from spherobot_planners.nodes.common import messages
from spherobot_planners.world.pose import Pose
from spherobot_sim.planar.robot import PlanarRobot
from spherobot_sim.scenario_file import load_scenario
from spherobot_sim.world import TrueWorld

RESOURCES = Path(__file__).parents[2] / "resource"
BRIDGE = yaml.safe_load((RESOURCES / "gazebo" / "bridge.yaml").read_text())
STEP = 0.05


class Bridged:
    """A robot that, like Gazebo's, obeys its last command for ever. Topics are the bridge's."""

    def __init__(self, stack):
        scenario = load_scenario(DEMO_SCENARIO)
        world = TrueWorld(scenario.map)
        self.robot = PlanarRobot(world, scenario.robot, scenario.lidar, scenario.start, 0)
        self._stack, self._outputs = stack, {}
        self._topics = {e["gz_topic_name"].split("/")[-1]: e["ros_topic_name"] for e in BRIDGE}
        self.velocities = stack.record(Twist, self._topics["velocity"])
        self.leans = stack.record(Float64, self._topics["lean"])
        self.shell_rates = stack.record(Float64, self._topics["shell_rate"])
        mount = messages.transform_message(messages.header("base_link", 0), "laser", Pose(0, 0))
        stack.publish("tf_static", TFMessage(transforms=[mount]), LATCHED, listeners=0)
        stack.node.create_timer(STEP / 2, self._step)

    def _send(self, name, message):
        if name not in self._outputs:
            node = self._stack.node
            self._outputs[name] = node.create_publisher(type(message), self._topics[name], 10)
        self._outputs[name].publish(message)

    def _step(self):
        robot, command = self.robot, (self.velocities or [Twist()])[-1]
        robot.move(Velocity(command.linear.x, command.angular.z), STEP)
        head = messages.header("odom", robot.time)
        odometry = Odometry(header=head, child_frame_id="base_link")
        odometry.pose.pose, odometry.twist.twist = pose(*robot.pose).pose, command
        scan = LaserScan(header=messages.header("laser", robot.time), angle_min=-math.pi)
        scan.angle_increment, scan.range_min, scan.range_max = robot.angle_increment, 0.15, 12.0
        scan.angle_max = math.pi - robot.angle_increment
        scan.ranges = array.array("f", robot.scan())
        transform = messages.transform_message(head, "base_link", robot.pose)
        self._send("clock", Clock(clock=head.stamp))
        self._send("tf", TFMessage(transforms=[transform]))
        self._send("odom", odometry)
        self._send("scan", scan)


def setup_of(profile):
    return gazebo_setup(
        RESOURCES, profile=profile, namespace=new_namespace(), params_file=PARAMS_FILE
    )


def test_a_goal_is_reached_through_the_bridges_topics(tmp_path):
    setup = setup_of("wheeled")
    nodes = [node.with_parameters(LENIENT) for node in (*setup.navigation, setup.driver)]
    with Stack(nodes, tmp_path) as stack:
        gazebo = Bridged(stack)
        poses = stack.record(PoseWithCovarianceStamped, "amcl_pose", LATCHED)
        stack.wait(lambda: poses and "active" in stack.log("bt_navigator"))
        goal = stack.send(NavigateToPose, "navigate_to_pose", pose=pose(12.5, 5.5))
        assert goal.ending == (SUCCEEDED, 0), goal.result.error_msg
        assert math.dist(gazebo.robot.pose.point, (12.5, 5.5)) < 0.2
        stack.wait(lambda: math.dist(xy(poses[-1].pose), gazebo.robot.pose.point) < 0.01)
        assert not gazebo.robot.contacts
        assert stack.state("amcl") == "active"


def test_the_pendulum_leans_into_a_turn_and_stops_on_silence_or_ctrl_c(tmp_path):
    command = Twist()
    command.linear.x, command.angular.z = 0.3, 0.3

    def is_commanded():
        stack.publish("cmd_vel", command)
        time.sleep(0.002)
        return gazebo.velocities[-1:] == [command]

    with Stack([setup_of("pendulum").driver], tmp_path) as stack:
        gazebo = Bridged(stack)
        stack.wait(is_commanded)
        stack.wait(lambda: gazebo.velocities[-1] == Twist())
        assert pytest.approx(math.atan(0.2)) in [lean.data for lean in gazebo.leans]
        assert max(rate.data for rate in gazebo.shell_rates) == pytest.approx(1.53, abs=0.03)
        stack.wait(is_commanded)
        assert stack.interrupt() == {"gazebo_driver": 0}
        stack.wait(lambda: gazebo.velocities[-1] == Twist())
