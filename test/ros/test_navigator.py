import itertools
import math

import pytest
from nav2_msgs.action import FollowPath, FollowWaypoints, NavigateThroughPoses, NavigateToPose
from nav2_msgs.srv import ClearEntireCostmap, IsPathValid
from ros.harness import ABORTED, CANCELED, SUCCEEDED, misses, path, pose, xy
from ros.site import IN_WALL, OFF_MAP, SEALED_OFF

from spherobot_planners.mission.recoveries.built_in import Spin, Wait
from spherobot_planners.nodes.common.distribution import SINCE_KILTED
from spherobot_planners.nodes.common.messages import seconds

ACTIONS = {
    "navigate_to_pose": NavigateToPose,
    "navigate_through_poses": NavigateThroughPoses,
    "follow_waypoints": FollowWaypoints,
    "visit_goals": FollowWaypoints,
}


def go(sim, name, *places, **fields):
    poses = [pose(*place) for place in places]
    fields |= {"pose": poses[0]} if name == "navigate_to_pose" else {"poses": poses}
    return sim.send(ACTIONS[name], name, **fields)


def changes(values):
    return [value for i, value in enumerate(values) if not i or value != values[i - 1]]


def test_a_crate_that_is_not_on_the_map_is_sensed_and_driven_round(sim):
    sim.place(5.0, 1.2)
    straight = path((5, 1.2), (8, 1.2))
    sim.wait(lambda: not sim.call(IsPathValid, "is_path_valid", path=straight).is_valid)
    goal = go(sim, "navigate_to_pose", (8.0, 1.2))
    assert goal.ending == (SUCCEEDED, 0)
    sim.assert_stopped()
    assert sim.is_at(8.0, 1.2)
    first, last = goal.feedback[0], goal.feedback[-1]
    assert first.distance_remaining > 2.5 > 0.5 > last.distance_remaining
    assert first.estimated_time_remaining.sec >= 2 <= last.navigation_time.sec
    assert math.dist(xy(last.current_pose), (8.0, 1.2)) < 0.5

    sim.place(2.0, 1.2)  # the wall now hides the crate
    assert not sim.call(IsPathValid, "is_path_valid", path=straight).is_valid
    sim.call(ClearEntireCostmap, "global_costmap/clear_entirely_global_costmap")
    sim.wait(lambda: sim.call(IsPathValid, "is_path_valid", path=straight).is_valid)


def test_poses_are_passed_without_a_stop(sim):
    goal = go(sim, "navigate_through_poses", (3.0, 2.0), (3.2, 3.2, 1.5))
    assert goal.ending == (SUCCEEDED, 0)
    assert changes([each.number_of_poses_remaining for each in goal.feedback])[:2] == [2, 1]
    assert min(math.dist(place, (3.0, 2.0)) for place in sim.track) < 0.3
    sim.assert_stopped()
    assert sim.is_at(3.2, 3.2)
    rolling = [command.linear.x > 0 for command in sim.commands]
    assert changes(rolling[rolling.index(True) :]) == [True, False]


def test_waypoints_begin_at_goal_index_loop_and_list_each_miss(sim):
    places = (2.5, 1.5), IN_WALL, (3.0, 1.5)
    goal = go(sim, "follow_waypoints", *places, goal_index=1, number_of_loops=1)
    assert goal.ending == (SUCCEEDED, 0)
    driven_to = [each.current_waypoint for each in goal.feedback if each.current_waypoint != 1]
    assert changes(driven_to) == [2, 0, 2]
    missed = misses(goal)
    assert missed == [(1, IN_WALL, 206)] * 2
    assert "is occupied" in goal.result.error_msg


def test_goals_are_visited_in_the_best_order_and_misses_keep_their_causes(sim):
    goal = go(sim, "visit_goals", (3.4, 1.5), SEALED_OFF, (2.7, 1.5), OFF_MAP)
    assert goal.ending == (SUCCEEDED, 0)
    assert changes([each.current_waypoint for each in goal.feedback]) == [2, 0]
    assert misses(goal) == [(1, SEALED_OFF, 208), (3, OFF_MAP, 204)]


def test_failures_carry_the_planners_codes(sim):
    assert go(sim, "navigate_to_pose", SEALED_OFF).ending == (ABORTED, 208)
    assert go(sim, "navigate_to_pose", OFF_MAP).ending == (ABORTED, 204)
    assert go(sim, "navigate_to_pose", (math.nan, 1)).ending == (ABORTED, 200)
    assert go(sim, "navigate_through_poses", (3, 3), IN_WALL).ending == (ABORTED, 306)
    assert go(sim, "navigate_through_poses").ending == (ABORTED, 309)
    lost = sim.send(NavigateToPose, "navigate_to_pose", pose=pose(1, 1, frame="kitchen"))
    assert lost.ending == (ABORTED, 102)
    assert "kitchen" in lost.result.error_msg
    assert go(sim, "follow_waypoints").ending == (ABORTED, 602 if SINCE_KILTED else 600)
    assert go(sim, "visit_goals", (3, 3), goal_index=1).ending == (ABORTED, 600)
    assert not sim.commands


def test_stop_on_failure_ends_the_waypoints_at_the_first_miss(sim):
    assert sim.set("bt_navigator", stop_on_failure=True).successful
    goal = go(sim, "follow_waypoints", IN_WALL, (3, 3))
    assert goal.ending == (ABORTED, 600)
    assert sim.set("bt_navigator", stop_on_failure=False).successful
    assert misses(goal) == [(0, IN_WALL, 206)]
    assert not sim.commands


@pytest.mark.parametrize("name", ACTIONS)
def test_a_new_goal_takes_over_without_a_halt_and_a_cancel_ends_in_zero(sim, name):
    sim.place(1.0, 3.3)
    replaced = go(sim, name, (9.0, 3.3))
    sim.wait_until_moving()
    del sim.commands[:-1]
    cancelled = go(sim, name, (9.0, 3.0))
    assert replaced.ending == (ABORTED, 0)
    sim.wait(lambda: len(cancelled.feedback) > 2)
    assert all(command.linear.x > 0 for command in sim.commands)
    cancelled.cancel()
    assert cancelled.status == CANCELED
    sim.assert_stopped()
    assert sim.position[0] < 8.5


def test_a_goal_cancelled_at_once_leaves_the_robot_standing(sim):
    for delay in (0.0, 0.02, 0.05):
        goal = go(sim, "navigate_to_pose", (2.0, 5.0))
        sim.idle(delay)
        goal.cancel()
        assert goal.status == CANCELED
    sim.wait_for_cycles(3)
    if sim.commands:
        sim.assert_stopped()
    assert sim.position[1] < 2.5


def test_a_goal_in_the_robots_frame_is_converted_once_whatever_its_stamp(sim):
    sim.place(2.0, 1.5, math.pi / 2)
    ahead = pose(1.5, 0.0, frame="base_link")
    ahead.header.stamp.sec = 1
    assert sim.send(NavigateToPose, "navigate_to_pose", pose=ahead).status == SUCCEEDED
    sim.assert_stopped()
    assert sim.is_at(2.0, 3.0)


def test_the_navigator_gives_way_to_a_client_that_takes_the_controller(sim):
    mission = go(sim, "follow_waypoints", (2.0, 5.0), (3.0, 5.0))
    sim.wait_until_moving()
    direct = sim.send(FollowPath, "follow_path", path=path(sim.position, (2.8, 2.0)))
    assert (mission.status, direct.status) == (ABORTED, SUCCEEDED)
    assert "another client" in mission.result.error_msg


def test_the_robot_pauses_at_each_waypoint(sim):
    assert sim.set("bt_navigator", goal_pause=4.0).successful
    goal = go(sim, "follow_waypoints", (2.3, 1.5), (2.6, 1.5))
    sim.wait(lambda: sim.is_at(2.3, 1.5, 0.1))
    stamps = [message.header.stamp for message in sim.wait(lambda: goal.done and sim.poses)]
    assert sim.set("bt_navigator", goal_pause=0.0).successful
    assert goal.status == SUCCEEDED
    # The simulator sends a pose only when the robot has moved.
    assert max(seconds(b) - seconds(a) for a, b in itertools.pairwise(stamps[1:])) > 3.8


def test_the_recoveries_are_those_of_the_parameter(sim):
    refused = sim.set("bt_navigator", recoveries=["spinn"])
    assert not refused.successful and "did you mean 'spin'?" in refused.reason
    sim.place(5.4, 1.2)
    assert sim.set("bt_navigator", recoveries=["spin"], max_recoveries=1).successful
    before = len(sim.log("bt_navigator"))
    goal = go(sim, "navigate_to_pose", (6.15, 1.2))  # against the crate
    status, said = goal.status, sim.log("bt_navigator")[before:]
    assert sim.set("bt_navigator", recoveries=[""], max_recoveries=6).successful
    assert status == ABORTED
    assert Spin.doing in said and Wait.doing not in said
    assert max(each.number_of_recoveries for each in goal.feedback) == 1
