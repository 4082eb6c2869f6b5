"""The robot description, as far as it can be checked without Gazebo."""

import math
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml

from spherobot_planners.robot.profile import PROFILES, RobotProfile
from spherobot_sim.gazebo.model import robot_description
from spherobot_sim.scenario import SimulatedLidarSettings

# Harmonic's systems, with the parameters that its documentation lists and that we may use.
SYSTEMS = {
    "diff-drive": {"topic", "left_joint", "right_joint", "wheel_separation", "wheel_radius"},
    "velocity-control": {"topic"},
    "joint-controller": {"topic", "joint_name"},
    "joint-position-controller": {"topic", "joint_name", "use_velocity_commands", "cmd_max"},
    "joint-state-publisher": {"topic", "update_rate"},
    "odometry-publisher": {
        *("odom_topic", "tf_topic", "odom_frame", "robot_base_frame", "odom_publish_frequency")
    },
}
# The direction and the message types at each place where a topic is named.
COMMAND = ("ROS_TO_GZ", "geometry_msgs/msg/Twist", "gz.msgs.Twist")
NUMBER = ("ROS_TO_GZ", "std_msgs/msg/Float64", "gz.msgs.Double")
ENDS = {
    ("DiffDrive", "topic"): COMMAND,
    ("VelocityControl", "topic"): COMMAND,
    ("JointController", "topic"): NUMBER,
    ("JointPositionController", "topic"): NUMBER,
    ("JointStatePublisher", "topic"): ("GZ_TO_ROS", "sensor_msgs/msg/JointState", "gz.msgs.Model"),
    ("OdometryPublisher", "odom_topic"): ("GZ_TO_ROS", "nav_msgs/msg/Odometry", "gz.msgs.Odometry"),
    ("OdometryPublisher", "tf_topic"): ("GZ_TO_ROS", "tf2_msgs/msg/TFMessage", "gz.msgs.Pose_V"),
    ("lidar", "topic"): ("GZ_TO_ROS", "sensor_msgs/msg/LaserScan", "gz.msgs.LaserScan"),
    ("imu", "topic"): ("GZ_TO_ROS", "sensor_msgs/msg/Imu", "gz.msgs.IMU"),
}


@pytest.fixture(scope="module")
def describe(resources):
    return lambda *given, **keys: robot_description(
        resources / "urdf" / "spherobot.urdf.xacro", *given, **keys
    )


def position(robot, link):
    """In base_link. No joint is turned at rest."""
    joint = robot.find(f"joint/child[@link='{link}']/..")
    if joint is None:
        return np.zeros(3)
    offset = np.array(joint.find("origin").get("xyz").split(), dtype=float)
    return offset + position(robot, joint.find("parent").get("link"))


def test_urdf_is_one_tree_from_base_link(setup, tool):
    report = tool(["check_urdf"], setup.robot, ".urdf")
    assert "root Link: base_link" in report
    assert all(frame in report for frame in ("laser", "imu_link", "ultrasonic", "base_footprint"))


def test_conversion_to_sdf_keeps_mass_sensors_and_friction(setup, tool):
    sdf = tool(["ign", "sdf", "-p"], setup.robot, ".urdf")
    assert "Valid" in tool(["ign", "sdf", "-k"], sdf, ".sdf")
    model, urdf = ElementTree.fromstring(sdf)[0], ElementTree.fromstring(setup.robot)
    assert sum(float(mass.text) for mass in model.iter("mass")) == pytest.approx(4.0, rel=0.01)
    for sensor in ("lidar", "imu"):
        element = model.find(f"link[@name='base_link']/sensor[@name='{sensor}']")
        place = [float(word) for word in element.findtext("pose").split()]
        frame = element.findtext("gz_frame_id")
        assert place == pytest.approx([*position(urdf, frame), 0, 0, 0], abs=1e-5)
    for collision in model.iter("collision"):
        grips = float(collision.findtext("surface/friction/ode/mu")) > 0
        assert grips == ("wheel" in collision.get("name"))


def test_plugins_are_harmonics_and_name_real_joints(setup):
    robot = ElementTree.fromstring(setup.robot)
    joints = {joint.get("name") for joint in robot.findall("joint[@type='continuous']")}
    driven = set()
    for plugin in robot.iter("plugin"):
        system = plugin.get("filename").removeprefix("gz-sim-").removesuffix("-system")
        assert plugin.get("name") == "gz::sim::systems::" + system.title().replace("-", "")
        assert {child.tag for child in plugin} == SYSTEMS[system]
        driven |= {child.text for child in plugin if "joint" in child.tag}
    assert driven == joints and len(joints) == 2


def test_the_bridge_carries_every_topic_of_the_models_and_no_other(describe, resources):
    entries = yaml.safe_load((resources / "gazebo" / "bridge.yaml").read_text())
    bridged = {
        entry["gz_topic_name"]: (entry["direction"], entry["ros_type_name"], entry["gz_type_name"])
        for entry in entries
    }
    needed = {"/clock": ("GZ_TO_ROS", "rosgraph_msgs/msg/Clock", "gz.msgs.Clock")}
    for profile in PROFILES.values():
        robot = ElementTree.fromstring(describe(profile, gazebo_lidar=SimulatedLidarSettings()))
        for part in [*robot.iter("plugin"), *robot.iter("sensor")]:
            name = part.get("name").rpartition(":")[2]
            needed |= {end.text: ENDS[name, end.tag] for end in part if end.tag.endswith("topic")}
    assert bridged == needed
    assert [e["ros_topic_name"] for e in entries if e["ros_topic_name"][0] == "/"] == ["/clock"]


@pytest.mark.parametrize("drive", PROFILES)
@pytest.mark.parametrize("radius", [0.08, 0.2, 0.6])
def test_the_robot_fits_its_profile_and_stands_on_the_floor(describe, drive, radius):
    robot = ElementTree.fromstring(describe(RobotProfile(drive=drive, radius=radius)))
    balls = [
        (position(robot, link.get("name")), float(ball.get("radius")))
        for link in robot.findall("link")
        for ball in link.findall("collision/geometry/sphere")
    ]
    assert max(math.hypot(x, y) + size for (x, y, _), size in balls) == pytest.approx(radius)
    assert min(z - size for (_, _, z), size in balls) == pytest.approx(0, abs=1e-9)
    x, y, z = position(robot, "laser")
    assert (x, y) == (0, 0) and z > max(centre[2] + size for centre, size in balls)


def test_diff_drive_is_told_the_true_wheels(describe):
    profile = PROFILES["wheeled"]
    robot = ElementTree.fromstring(describe(profile, gazebo_lidar=SimulatedLidarSettings()))
    drive = robot.find(".//plugin[@name='gz::sim::systems::DiffDrive']")
    left, right = (
        position(robot, robot.find(f"joint[@name='{drive.findtext(side)}']/child").get("link"))
        for side in ("left_joint", "right_joint")
    )
    assert left - right == pytest.approx([0, float(drive.findtext("wheel_separation")), 0])
    assert left[2] == pytest.approx(float(drive.findtext("wheel_radius")))
    assert left[2] == pytest.approx(profile.wheel_radius)


def test_the_lidar_is_the_scenarios(describe):
    lidar = SimulatedLidarSettings(beams=720, range_max=8.0, noise=0.03, rate=5.0)
    sensor = ElementTree.fromstring(describe(RobotProfile(), gazebo_lidar=lidar)).find(".//sensor")
    tags = ("samples", "max", "stddev", "update_rate", "min_angle", "max_angle")
    *values, first, last = (float(sensor.findtext(f".//{tag}")) for tag in tags)
    assert sensor.get("type") == "gpu_lidar" and values == [720, 8.0, 0.03, 5.0]
    assert (last - first) / 719 == pytest.approx(math.tau / 720)


@pytest.mark.parametrize("beams", [240, 360, 361, 500, 640, 900, 1440])
def test_no_beam_lies_on_a_diagonal(describe, beams):
    text = describe(RobotProfile(), gazebo_lidar=SimulatedLidarSettings(beams=beams))
    ends = (
        float(ElementTree.fromstring(text).findtext(f".//{end}_angle")) for end in ("min", "max")
    )
    from_diagonal = np.abs(np.linspace(*ends, beams) % (math.pi / 2) - math.pi / 4)
    assert from_diagonal.min() > 0.1 * math.tau / beams


@pytest.mark.parametrize("drive", PROFILES)
def test_the_lidar_is_as_high_as_the_profile_says(describe, drive):
    robot = ElementTree.fromstring(describe(RobotProfile(drive=drive, lidar_height=0.55)))
    assert position(robot, "laser") == pytest.approx([0, 0, 0.55])
    assert not position(robot, "base_footprint").any()


@pytest.mark.parametrize("profile", PROFILES.values())
def test_for_rviz_alone_it_needs_no_joint_states(describe, profile):
    robot = ElementTree.fromstring(describe(profile, moving_joints=False))
    assert {joint.get("type") for joint in robot.findall("joint")} == {"fixed"}
    assert robot.find("gazebo") is None
