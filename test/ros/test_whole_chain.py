"""Goal, navigation nodes, bridge, serial bytes, the real firmware, the world, and back."""

import math
import shutil
import signal
import subprocess
from pathlib import Path

import pytest
from diagnostic_msgs.msg import DiagnosticArray
from emulation import START, skip_without_tools
from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import NavigateToPose
from rooms import room
from ros.diagnoses import diagnoses
from ros.harness import LENIENT, SUCCEEDED, Stack, new_namespace, pose, write_scenario, xy
from sensor_msgs.msg import JointState, LaserScan

from spherobot_bringup.launch import robot_graph
from spherobot_planners.nodes.common.node import OK

CONFIG = Path(__file__).parents[2] / "config"
CRATE = (3.9, 2.7, 4.3, 3.3)  # on the straight line, and not on the map
PATIENT = LENIENT | {"input_timeout": 1.5}
BUDGET = {"battery.capacity": 72000.0}  # refuses every goal unless `battery_state` is understood
GOAL = (6.0, 3.0)


def stack_is_well(stack):
    found = diagnoses(stack)
    levels = [status.level for name, status in found.items() if "imu" not in name]
    return {name.partition(":")[0] for name in found} == set(stack.specs) and set(levels) == {OK}


@pytest.mark.parametrize("profile", ["wheeled", "pendulum"])
def test_the_robot_reaches_a_goal_round_a_crate_that_only_its_sensors_see(tmp_path, profile):
    skip_without_tools()
    nodes = robot_graph.robot(
        str(CONFIG),
        scenario_file=write_scenario(tmp_path, room(), [*START.point, 0.3], room(boxes=[CRATE])),
        profile=profile,
        namespace=new_namespace(),
        params_file=str(CONFIG / "robot.yaml"),
    )
    nodes = [node.with_parameters(BUDGET if node.name == "bt_navigator" else {}) for node in nodes]
    with Stack([node.with_parameters(PATIENT) for node in nodes], tmp_path) as stack:
        truth = stack.record(PoseStamped, "true_pose")
        stack.wait(lambda: stack_is_well(stack))
        joints = stack.wait(lambda: stack.record(JointState, "joint_states"))[-1].name
        assert ("lean_joint" in joints) == (profile == "pendulum")
        target = pose(*GOAL)
        target.pose.orientation.w = 0.0  # any heading
        goal = stack.send(NavigateToPose, "navigate_to_pose", pose=target)
        assert goal.status == SUCCEEDED, stack.log()

        stack.record(DiagnosticArray, "/diagnostics").clear()
        assert stack.wait(lambda: diagnoses(stack).get("bridge: emulator")).message == "running"
        assert math.dist(xy(truth[-1]), GOAL) < 0.25
        assert max(abs(y - 3.0) for _, y in map(xy, truth)) > 0.45
        assert set(stack.interrupt().values()) == {0} and "Traceback" not in stack.log()


def test_ros2_launch_emulates_a_robot_that_drives(tmp_path):
    pytest.importorskip("launch_ros")
    skip_without_tools()
    namespace, log = new_namespace(), tmp_path / "launch.log"
    words = [shutil.which("ros2"), "launch", "spherobot", "robot.launch.py", "emulate:=true"]
    with (
        Stack([], tmp_path, namespace) as stack,
        log.open("w") as output,
        subprocess.Popen(
            [*words, f"namespace:={namespace}"], stdout=output, stderr=output
        ) as launch,
    ):
        try:
            truth = stack.record(PoseStamped, "true_pose")
            stack.wait(lambda: stack.record(LaserScan, "scan"))
            goal = stack.send(NavigateToPose, "navigate_to_pose", pose=pose(9.5, 4.8, math.pi))
            assert goal.status == SUCCEEDED, log.read_text()
            assert math.dist(xy(truth[-1]), (9.5, 4.8)) < 0.25
        finally:
            launch.send_signal(signal.SIGINT)
    assert "Traceback" not in log.read_text() and "has died" not in log.read_text()
