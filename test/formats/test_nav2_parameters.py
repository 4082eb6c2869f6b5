from pathlib import Path

import pytest
import yaml

from spherobot_planners.errors import InputError
from spherobot_planners.formats.nav2_parameters import read_nav2_parameters


@pytest.fixture
def read(tmp_path):
    def read(namespace="", **nodes):
        sections = {name: {"ros__parameters": values} for name, values in nodes.items()}
        (tmp_path / "nav2.yaml").write_text(yaml.safe_dump(sections))
        return read_nav2_parameters(tmp_path / "nav2.yaml", namespace)

    return read


@pytest.mark.parametrize(
    ("plugin", "limits"),
    [
        (
            {"vx_max": 0.5, "vx_min": -0.35, "wz_max": 1.9, "ax_max": 3.0, "ax_min": -1.0},
            {"max_speed": 0.5, "max_reverse_speed": 0.35, "max_yaw_rate": 1.9, "max_accel": 1.0},
        ),
        (
            {"max_vel_x": 0.26, "min_vel_x": 0.0, "max_speed_xy": 0.0, "acc_lim_theta": 3.2},
            {"max_speed": 0.26, "max_yaw_accel": 3.2},
        ),
        ({"primary_controller": {"desired_linear_vel": 0.4}}, {"max_speed": 0.4}),
    ],
    ids=["mppi", "dwb", "rotation shim"],
)
def test_each_controllers_limits_are_found(read, plugin, limits):
    found = read(controller_server={"FollowPath": plugin})
    assert found.of("planner_server") == {f"robot.{key}": value for key, value in limits.items()}


def test_the_lowest_limit_and_the_largest_size_hold(read):
    values = read(
        controller_server={"FollowPath": {"vx_max": 0.8, "wz_max": 1.0}},
        velocity_smoother={"max_velocity": [0.5, 0.0, 2.0], "min_velocity": [0.0, 0.0, -2.0]},
        global_costmap={"robot_radius": 0.3, "footprint": "[]"},
        local_costmap={"robot_radius": 0.9, "footprint": "[[0.3, 0.4], [0.1, -0.1], [-0.2, 0]]"},
    ).of("controller_server")
    limits = [values[f"robot.{key}"] for key in ("max_speed", "max_yaw_rate", "max_reverse_speed")]
    assert (limits, values["robot.radius"]) == ([0.5, 1.0, 0.0], 0.5)


def test_tolerances_frames_and_the_pause_reach_their_nodes_and_the_rest_is_listed(read):
    found = read(
        planner_server={"GridBased": {"tolerance": 0.5, "allow_unknown": True, "use_astar": False}},
        controller_server={"my_checker": {"xy_goal_tolerance": 0.25}},
        local_costmap={"global_frame": "wheels", "robot_base_frame": "chassis"},
        waypoint_follower={"wait_at_waypoint": {"waypoint_pause_duration": 200}},
        amcl={"alpha1": 0.2},
    )
    shared = {"allow_unknown": True, "odom_frame": "wheels", "robot_base_frame": "chassis"}
    assert found.of("planner_server") == shared | {"goal_tolerance": 0.5}
    assert found.of("controller_server") == shared | {"goal_tolerance": 0.25}
    assert found.of("bt_navigator") == shared | {"goal_pause": 0.2}
    assert found.not_taken() == {"planner_server": ["GridBased.use_astar"]}


def test_another_robots_sections_and_our_own_files_give_nothing(read):
    sections = {
        f"/{name}/velocity_smoother": {"max_velocity": [v, 0, 1]}
        for name, v in (("a", 1), ("b", 2))
    }
    assert read("/b", **sections).of("bt_navigator")["robot.max_speed"] == 2
    assert not read("/c", **sections)
    for file in (Path(__file__).parents[2] / "config").glob("*.yaml"):
        assert not read_nav2_parameters(file), file


@pytest.mark.parametrize(
    ("node", "values", "cause"),
    [
        ("controller_server", {"FollowPath": {"vx_max": "fast"}}, "vx_max must be a number"),
        ("local_costmap", {"footprint": "[[1, 1], [2"}, "footprint must be three or more corners"),
        ("local_costmap", {"robot_radius": -1.0}, "robot_radius must be between"),
    ],
)
def test_a_value_that_cannot_be_used_is_named_with_its_line(read, node, values, cause):
    with pytest.raises(InputError, match=rf"nav2.yaml, line \d+: {cause}"):
        read(**{node: values})
