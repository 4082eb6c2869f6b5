"""Goals as ROS tools and their users save them."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from spherobot_planners.errors import InputError, SpherobotWarning
from spherobot_planners.formats.goals import load_goals
from spherobot_planners.formats.places import StatedPlace

pytestmark = pytest.mark.filterwarnings("error::spherobot_planners.errors.SpherobotWarning")

POSES = [(2.5, -1.0, 0.6), (3.5, 8.0, -2.0)]
HEADER = "header:\n  stamp:\n    sec: 17\n    nanosec: 5\n  frame_id: map\n"
POSE = "{{position: {{x: {x}, y: {y}, z: 0.0}}, orientation: {{x: 0, y: 0, z: {z}, w: {w}}}}}"


def filled(head, row):
    parts = [
        {"i": i, "x": x, "y": y, "yaw": yaw, "z": math.sin(yaw / 2), "w": math.cos(yaw / 2)}
        for i, (x, y, yaw) in enumerate(POSES)
    ]
    return head + "".join(row.format(**part) + "\n" for part in parts)


@pytest.mark.parametrize(
    ("name", "head", "row"),
    [
        ("a.yaml", "waypoints:\n", "- [{x}, {y}, {yaw}]"),
        (
            "a.yaml",
            "waypoints:\n",
            "  w{i}:\n    pose: [{x}, {y}, 0]\n    orientation: [{w}, 0, 0, {z}]",
        ),
        ("a.yaml", "", "- {{position: [{x}, {y}, 0], orientation: [0, 0, {z}, {w}]}}"),
        ("a.yaml", "", "- pose: [{x}, {y}, {yaw}]"),
        ("a.yaml", "", "- [{x}, {y}, 0, 0, 0, {z}, {w}]"),
        ("a.yaml", "waypoints:\n", "- stop{i}: {{x: {x}, y: {y}, yaw: {yaw}}}"),
        ("a.yaml", "", "- {{x: {x}, y: {y}, qz: {z}, qw: {w}, frame_id: map}}"),
        ("a.yaml", "", "room{i}: {{x: {x}, y: {y}, theta: {yaw}}}"),
        ("a.yaml", "", "- {{position: {{x: {x}, y: {y}}}, orientation: {{roll: 0, yaw: {yaw}}}}}"),
        ("a.txt", "", f"{HEADER}pose: {POSE}\n---"),
        ("a.txt", "", f"{HEADER}pose:\n  pose: {POSE}\n  covariance: [0.25, 0.0]\n---"),
        ("a.txt", f"{HEADER}poses:\n", f"- {POSE}"),
        ("a.yaml", "poses:\n", f"- {{{{header: {{{{frame_id: map}}}}, pose: {POSE}}}}}"),
        ("a.csv", "", "17,5,map,{x},{y},0.0,0.0,0.0,{z},{w}"),
        ("a.csv", "x,y,z,qx,qy,qz,qw\n", "{x},{y},0,0,0,{z},{w}"),
        ("a.csv", "pose_x,pose_y,pose_theta\n", "{x},{y},{yaw}"),
        ("a.csv", "posX;posY;oriZ;oriW\n", "{x};{y};{z};{w}"),
        ("a.csv", "X coordinate (m),Y coordinate (m),Orientation (rad)\n", "{x},{y},{yaw}"),
        ("a.csv", "wp_id,target_x,target_y,goal_yaw\n", "{i},{x},{y},{yaw}"),
        (
            "a.csv",
            "field.pose.position.x,field.pose.position.y,field.pose.orientation.z,"
            "field.pose.orientation.w\n",
            "{x},{y},{z},{w}",
        ),
    ],
)
def test_every_layout_keeps_position_and_heading(write, name, head, row):
    goals = load_goals(write(name, filled(head, row)))
    assert [goal[:3] for goal in goals] == [pytest.approx(pose) for pose in POSES]


def test_the_keys_of_a_mapping_name_its_goals_in_the_files_order(write):
    text = "waypoints:\n" + "".join(f"  w{i}: [{i}, 0]\n" for i in range(12))
    assert [goal.name for goal in load_goals(write("a.yaml", text))] == [f"w{i}" for i in range(12)]


@pytest.mark.parametrize(
    ("name", "head", "row", "words"),
    [
        ("a.csv", "x,y,z,w,note\n", "{x},{y},{z},{w},hi", "columns 'z', 'w', 'note' are not used"),
        ("a.csv", "x,y,yaw,qw\n", "{x},{y},{yaw},{w}", "column 'qw' is not used"),
        ("a.csv", "x,y,goal_x,lat,lon\n", "{x},{y},1,2,3", "'goal_x', 'lat', 'lon' are not"),
        ("a.yaml", "loop: true\nwaypoints:\n", "- [{x}, {y}]", "line 1: loop is not used"),
        ("a.yaml", "", "- {{x: {x}, y: {y}, facing: left}}", "line 1: facing is not used"),
        ("a.yaml", "", "- {{x: {x}, y: {y}, frame_id: odom}}", "frame_id is 'odom'"),
        ("a.yaml", "header: {frame_id: odom}\nposes:\n", f"- {POSE}", "frame_id is 'odom'"),
    ],
)
def test_what_is_not_used_is_named_once(write, name, head, row, words):
    with pytest.warns(SpherobotWarning, match=words) as said:
        goals = load_goals(write(name, filled(head, row)))
    assert (len(said), [goal.point for goal in goals]) == (1, [pose[:2] for pose in POSES])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("- {pose: [1, 2, 0], orientation: [0, 0, 0.6, 0.8]}", "not in the order w x y z"),
        ("- {position: [1, 2], orientation: [0.1, 0, 0, 0.99]}", "not in the order x y z w"),
        ("- [1, 2, 0, 0.8, 0, 0, 0.6]", "turns the robot over"),
        ("- {x: 1, y: 2, orientation: {z: 1.57}}", "has no w"),
        ("waypionts: [[1, 2]]", "did you mean 'waypoints'"),
        ("goals: [[1, 2]]\nwaypoints: [[3, 4]]", "unknown key 'waypoints'"),
    ],
)
def test_doubtful_poses_are_refused(write, text, message):
    with pytest.raises(InputError, match=f"a.yaml.*{message}"):
        load_goals(write("a.yaml", text))


@given(st.floats(-3.1, 3.1), st.floats(-0.5, 0.5), st.floats(-0.5, 0.5), st.floats(0.5, 2))
def test_the_yaw_of_a_tilted_and_scaled_quaternion(yaw, pitch, roll, scale):
    parts = Rotation.from_euler("ZYX", (yaw, pitch, roll)).as_quat() * scale
    numbers = dict(zip(("qx", "qy", "qz", "qw"), parts, strict=True), x=0, y=0)
    assert StatedPlace("", numbers).on(None).yaw == pytest.approx(yaw, abs=1e-9)
