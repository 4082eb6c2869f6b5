import math
from dataclasses import replace

import numpy as np
import pytest
from rooms import Rig, room

from spherobot_planners.errors import NoProgress, NoValidControl
from spherobot_planners.mission.report import MissionRequest
from spherobot_planners.robot.profile import PROFILES
from spherobot_planners.world.pose import Goal, wrap_angle
from spherobot_sim.movers import Movers

PENDULUM = PROFILES["pendulum"]


def drive(start, goal, grid=None, robot=PENDULUM, **fields):
    """Drive to the goal, holding every command to the radius that the lean allows."""
    rig = Rig(start, grid, robot=robot, **fields)
    report = rig.mission.begin(0.0, MissionRequest([Goal(*goal)]))
    log = rig.run(150)
    radius = robot.radius / math.tan(robot.max_lean)
    assert (np.abs(log[:, 5]) * radius <= np.abs(log[:, 4]) + 1e-9).all()
    assert not rig.robot.contacts
    if report.status == "succeeded":
        assert math.dist(rig.robot.pose.point, goal[:2]) < 0.15
        assert len(goal) == 2 or abs(wrap_angle(rig.robot.pose.yaw - goal[2])) < 0.1
    return report, log


@pytest.mark.parametrize("seed", range(8))
def test_any_pose_in_a_room_is_reached_with_any_lean(seed):
    random = np.random.default_rng(seed)
    start, goal = random.uniform((0.4, 0.4, -3), (4.6, 3.6, 3), (2, 3)).tolist()
    robot = replace(PENDULUM, max_lean=random.uniform(0.2, 0.7))
    assert drive(start, goal, room(5, 4), robot)[0].status == "succeeded"


@pytest.mark.parametrize("goal", [(5, 3.4), (4.6, 3), (5, 3, math.pi), (5, 3.3, 0.0)])
def test_a_goal_inside_the_turning_circle_is_reached(goal):
    report, log = drive((5, 3, 0), goal)
    assert report.status == "succeeded"
    assert log[-1, 0] < 20


def test_facing_a_wall_it_reverses():
    report, log = drive((9.7, 3, 0), (5, 3))
    assert report.status == "succeeded"
    assert log[np.flatnonzero(log[:, 4])[0], 4] < 0


def test_it_gets_out_of_a_dead_end_too_narrow_to_turn_in():
    grid = room(boxes=[(6, 0, 10, 2.75), (6, 3.25, 10, 6)])
    assert drive((9, 3, 0), (3, 1.5), grid)[0].status == "succeeded"


def test_it_takes_a_corner_tighter_than_its_turning_radius():
    grid = room(5, 5, [(0, 0.65, 4.35, 5)])
    assert drive((1, 0.35, 0), (4.65, 4), grid)[0].status == "succeeded"


def test_with_no_reverse_and_no_room_it_says_so():
    grid = room(boxes=[(6, 0, 10, 2.7), (6, 3.3, 10, 6)])
    report, _ = drive((9, 3, 0), (3, 3), grid, replace(PENDULUM, max_reverse_speed=0))
    assert isinstance(report.error, NoProgress)
    assert "turning radius" in str(report.error)


def test_with_no_reverse_it_makes_a_u_turn():
    report, _ = drive((7, 3, 0), (1, 3), robot=replace(PENDULUM, max_reverse_speed=0))
    assert report.status == "succeeded"


def test_braking_in_a_turn_keeps_to_the_limit_on_yaw_acceleration():
    robot = replace(PENDULUM, max_accel=2.0, max_yaw_accel=0.8)
    report, log = drive((5, 3, 0), (4, 4, 0.0), robot=robot)
    assert report.status == "succeeded"
    assert np.abs(np.diff(log[:, 5])).max() <= 0.8 * 0.05 + 1e-9


def test_it_avoids_a_walker_and_an_unmapped_box():
    movers = Movers([0, 5], "walker", 4, [0.4, 5.6])
    world = room(boxes=[(6, 2.5, 6.6, 3.4)])
    assert drive((1, 3, 0), (9, 3), world=world, movers=movers)[0].status == "succeeded"


def test_it_refuses_to_spin():
    rig = Rig((5, 3, 0), robot=PENDULUM)
    rig.controller.turn(1.0)
    assert not rig.run()[:, 4:].any()
    assert isinstance(rig.controller.status.error, NoValidControl)
