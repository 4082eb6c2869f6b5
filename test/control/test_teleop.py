import math

import numpy as np
import pytest
from rooms import Rig, room

from spherobot_planners.control.state import STOP, Velocity
from spherobot_planners.control.teleop import Teleop
from spherobot_planners.robot.profile import PROFILES
from spherobot_sim.settings import ORDINARY


def hold(rig, task, wanted, seconds):
    task.ask(rig.time, wanted)
    rig.run(seconds, lambda: task.ask(rig.time, wanted))


def begin(start, **fields):
    rig, task = Rig(start, **fields), Teleop(timeout=0.5)
    rig.controller.begin(task)
    return rig, task


def test_a_free_command_is_obeyed_until_it_is_too_old():
    rig, task = begin((3, 2, 0))
    hold(rig, task, Velocity(0.25, 0.3), 3)
    assert rig.command == pytest.approx((0.25, 0.3))
    rig.wait(1.0)
    assert rig.command == STOP and rig.controller.status.active
    task.finish()
    rig.run(1.0)
    assert rig.controller.status[:2] == (False, None)


def test_the_robot_rests_before_a_wall_and_can_leave_it():
    rig, task = begin((7, 3, 0))
    hold(rig, task, Velocity(9.0, 0.0), 10)
    assert rig.command == STOP and 0.03 < rig.robot.clearance < 0.12
    hold(rig, task, Velocity(-0.2, 0.0), 2)
    assert rig.robot.clearance > 0.3


@pytest.mark.parametrize("profile", PROFILES)
def test_a_reckless_user_touches_nothing(profile):
    grid, random = room(4, 3, [(1.8, 1.2, 2.2, 1.6)]), np.random.default_rng(1)
    rig, task = begin((1, 1, 0), grid=grid, robot=PROFILES[profile], imperfections=ORDINARY)
    for wanted in [(math.nan, 1.0), *random.uniform((-1, -2), (2, 2), (12, 2)).tolist()]:
        hold(rig, task, Velocity(*wanted), 2)
    assert not rig.robot.contacts and rig.robot.distance > 2
