import math
from functools import partial

import pytest
from geometry_msgs.msg import PointStamped, PoseWithCovarianceStamped
from nav2_msgs.action import ComputePathToPose
from nav_msgs.msg import Path
from ros.harness import LATCHED, heading, pose, xy
from ros.site import IN_WALL, OFF_MAP, START, WALL
from std_srvs.srv import Trigger
from visualization_msgs.msg import MarkerArray


def labels(markers):
    return {round(m.pose.position.x, 1): m.text for m in markers.markers if m.text}


def test_a_clicked_goal_is_driven_to_round_the_wall(sim):
    plans, local_plans = sim.record(Path, "plan"), sim.record(Path, "local_plan")
    # The planner publishes only once it knows of a listener.
    ask = partial(sim.send, ComputePathToPose, "compute_path_to_pose", goal=pose(*START))
    sim.wait(lambda: ask().result and plans)
    arrivals = sim.log("bt_navigator").count("reached goal")
    sim.publish("goal_pose", pose(5.2, 1.5, -1.0))
    sim.wait(lambda: sim.log("bt_navigator").count("reached goal") > arrivals)
    sim.assert_stopped()
    assert sim.is_at(5.2, 1.5)
    assert heading(sim.poses[-1].pose) == pytest.approx(-1.0, abs=0.15)
    assert max(y for _, y in sim.track) > WALL[3] + 0.19
    assert xy(plans[-1].poses[-1]) == (5.2, 1.5)
    assert any(len(plan.poses) > 5 for plan in local_plans)


def test_clicked_points_are_numbered_and_visited_in_the_best_order_before_the_goal(sim):
    tours = sim.record(MarkerArray, "tour", LATCHED)
    points = [(2.2, 4.0), (3.0, 1.5), (3.1, 3.0)]
    for point in points:
        sim.publish("clicked_point", PointStamped(point=pose(*point).pose.position))
    sim.wait(lambda: tours and labels(tours[-1]) == {2.2: "1", 3.0: "2", 3.1: "3"})
    sim.publish("goal_pose", pose(1.6, 2.0, -1.57))
    sim.wait(lambda: labels(tours[-1]) == {3.0: "1", 3.1: "2", 2.2: "3", 1.6: "4"})
    sim.wait(lambda: "reached goal 3" in sim.log("bt_navigator"))
    sim.assert_stopped()
    visits = [[math.dist(p, point) < 0.16 for p in sim.track].index(True) for point in points]
    assert visits[1] < visits[2] < visits[0]
    assert sim.is_at(1.6, 2.0)


def test_a_clicked_goal_can_be_stopped(sim):
    sim.publish("goal_pose", pose(2.0, 5.5))
    sim.wait_until_moving()
    assert sim.call(Trigger, "stop_navigation").success
    sim.assert_stopped()
    assert not sim.is_at(2.0, 5.5)


@pytest.mark.parametrize(("place", "why"), [(IN_WALL, "is occupied"), (OFF_MAP, "is outside")])
def test_an_impossible_initial_pose_is_refused_with_the_reason(sim, place, why):
    message = PoseWithCovarianceStamped()
    message.pose.pose = pose(*place).pose
    sim.publish("initialpose", message)
    reason = "initialpose is refused: the start ({:g}, {:g}) {}".format(*place, why)
    sim.wait(lambda: reason in sim.log("simulator"))
    assert sim.is_at(*START[:2], 1e-3)
