"""Lifecycle, parameters and diagnostics."""

import subprocess

import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import Twist, TwistStamped
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState
from nav2_msgs.action import ComputePathToPose, NavigateToPose, Spin
from nav2_msgs.srv import ManageLifecycleNodes
from rcl_interfaces.srv import DescribeParameters, GetParameters, ListParameters
from ros.harness import ABORTED, PARAMS_FILE, PATIENCE, SUCCEEDED, new_namespace, pose, start_ros
from std_srvs.srv import Trigger

from spherobot_bringup.launch import graph

MANAGER = "lifecycle_manager_navigation"


def test_the_names_that_nav2s_clients_wait_for_are_active(sim):
    assert [sim.state(name) for name in ("amcl", "waypoint_follower")] == ["active"] * 2
    assert sim.call(Trigger, f"{MANAGER}/is_active").success


def test_a_pause_stops_the_robot_and_rejects_goals_until_a_resume(sim):
    def manage(command):
        assert sim.call(ManageLifecycleNodes, f"{MANAGER}/manage_nodes", command=command).success
        return {sim.state(name) for name in graph.NAVIGATION_NODES}

    commands = ManageLifecycleNodes.Request
    goal = sim.send(NavigateToPose, "navigate_to_pose", pose=pose(9, 3.3))
    sim.wait_until_moving()
    assert manage(commands.PAUSE) == {"inactive"}
    assert goal.status == ABORTED
    assert "deactivated" in goal.result.error_msg
    sim.wait(lambda: sim.commands[-1] == Twist())
    assert not sim.send(NavigateToPose, "navigate_to_pose", pose=pose(2, 2)).handle.accepted
    assert not sim.call(Trigger, f"{MANAGER}/is_active").success
    assert manage(commands.RESUME) == {"active"}
    assert manage(commands.RESET) == {"unconfigured"}
    assert manage(commands.STARTUP) == {"active"}
    assert (
        sim.send(NavigateToPose, "navigate_to_pose", pose=pose(*sim.position)).status == SUCCEEDED
    )


def test_a_transition_that_the_state_lacks_is_refused(sim):
    again = Transition(id=Transition.TRANSITION_CONFIGURE)
    assert not sim.call(ChangeState, "planner_server/change_state", transition=again).success
    assert sim.state("planner_server") == "active"


def test_parameters_are_described_and_the_scenario_overrides_the_file(sim):
    for node in sim.specs:
        names = sim.call(ListParameters, f"{node}/list_parameters").result.names
        ours = set(names) - {"use_sim_time", "start_type_description_service"}
        described = sim.call(DescribeParameters, f"{node}/describe_parameters", names=list(ours))
        assert all(each.description for each in described.descriptors)
    name = "controller_server/describe_parameters"
    (radius,) = sim.call(DescribeParameters, name, names=["robot.radius"]).descriptors
    assert radius.floating_point_range[0].from_value == 0.01
    (wait,) = sim.call(GetParameters, "bt_navigator/get_parameters", names=["wait_time"]).values
    assert wait.double_value == 0.5
    assert "unknown parameter" not in sim.log()


def test_a_healthy_start_warns_of_nothing(sim):
    assert "is not running" not in sim.log() and "nothing has come on /clock" not in sim.log()


@pytest.mark.parametrize(
    ("node", "name", "value", "reason"),
    [
        ("controller_server", "robot.max_speed", -1.0, "range"),
        ("controller_server", "robot.max_speed", 99, "must be between 0.01 and 10 m/s"),
        ("controller_server", "predict", "yes", "must be true or false"),
        ("controller_server", "global_frame", "world", "read-only"),
        ("controller_server", "use_sim_time", False, "only be set at the start"),
        ("planner_server", "default_planner", "a_star", "did you mean 'astar'?"),
    ],
)
def test_a_bad_value_is_refused_with_the_reason(shared_stack, node, name, value, reason):
    result = shared_stack.set(node, **{name: value})
    assert not result.successful
    assert reason in result.reason


def test_a_new_value_takes_effect_but_not_while_the_robot_drives(sim):
    def near_the_wall():
        return sim.send(ComputePathToPose, "compute_path_to_pose", goal=pose(3.6, 1.0)).ending

    assert sim.set("planner_server", **{"robot.radius": 0.6}).successful
    assert near_the_wall() == (ABORTED, 206)
    assert sim.set("planner_server", **{"robot.radius": 0.2}).successful
    assert near_the_wall() == (SUCCEEDED, 0)
    spin = sim.send(Spin, "spin", target_yaw=100.0)
    assert "driving" in sim.set("controller_server", horizon=2.0).reason
    spin.cancel()


def test_diagnostics_warn_of_the_other_cmd_vel_type(sim):
    reports = sim.record(DiagnosticArray, "/diagnostics")

    def controller_says(level, words):
        statuses = [status for report in reports for status in report.status]
        own = [s for s in statuses if s.name.startswith(f"{sim.namespace}/controller_server")]
        return own and own[-1].level == level and words in own[-1].message

    sim.wait(lambda: controller_says(DiagnosticStatus.OK, "idle"))
    with sim.stranger() as other:
        other.create_subscription(TwistStamped, "cmd_vel", print, 1)
        sim.wait(lambda: controller_says(DiagnosticStatus.WARN, "enable_stamped_cmd_vel"))


def test_a_bad_start_gets_one_line_and_another_distribution_a_warning(tmp_path, monkeypatch):
    start_ros()
    monkeypatch.setenv("ROS_DISTRO", "galactic")
    monkeypatch.setenv("ROS_LOG_DIR", str(tmp_path))
    planner = graph.navigation(
        namespace=new_namespace(), params_file=PARAMS_FILE, map_file=str(tmp_path / "gone.yaml")
    )[0]
    ended = subprocess.run(
        planner.command(tmp_path), capture_output=True, text=True, timeout=PATIENCE
    )
    warning, refusal = ended.stderr.splitlines()
    assert ended.returncode == 2
    assert "galactic" in warning and "jazzy" in warning
    assert "gone.yaml" in refusal


def test_a_malformed_parameter_file_is_named_without_a_traceback(tmp_path):
    start_ros()
    file = tmp_path / "flat.yaml"
    file.write_text("controller_server:\n  frequency: 10\n")
    controller = graph.navigation(namespace=new_namespace(), params_file=str(file))[1]
    ended = subprocess.run(
        controller.command(tmp_path), capture_output=True, text=True, timeout=PATIENCE
    )
    assert ended.returncode == 2
    assert "flat.yaml" in ended.stderr and "Traceback" not in ended.stderr
