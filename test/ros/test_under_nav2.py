"""The controller with a parameter file of Nav2's, and these tests in the navigator's place."""

import uuid

import pytest
from action_msgs.msg import GoalStatus, GoalStatusArray
from manual import install
from nav2_msgs.action import FollowPath
from rcl_interfaces.srv import GetParameters
from rclpy.action import ActionClient
from ros.harness import ABORTED, LATCHED, LENIENT, SUCCEEDED, SimStack, Stack, new_namespace, path

from spherobot_bringup.launch import graph

NAV2_FILE = """
controller_server:
  ros__parameters:
    controller_frequency: 20.0
    controller_plugins: ["Steer"]
    Steer: {plugin: "dwb_core::DWBLocalPlanner", max_vel_x: 0.26, acc_lim_x: 2.5, vx_samples: 20}
    general_goal_checker: {xy_goal_tolerance: 0.25}
local_costmap:
  local_costmap:
    ros__parameters:
      footprint: "[[0.2, 0.15], [0.2, -0.15], [-0.2, -0.15], [-0.2, 0.15]]"
collision_monitor:
  ros__parameters:
    polygons: ["Stop"]
"""
PLUGIN = """
from spherobot_planners import Controller

class Crawler(Controller):
    def command(self, now, path):
        return 0.0625, 0.0
"""
FAR = path((0.6, 3.4), (9.5, 3.4))


class WithoutNavigator(SimStack):
    def __init__(self, scenario, folder):
        (folder / "nav2.yaml").write_text(NAV2_FILE)
        nodes = graph.simulation(
            scenario, namespace=new_namespace(), params_file=str(folder / "nav2.yaml"), speed=3.0
        )
        chosen = [node for node in nodes if node.name in ("controller_server", "simulator")]
        Stack.__init__(self, [node.with_parameters(LENIENT) for node in chosen], folder)

    def navigation(self, status):
        message = GoalStatus(status=status)
        message.goal_info.goal_id.uuid[:] = list(self.goal_id)
        statuses = GoalStatusArray(status_list=[message])
        self.publish("navigate_to_pose/_action/status", statuses, LATCHED)


@pytest.fixture(scope="module")
def running_stack(scenario, tmp_path_factory):
    folder = tmp_path_factory.mktemp("nav2")
    install(folder, "crawler", PLUGIN, "[spherobot.controllers]\ncrawler = crawler:Crawler\n")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(folder), prepend=":")
        stack = WithoutNavigator(scenario, folder)
    with stack:
        yield stack.ready()
        assert "Traceback" not in stack.log()


@pytest.fixture
def stack(running_stack):
    running_stack.place(0.6, 3.4)
    running_stack.goal_id = uuid.uuid4().bytes
    return running_stack


def cruising_speed(stack, **fields):
    del stack.commands[:]
    goal = stack.send(FollowPath, "follow_path", path=FAR, **fields)
    stack.wait(lambda: len(stack.commands) > 30)
    goal.cancel()
    stack.assert_stopped()
    return max(command.linear.x for command in stack.commands)


def test_the_files_limits_hold_and_the_log_says_once_what_was_taken(stack):
    assert cruising_speed(stack, controller_id="Steer") == pytest.approx(0.26)
    names = ["robot.radius", "robot.max_accel", "goal_tolerance"]
    values = stack.call(GetParameters, "controller_server/get_parameters", names=names).values
    # The scenario's robot brakes less hard than the file's, and the more careful value holds.
    assert [value.double_value for value in values] == [0.25, 1.5, 0.25]
    taken, left = stack.log().split("Not taken")
    assert "robot.max_speed 0.26" in taken
    assert "collision_monitor: polygons" in left and "Steer.*" in left


def test_the_controller_is_that_of_the_goal_or_else_of_the_parameter(stack):
    assert cruising_speed(stack, controller_id="crawler") == 0.0625
    assert "did you mean 'dwa'?" in stack.set("controller_server", default_controller="dwb").reason
    assert stack.set("controller_server", default_controller="crawler").successful
    speeds = [
        cruising_speed(stack, controller_id=name) for name in ("", "FollowPath", "pure_pursuit")
    ]
    assert stack.set("controller_server", default_controller="dwa").successful
    assert speeds == pytest.approx([0.0625, 0.0625, 0.26])


def test_a_goal_ends_with_the_navigation_that_it_came_during(stack):
    stack.navigation(GoalStatus.STATUS_EXECUTING)
    stack.wait_for_cycles(4)
    goal = stack.send(FollowPath, "follow_path", path=FAR)
    stack.wait_until_moving()
    stack.navigation(ABORTED)
    assert goal.status == ABORTED and "has ended" in goal.result.error_msg
    stack.assert_stopped()


def test_a_goal_that_comes_too_late_for_its_navigation_ends_unless_it_is_awaited(stack):
    client = ActionClient(stack.node, FollowPath, "follow_path")
    assert stack.send(FollowPath, "follow_path", path=path((0.6, 3.4))).status == SUCCEEDED
    stack.wait(client.server_is_ready)
    before = stack.log().count("has ended")
    stack.navigation(GoalStatus.STATUS_EXECUTING)
    stack.wait_for_cycles(4)
    with stack.frozen("controller_server"):
        client.send_goal_async(FollowPath.Goal(path=FAR))
        stack.navigation(ABORTED)
    stack.wait(lambda: stack.log().count("has ended") > before)
    client.destroy()
    assert (
        stack.send(FollowPath, "follow_path", path=path((0.6, 3.4), (1.6, 3.4))).status == SUCCEEDED
    )


def test_the_robot_stands_until_a_slow_client_has_asked_for_the_result(stack):
    client = ActionClient(stack.node, FollowPath, "follow_path")
    stack.wait(client.server_is_ready)
    stack.navigation(ABORTED)
    stack.wait_for_cycles(4)
    del stack.commands[:]
    goal = FollowPath.Goal(path=path((0.6, 3.4), (1.6, 3.4)))
    handle = stack.finish(client.send_goal_async(goal))
    stack.wait(lambda: len(stack.commands) > 25)
    assert not any(command.linear.x for command in stack.commands)
    assert stack.finish(handle.get_result_async()).status == SUCCEEDED
    client.destroy()
