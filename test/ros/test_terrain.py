import numpy as np
import pytest
from nav2_msgs.action import ComputePathToPose, FollowWaypoints
from ros.harness import ABORTED, LATCHED, SUCCEEDED, SimStack, misses, pose, xy
from sensor_msgs.msg import BatteryState, PointCloud2

WHEELED_RATE = 0.1 * 4 * 9.8 / 0.6  # joules a level metre
HOME = (1.5, 5.5)


@pytest.fixture(scope="module")
def hills(tmp_path_factory):
    """16 x 11 m, with a mound in the middle and no data in one corner."""
    folder = tmp_path_factory.mktemp("hills")
    y, x = np.mgrid[:11, :16]
    heights = 1.2 * np.exp(-((x - 9) ** 2 + (y - 5) ** 2) / 5)
    heights[0, 0] = np.nan
    np.savez(folder / "mound.npz", elevation=heights, cell_size=1)
    (folder / "scenario.yaml").write_text(
        f"terrain: mound.npz\nstart: {list(HOME)}\ngoals: [[2, 2]]\n"
        f"battery: {{capacity: {8 * WHEELED_RATE}}}\n"
    )
    with SimStack(str(folder / "scenario.yaml"), folder) as stack:
        yield stack.ready()
        assert "Traceback" not in stack.log()


def plan(stack, goal, planner_id):
    return stack.send(
        ComputePathToPose, "compute_path_to_pose", goal=pose(*goal), planner_id=planner_id
    )


def test_the_energy_planner_goes_round_the_mound_and_the_smooth_one_over_it(hills):
    def swerve(planner_id):
        poses = plan(hills, (15, 5.5), planner_id).result.path.poses
        return max(abs(xy(step)[1] - 5.5) for step in poses)

    assert swerve("energy_astar") >= 2
    assert swerve("smooth_astar") < 0.1
    refused = plan(hills, (0.5, 10.5), "energy_astar")
    assert refused.ending == (ABORTED, ComputePathToPose.Result.GOAL_OCCUPIED)
    assert "no-data" in refused.result.error_msg


def test_the_relief_is_published_for_rviz(hills):
    clouds = hills.record(PointCloud2, "terrain", LATCHED)
    points = np.frombuffer(hills.wait(lambda: clouds)[0].data, "<f4").reshape(-1, 4)
    assert points[points[:, 2].argmax(), :3] == pytest.approx([9.5, 5.5, -0.1], abs=0.03)


def test_a_waypoint_beyond_the_battery_is_named_and_the_robot_comes_home(hills):
    charges = hills.record(BatteryState, "battery_state")
    poses = [pose(3.5, 5.5), pose(14, 9)]
    trip = hills.send(FollowWaypoints, "follow_waypoints", poses=poses)
    assert trip.status == SUCCEEDED
    assert [index for index, *_ in misses(trip)] == [1]
    assert "beyond the battery" in trip.result.error_msg
    assert "the mission needs" in hills.log("bt_navigator")
    assert max(x for x, _ in hills.track) > 3.3
    hills.assert_stopped()
    assert hills.is_at(*HOME)
    assert charges[-1].percentage == pytest.approx(0.5, abs=0.07)
