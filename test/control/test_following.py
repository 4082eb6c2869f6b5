import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rooms import Rig, nearest_approach, room

from spherobot_planners.control.settings import ControllerSettings
from spherobot_planners.control.state import STOP
from spherobot_planners.errors import InvalidPath, NoProgress, NoValidControl
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.world.pose import wrap_angle


def arrived(rig, point, tolerance=0.15):
    status = rig.controller.status
    near = math.dist(rig.robot.pose.point, point) < tolerance
    return near and not status.active and status.error is None and not rig.robot.contacts


def reversals(values, least=0.02):
    signs = np.sign(values[np.abs(values) > least])
    return int((np.diff(signs) != 0).sum())


@settings(max_examples=12)
@given(
    speed=st.floats(0.3, 2.5),
    yaw_rate=st.floats(0.6, 4.0),
    accel=st.floats(0.3, 4.0),
    yaw_accel=st.floats(0.8, 8.0),
    heading=st.floats(-3.1, 3.1),
)
def test_any_robot_arrives_within_its_limits(speed, yaw_rate, accel, yaw_accel, heading):
    robot = RobotProfile(
        max_speed=speed, max_yaw_rate=yaw_rate, max_accel=accel, max_yaw_accel=yaw_accel
    )
    rig = Rig((1, 1, heading), room(6, 5, [(0, 1.5, 3.5, 5)]), robot=robot)
    commands = rig.follow([(1, 1), (4, 1), (4, 4)], yaw=-heading)[:, 4:]
    assert arrived(rig, (4, 4))
    assert abs(wrap_angle(rig.robot.pose.yaw + heading)) < 0.1
    assert (np.abs(commands) <= np.array([speed, yaw_rate]) + 1e-9).all()
    changes = np.abs(np.diff(commands, axis=0, prepend=0)) / 0.05
    assert (changes <= np.array([accel, yaw_accel]) + 1e-6).all()


def test_a_straight_run_takes_little_more_than_the_limits_allow():
    rig = Rig((1, 3, 0))
    log = rig.follow([(1, 3), (9, 3)])
    assert arrived(rig, (9, 3))
    assert log[-1, 0] < 1.1 * (8 / 1.0 + 1.0 / 1.5)


@pytest.mark.parametrize("speed", [0.5, 1.5, 3.0])
def test_the_robot_can_always_stop_before_a_wall_across_its_path(speed):
    robot = RobotProfile(max_speed=speed, max_accel=1.0)
    rig = Rig((1, 3, 0), world=room(boxes=[(8, 0, 8.2, 6)]), robot=robot)
    log = rig.follow([(1, 3), (9.5, 3)])
    assert (log[:, 1] + log[:, 4] ** 2 / 2 * np.cos(log[:, 3]) < 8 - 0.2).all()
    assert not rig.robot.contacts
    assert isinstance(rig.controller.status.error, NoProgress)


@pytest.mark.parametrize("yaw", [math.pi, -math.pi, 3.1, -3.1, 1.0])
def test_the_final_turn_goes_one_way_on_the_spot(yaw):
    rig = Rig((1, 3, 0))
    log = rig.follow([(1, 3), (3, 3)], yaw)
    turning = log[np.flatnonzero(log[:, 4])[-1] + 1 :]
    assert arrived(rig, (3, 3))
    assert abs(wrap_angle(rig.robot.pose.yaw - yaw)) < 0.1
    assert reversals(turning[:, 5]) == 0
    assert np.abs(turning[:, 5]).sum() * 0.05 < abs(yaw) + 0.15


def test_arrival_is_well_inside_the_tolerance_and_survives_a_nudge():
    rig = Rig((1, 3, 0), controller=ControllerSettings(goal_tolerance=0.25))
    rig.controller.follow([(1, 3), (3, 3)], math.pi)
    rig.run(until=lambda: abs(rig.robot.pose.yaw) > 0.5)
    assert math.dist(rig.robot.pose.point, (3, 3)) < 0.125
    rig.robot.pose = rig.robot.pose._replace(x=3.0, y=3.28)
    nudged = len(rig.log)
    assert not rig.run()[nudged:, 4].any()
    assert rig.controller.status.error is None


def test_a_path_that_crosses_itself_is_driven_in_full():
    loop = [(1, 3), (6, 3), (6, 5), (4, 5), (4, 1)]
    rig = Rig((1, 3, 0))
    log = rig.follow(loop)
    assert arrived(rig, (4, 1))
    assert all(nearest_approach(log, corner) < 0.4 for corner in loop)


@pytest.mark.parametrize(
    "path",
    [
        [(2, 2), (6, 2), (6, 4), (2, 4), (2, 2)],
        [(2, 2), (4, 2), (7, 2), (4, 2)],
        [(2, 2), (5, 2), (2, 2)],
    ],
)
def test_passing_the_last_pose_early_is_no_arrival(path):
    rig = Rig((2, 2, 0))
    log = rig.follow(path)
    assert arrived(rig, path[-1])
    assert all(nearest_approach(log, corner) < 0.4 for corner in path)


def test_a_path_sent_again_is_taken_up_where_the_robot_is():
    path = np.column_stack([np.linspace(1, 9, 161), np.full(161, 3.0)])
    rig = Rig((1, 3, 0))
    rig.controller.follow(path)
    before = len(rig.run(until=lambda: rig.robot.pose.x > 6))
    log = rig.follow(path)
    assert arrived(rig, (9, 3))
    assert log[before : before + 20, 4].min() > 0.9


def test_a_sluggish_robot_does_not_weave():
    rig = Rig((1, 2.5, 0.6), robot=RobotProfile(max_accel=0.1, max_yaw_accel=0.2))
    log = rig.follow([(1, 3), (9, 3)])
    assert arrived(rig, (9, 3))
    assert reversals(log[:, 5], 0.05) <= 3


def test_no_command_is_too_weak_for_the_motors():
    rig = Rig((1, 3, 2.0), robot=RobotProfile(min_speed=0.15, min_yaw_rate=0.5, max_accel=0.5))
    log = rig.follow([(1, 3), (4, 3), (4, 4)], yaw=0.0)
    speeds, on_the_spot = np.abs(log[:, 4]), np.abs(log[log[:, 4] == 0, 5])
    assert arrived(rig, (4, 4))
    assert speeds[speeds > 0].min() >= 0.15
    assert on_the_spot[on_the_spot > 0].min() >= 0.5


@pytest.mark.parametrize("path", [[], [(1, 1), (math.nan, 2)], [(1, 1), (math.inf, 2)]])
def test_an_unusable_path_stops_the_robot(path):
    rig = Rig((1, 3, 0))
    rig.follow([(1, 3), (9, 3)], seconds=2)
    rig.follow(path)
    assert isinstance(rig.controller.status.error, InvalidPath)
    assert rig.command == STOP


def test_backing_up_goes_the_distance_unless_a_wall_is_behind():
    rig = Rig((0.8, 3, 0))
    rig.controller.back_up(0.3)
    rig.run()
    assert arrived(rig, (0.5, 3), 0.03)
    rig.controller.back_up(0.5)
    rig.run()
    assert isinstance(rig.controller.status.error, NoValidControl)
    assert not rig.robot.contacts
