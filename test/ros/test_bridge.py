"""The bridge node as a process, on an emulated robot."""

import math
import threading
import time
from contextlib import closing, contextmanager

import pytest
from emulation import START, skip_without_tools
from geometry_msgs.msg import Twist, TwistStamped
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState
from nav_msgs.msg import Odometry
from rooms import room
from ros.diagnoses import diagnoses
from ros.harness import Stack, heading, new_namespace, write_scenario
from sensor_msgs.msg import BatteryState, Imu, JointState, LaserScan, Range
from std_srvs.srv import SetBool
from tf2_msgs.msg import TFMessage

from spherobot_bringup.launch import robot_graph
from spherobot_hw.config import HardwareConfig
from spherobot_planners.nodes.common.messages import seconds
from spherobot_sim.devices.robot import EmulatedRobot
from spherobot_sim.world import TrueWorld


def bridge_only(folder, values, **arguments):
    nodes = robot_graph.robot("", localization="odom", namespace=new_namespace(), **arguments)
    return Stack([nodes[-1].with_parameters(values)], folder)


@contextmanager
def repeating(stack, topic, make_message):
    publisher = stack.node.create_publisher(type(make_message()), topic, 1)
    timer = stack.node.create_timer(0.03, lambda: publisher.publish(make_message()))
    try:
        yield
    finally:
        stack.node.destroy_timer(timer)
        stack.node.destroy_publisher(publisher)


def turning(rate):
    twist = Twist()
    twist.angular.z = rate
    return twist


def said(stack, name):
    return getattr(diagnoses(stack).get(f"bridge: {name}"), "message", "")


@pytest.fixture(scope="module")
def bridge(tmp_path_factory):
    skip_without_tools()
    folder = tmp_path_factory.mktemp("bridge")
    scenario = write_scenario(folder, room(), [8.0, 2.0, 0.0])
    with bridge_only(folder, {"imu.model": "bno055"}, scenario_file=scenario) as stack:
        stack.odometry = stack.record(Odometry, "odom")
        stack.wait(lambda: stack.odometry)
        yield stack
        assert stack.interrupt() == {"bridge": 0} and "Traceback" not in stack.log()


def wait_for_yaw_rate(stack, rate):
    del stack.odometry[:-1]
    stack.wait(lambda: abs(stack.odometry[-1].twist.twist.angular.z - rate) < 0.05)


def assert_stays_still(stack):
    stack.idle(0.4)
    before = heading(stack.odometry[-1].pose)
    stack.idle(0.5)
    assert heading(stack.odometry[-1].pose) == pytest.approx(before, abs=0.03)


def test_every_sensor_is_published_in_its_frame_and_on_time(bridge):
    kinds = {"scan": LaserScan, "imu": Imu, "range": Range, "battery_state": BatteryState}
    kinds |= {"joint_states": JointState, "tf": TFMessage}
    heard = [bridge.record(kind, topic) for topic, kind in kinds.items()]
    bridge.wait(lambda: all(heard))
    scan, imu, echo, battery, joints, tf = (messages[-1] for messages in heard)

    frames = [message.header.frame_id for message in (scan, imu, echo)]
    assert frames == ["laser", "imu_link", "ultrasonic"]
    assert all(0 < time.time() - seconds(m.header.stamp) < 10 for m in (scan, imu, echo, joints))
    behind, right, ahead, left = scan.ranges[::90]
    assert (behind, right, ahead, left) == pytest.approx((7.95, 1.95, 1.95, 3.95), abs=0.04)
    # slam_toolbox takes the count of beams from the angles, and needs them anticlockwise.
    assert round((scan.angle_max - scan.angle_min) / scan.angle_increment) + 1 == len(scan.ranges)
    assert scan.angle_increment > 0 and scan.scan_time == pytest.approx(1 / 7.3, rel=0.3)
    bridge.wait(lambda: heard[0][-1].time_increment == 0)  # once it has found the mount in tf
    assert echo.range == pytest.approx(1.75, abs=0.02)
    assert (imu.linear_acceleration.z, imu.orientation.w) == pytest.approx((9.8, 1.0), abs=0.2)
    assert battery.present and battery.percentage == pytest.approx(0.96, abs=0.02)
    assert joints.name == ["left_wheel_joint", "right_wheel_joint"]
    assert [(t.header.frame_id, t.child_frame_id) for t in tf.transforms] == [("odom", "base_link")]
    bridge.wait(lambda: "RPLIDAR A1" in said(bridge, "lidar"))


def test_a_world_that_was_held_up_goes_on_from_the_present(bridge):
    with bridge.frozen("bridge"):
        began = time.time()
        bridge.idle(1.0)
    bridge.wait(lambda: seconds(bridge.odometry[-1].header.stamp) > began + 1.0)
    assert not any(0.3 < seconds(each.header.stamp) - began < 0.7 for each in bridge.odometry)


def test_it_drives_on_cmd_vel_and_stops_on_silence_or_nan(bridge):
    rate = 0.8
    with repeating(bridge, "cmd_vel", lambda: turning(rate)):
        wait_for_yaw_rate(bridge, 0.8)
        rate = math.nan
        wait_for_yaw_rate(bridge, 0.0)
        bridge.wait(lambda: "refused a command" in said(bridge, "board"))
        rate = -0.8
        wait_for_yaw_rate(bridge, -0.8)
    wait_for_yaw_rate(bridge, 0.0)
    assert_stays_still(bridge)


def test_the_emergency_stop_and_the_lifecycle_hold_it_against_commands(bridge):
    def change(transition):
        return bridge.call(ChangeState, "bridge/change_state", transition=Transition(id=transition))

    with repeating(bridge, "cmd_vel", lambda: turning(0.8)):
        wait_for_yaw_rate(bridge, 0.8)
        assert bridge.call(SetBool, "emergency_stop", data=True).success
        wait_for_yaw_rate(bridge, 0.0)
        assert_stays_still(bridge)
        bridge.wait(lambda: bridge.call(SetBool, "emergency_stop", data=False).success)
        wait_for_yaw_rate(bridge, 0.8)
        assert change(Transition.TRANSITION_DEACTIVATE).success
        bridge.idle(0.3)
        before = heading(bridge.odometry[-1].pose)
        bridge.idle(1.2)
    bridge.idle(0.1)
    assert change(Transition.TRANSITION_ACTIVATE).success
    wait_for_yaw_rate(bridge, 0.0)
    assert abs(math.remainder(heading(bridge.odometry[-1].pose) - before, math.tau)) < 0.5


@contextmanager
def running_robot():
    skip_without_tools()
    stopping = threading.Event()
    with closing(EmulatedRobot(HardwareConfig(), TrueWorld(room()), START)) as robot:
        thread = threading.Thread(target=robot.run, args=(stopping,))
        thread.start()
        try:
            yield robot
        finally:
            stopping.set()
            thread.join()


def test_the_real_executable_with_other_drivers_and_stamped_commands_until_it_is_killed(tmp_path):
    def vendor_imu():
        message = Imu()
        message.header.stamp = stack.node.get_clock().now().to_msg()
        message.linear_acceleration.z = 9.8
        return message

    def command():
        message = TwistStamped(twist=turning(0.8))
        message.header.stamp = stack.node.get_clock().now().to_msg()
        message.header.stamp.sec -= lateness
        return message

    values = {"lidar.enabled": False, "imu.enabled": False, "enable_stamped_cmd_vel": True}
    with (
        running_robot() as robot,
        bridge_only(tmp_path, values | {"board.port": robot.config.board.port}) as stack,
    ):
        motors, lateness = robot.chip.bench.motors, 5
        with repeating(stack, "imu", vendor_imu), repeating(stack, "cmd_vel", command):
            stack.wait(lambda: said(stack, "odometry") == "heading from the gyro")
            assert stack.node.count_publishers(f"/{stack.namespace}/scan") == 0
            stack.wait(lambda: "after its stamp" in stack.log())
            assert motors[0].position == 0
            lateness = 0
            stack.wait(lambda: motors[0].duty < -0.05)
            with stack.frozen("bridge"):
                frozen = robot.body.time
                stack.wait(lambda: robot.body.time > frozen + 0.25)
                assert motors[0].duty == motors[1].duty == 0


def test_absent_devices_are_reported_and_waited_for(tmp_path):
    paths = {name: str(tmp_path / name) for name in ("board.port", "lidar.port", "imu.bus")}
    with bridge_only(tmp_path, paths) as stack:
        stack.wait(lambda: all(f"{path} does not exist" in stack.log() for path in paths.values()))
        assert not stack.call(SetBool, "emergency_stop", data=False).success
        assert stack.interrupt() == {"bridge": 0}
