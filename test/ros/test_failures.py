"""Inputs that go silent, nodes that hang, and time that jumps."""

import pytest
from nav2_msgs.action import FollowPath, NavigateToPose
from ros.harness import ABORTED, LENIENT, SUCCEEDED, SimStack, path, pose, write_scenario
from ros.site import MAP, START
from unique_identifier_msgs.msg import UUID
from visualization_msgs.msg import MarkerArray

WATCHFUL = LENIENT | {"heartbeat_timeout": 4.0}


@pytest.fixture(scope="module")
def second_stack(tmp_path_factory):
    """A slow robot, which is still on its way when a failure is noticed. Its nodes may stop."""
    folder = tmp_path_factory.mktemp("second")
    turns = [f"{4 * turn},pacer,{1 + 4 * (turn % 2)},5.2,0.25" for turn in range(500)]
    (folder / "people.csv").write_text("\n".join(["t,id,x,y,radius", *turns]))
    keys = {"robot": {"max_speed": 0.15}, "movers": "people.csv"}
    scenario = write_scenario(folder, MAP, [1.0, 3.3, 0.0], **keys)
    with SimStack(scenario, folder, parameters=WATCHFUL, composed=False) as stack:
        yield stack.ready()


@pytest.fixture
def slow(second_stack):
    second_stack.place(1.0, 3.3)
    return second_stack


def set_out(stack):
    goal = stack.send(NavigateToPose, "navigate_to_pose", pose=pose(9.5, 3.3))
    stack.wait_until_moving()
    return goal


def test_two_robots_in_two_namespaces_keep_apart(sim, slow):
    ours = sim.send(NavigateToPose, "navigate_to_pose", pose=pose(3.0, 1.5))
    theirs = slow.send(NavigateToPose, "navigate_to_pose", pose=pose(1.5, 3.3))
    assert ours.status == theirs.status == SUCCEEDED
    sim.wait(lambda: sim.is_at(3.0, 1.5))
    slow.wait(lambda: slow.is_at(1.5, 3.3))
    assert max(command.linear.x for command in slow.commands) <= 0.15


def test_a_walker_is_tracked_and_drawn_with_a_prediction(slow):
    pictures = slow.record(MarkerArray, "tracks")

    def shows_the_walk():
        lines = [m.points for picture in pictures[-1:] for m in picture.markers if m.points]
        return any(abs(a.y - 5.2) < 0.3 and 1.5 < abs(b.x - a.x) < 2.5 for a, b in lines)

    slow.wait(shows_the_walk)


@pytest.mark.parametrize(
    ("switch", "code", "cause"),
    [
        ("publish_scan", 107, "no usable scan"),
        ("publish_odom", 107, "no usable odometry"),
        ("publish_localization", 102, "the transform from map to odom is"),
    ],
)
def test_a_silent_input_stops_the_robot_and_is_named(slow, switch, code, cause):
    goal = set_out(slow)
    assert slow.set("simulator", **{switch: False}).successful
    ending = goal.ending
    slow.set("simulator", **{switch: True})
    assert ending == (ABORTED, code)
    assert cause in goal.result.error_msg
    slow.assert_stopped()


def test_a_late_control_cycle_is_reported_and_the_goal_still_reached(sim):
    goal = sim.send(NavigateToPose, "navigate_to_pose", pose=pose(START[0], 4.5, 1.57))
    sim.wait_until_moving()
    with sim.frozen("controller_server"):
        sim.wait_simulated(0.3)
    assert goal.status == SUCCEEDED
    assert "the control loop is late" in sim.log("controller_server")


def test_time_that_jumps_back_ends_the_goal_and_the_next_one_works(slow):
    goal = set_out(slow)
    slow.processes["simulator"].terminate()
    slow.processes["simulator"].wait()
    slow.start("simulator")
    assert goal.status == ABORTED
    assert "time jumped back" in goal.result.error_msg
    slow.assert_stopped()
    assert slow.send(NavigateToPose, "navigate_to_pose", pose=pose(1.4, 3.3)).status == SUCCEEDED


def test_a_goal_that_comes_before_the_new_clock_waits_for_it(slow):
    slow.wait_simulated(3.0)
    slow.processes["simulator"].terminate()
    slow.processes["simulator"].wait()
    slow.idle(1.0)  # no simulator starts sooner
    slow.wait_for_cycles(3)
    goal = slow.send(FollowPath, "follow_path", path=path((1.0, 3.3), (1.4, 3.3)))
    slow.start("simulator")
    assert goal.ending == (SUCCEEDED, 0)


def test_a_frozen_controller_is_named_and_does_not_drive_on_when_it_wakes(slow):
    goal = set_out(slow)
    with slow.frozen("controller_server"):
        assert goal.ending == (ABORTED, 107)
    assert "controller_server has gone silent" in goal.result.error_msg
    slow.assert_stopped()


def test_a_controller_that_was_frozen_ends_even_a_plain_clients_goal(slow):
    goal = slow.send(FollowPath, "follow_path", path=path((1.0, 3.3), (9.5, 3.3)))
    slow.wait_until_moving()
    with slow.frozen("controller_server"):
        slow.idle(WATCHFUL["heartbeat_timeout"] + 0.2)
    assert goal.ending == (ABORTED, 107)
    assert "held up" in goal.result.error_msg
    slow.assert_stopped()


def test_a_restart_too_quick_to_leave_a_silence_is_noticed(slow):
    goal = set_out(slow)

    def has_ended():
        slow.publish("controller_server/_heartbeat", UUID(uuid=[7] * 16))
        slow.idle(0.2)
        return goal.done

    slow.wait(has_ended)
    assert goal.ending == (ABORTED, 107)
    assert "controller_server was restarted" in goal.result.error_msg
    slow.assert_stopped()


def test_a_silent_planner_stops_the_robot_and_is_named(slow):
    goal = set_out(slow)
    with slow.frozen("planner_server"):
        assert goal.ending == (ABORTED, 207)
    assert "planner_server has gone silent" in goal.result.error_msg
    slow.assert_stopped()


def test_a_silent_navigator_stops_the_robot_but_not_a_plain_client(slow):
    said = "bt_navigator, which gave this goal, has gone silent"
    before = slow.log("controller_server").count(said)
    set_out(slow)
    with slow.frozen("bt_navigator"):
        slow.wait(lambda: slow.log("controller_server").count(said) > before)
        slow.assert_stopped()
        x, y = slow.position
        line = path((x, y), (x + 0.5, y))
        assert slow.send(FollowPath, "follow_path", path=line).status == SUCCEEDED
