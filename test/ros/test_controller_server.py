import math

import pytest
from builtin_interfaces.msg import Duration
from geometry_msgs.msg import Point, Twist
from nav2_msgs.action import AssistedTeleop, BackUp, DriveOnHeading, FollowPath, Spin, Wait
from nav2_msgs.msg import SpeedLimit
from ros.harness import ABORTED, CANCELED, SUCCEEDED, heading, path
from ros.site import START
from std_msgs.msg import Empty

LONG_TASKS = {
    "follow_path": (FollowPath, {"path": path((2, 1.5), (2, 5.5))}),
    "backup": (BackUp, {"target": Point(x=1.5), "speed": 0.02}),
    "drive_on_heading": (DriveOnHeading, {"target": Point(x=1.5), "speed": 0.02}),
    "assisted_teleop": (AssistedTeleop, {}),
    "spin": (Spin, {"target_yaw": 100.0}),
    "wait": (Wait, {"time": Duration(sec=100)}),
}


def test_a_path_in_the_odometry_frame_is_followed_with_feedback(sim):
    corners = [sim.in_odometry(*place) for place in [(0, 0, 0), (1, 0, 0), (1, 1, 2.0)]]
    goal = sim.send(
        FollowPath, "follow_path", path=path(*corners, frame="odom"), controller_id="FollowPath"
    )
    assert goal.ending == (SUCCEEDED, 0)
    sim.assert_stopped()
    assert sim.is_at(3, 2.5)
    assert heading(sim.poses[-1].pose) == pytest.approx(2.0, abs=0.15)
    assert goal.feedback[0].distance_to_goal > 1.5 > 0.3 > goal.feedback[-1].distance_to_goal
    assert max(each.speed for each in goal.feedback) > 0.3


def test_unusable_goals_get_their_codes(sim):
    def ending(*corners, **fields):
        return sim.send(FollowPath, "follow_path", path=path(*corners), **fields).ending

    assert ending((2, 2), controller_id="DWB") == (ABORTED, 101)
    assert ending() == (ABORTED, 103)
    assert ending((2, 1.5), (math.nan, 2), (3, 2)) == (ABORTED, 103)
    assert sim.send(BackUp, "backup", target=Point(y=1.0), speed=0.1).ending == (ABORTED, 713)
    assert sim.send(Spin, "spin", target_yaw=math.inf).ending == (ABORTED, 700)
    late = sim.send(Spin, "spin", target_yaw=50.0, time_allowance=Duration(nanosec=200_000_000))
    assert late.ending == (ABORTED, 701)
    sim.assert_stopped()


def test_a_path_through_a_wall_ends_before_it_for_lack_of_progress(sim):
    sim.place(3.3, 1.0)
    assert sim.set("controller_server", progress_timeout=1).successful
    goal = sim.send(FollowPath, "follow_path", path=path((3.3, 1), (5, 1)))
    assert goal.ending == (ABORTED, 105)
    assert sim.set("controller_server", progress_timeout=8.0).successful
    sim.assert_stopped()


def test_backup_spin_and_wait_do_what_they_say(sim):
    assert sim.send(BackUp, "backup", target=Point(x=-0.3), speed=0.25).status == SUCCEEDED
    assert sim.send(Spin, "spin", target_yaw=-1.5).status == SUCCEEDED
    waited = sim.send(Wait, "wait", time=Duration(sec=1))
    assert waited.status == SUCCEEDED
    assert waited.result.total_elapsed_time.sec >= 1
    assert sim.is_at(START[0] - 0.3, START[1], 0.1)
    assert heading(sim.poses[-1].pose) == pytest.approx(-1.5, abs=0.15)


def test_backing_into_a_wall_stops_short(sim):
    sim.place(0.5, 3.0)
    assert sim.send(BackUp, "backup", target=Point(x=1.0), speed=0.2).ending == (ABORTED, 714)


@pytest.mark.parametrize("name", LONG_TASKS)
def test_a_task_can_be_replaced_and_cancelled_and_nothing_follows_the_stop(sim, name):
    action, fields = LONG_TASKS[name]
    replaced = sim.send(action, name, **fields)
    cancelled = sim.send(action, name, **fields)
    assert replaced.ending == (ABORTED, 0)
    sim.wait(lambda: cancelled.feedback)
    cancelled.cancel()
    assert cancelled.status == CANCELED
    sim.assert_stopped()


def test_a_path_topic_is_followed_until_an_empty_path_comes(sim):
    sim.publish("path", path((2, 1.5), (3.5, 1.5), (3.5, 5.5)))
    sim.wait_until_moving()
    sim.publish("path", path())
    sim.assert_stopped()
    assert not sim.is_at(3.5, 5.5)


def test_an_idle_controller_leaves_cmd_vel_to_a_teleop_and_the_robot_stops_when_that_ceases(sim):
    forward = Twist()
    forward.linear.x = 0.4
    # The simulator listens best-effort, and so misses what is sent before it knows the sender.
    while sim.position[0] < START[0] + 0.05:
        assert len(sim.commands) < 200
        sim.publish("cmd_vel", forward, listeners=2)
        sim.idle(0.1)
    sim.wait_until_standing()
    assert sim.position[0] < 3.5  # the wall is at 4
    assert sim.commands and all(command == forward for command in sim.commands)


def test_driving_on_a_heading_goes_either_way_and_stops_before_a_wall(sim):
    def drive(distance, speed):
        return sim.send(DriveOnHeading, "drive_on_heading", target=Point(x=distance), speed=speed)

    forward = drive(0.6, 0.3)
    assert forward.ending == (SUCCEEDED, 0)
    assert forward.feedback[-1].distance_traveled == pytest.approx(0.6, abs=0.1)
    assert drive(-0.2, -0.3).ending == (SUCCEEDED, 0)
    sim.assert_stopped()
    assert sim.is_at(START[0] + 0.4, START[1], 0.06)
    assert drive(0.5, -0.3).ending == (ABORTED, 724)
    assert drive(3.0, 0.5).ending == (ABORTED, 723)
    assert 3.5 < sim.position[0] < 3.8


def test_assisted_teleop_obeys_the_user_up_to_a_wall_and_ends_when_told(sim):
    sim.place(3.0, 1.0)
    forward, goal = Twist(), sim.send(AssistedTeleop, "assisted_teleop")
    forward.linear.x = 5.0
    pusher = sim.node.create_timer(0.03, lambda: sender.publish(forward))
    sender = sim.node.create_publisher(Twist, "cmd_vel_teleop", 1)
    sim.wait(lambda: sim.position[0] > 3.65)
    sim.wait_until_standing()
    sim.node.destroy_timer(pusher)
    assert sim.position[0] < 3.78  # the body touches the wall at 3.8
    assert 0.25 < max(command.linear.x for command in sim.commands) <= 1.0
    assert goal.feedback[-1].current_teleop_duration.sec >= 1
    sim.publish("preempt_teleop", Empty())
    assert goal.ending == (SUCCEEDED, 0)
    late = sim.send(AssistedTeleop, "assisted_teleop", time_allowance=Duration(sec=1))
    assert late.ending == (ABORTED, 731)
    sim.assert_stopped()


def test_a_speed_limit_holds_until_it_is_lifted(sim):
    def speed_under(**limit):
        sim.publish("speed_limit", SpeedLimit(**limit))
        wanted = pytest.approx(
            limit["speed_limit"] / (100 if limit.get("percentage") else 1) or 1, rel=0.1
        )
        sim.wait(
            lambda: [command.linear.x for command in sim.commands[-6:]] == [wanted] * 6 or goal.done
        )
        assert not goal.done, limit

    sim.place(0.6, 3.4)
    goal = sim.send(FollowPath, "follow_path", path=path((0.6, 3.4), (9.5, 3.4)))
    speed_under(speed_limit=0.1)
    speed_under(speed_limit=20.0, percentage=True)
    speed_under(speed_limit=0.0)
