import math
from dataclasses import replace

import numpy as np
import pytest
from rooms import Rig, room, scenario

from benchmarks.lost import misplaced
from spherobot_planners.control.settings import ControllerSettings
from spherobot_planners.errors import Lost
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.pose import Pose
from spherobot_sim.movers import Movers
from spherobot_sim.run import run_scenario
from spherobot_sim.settings import Imperfections

WALLS = [(3, 0, 3.2, 2), (3, 2.55, 3.2, 6), (3.2, 4, 6, 4.2)]
HOUSE = room(boxes=WALLS)
BLANK = OccupancyGrid(np.zeros((120, 200)), 0.05)


def with_error(rig, error):
    """`error(t)` is added to the localiser's pose."""
    set_pose = rig.navigator.set_pose
    rig.navigator.set_pose = lambda t, *pose: set_pose(t, *np.add(pose, error(t)))
    return rig


@pytest.mark.parametrize("error", [(0.0, 0.1, 0.04), (-0.08, -0.08, -0.04)])
def test_a_narrow_door_is_passed_although_the_localiser_is_off(error):
    def arrives(matches):
        rig = Rig((1, 1, 0), HOUSE, controller=ControllerSettings(match_scans=matches))
        with_error(rig, lambda t: error).navigator.start(0, [(5, 1)], time_limit=20)
        rig.run()
        assert not (matches and rig.robot.contacts)
        return (
            rig.navigator.status == "succeeded" and math.dist(rig.robot.pose.point, (5, 1)) < 0.07
        )

    assert arrives(matches=True)
    assert not arrives(matches=False)


def test_a_localiser_that_is_right_is_left_alone():
    rig = Rig((1, 1, 0), HOUSE)
    rig.navigator.start(0, [(5, 1)])
    rig.run()
    rig.decide()
    assert rig.navigator.pose == rig.robot.pose


@pytest.mark.parametrize("jump", [(0.0, 0.3, 0.0), (0.8, -0.6, 0.3)])
def test_a_localisers_jump_moves_no_obstacle_and_makes_no_mover(jump):
    rig = Rig((1, 3, 0), BLANK, world=room(boxes=[(3.5, 2.6, 4, 3.4)]))
    with_error(rig, lambda t: np.multiply(jump, t > 1.5)).navigator.start(0, [(7, 3)])
    rig.run(until=lambda: rig.navigator.movers or rig.navigator.status != "running")
    assert (rig.navigator.status, rig.robot.contacts) == ("succeeded", [])


@pytest.mark.parametrize(
    ("believed", "true"),
    [((1.5, 3, 0), (7, 2, 1)), ((7, 2, 0), (1.5, 3, 0)), ((8, 5, 2), (4, 5, 0))],
)
def test_a_robot_in_the_wrong_room_gives_up_even_at_its_goal(believed, true):
    for goal in (believed[:2], (5, 2)):
        gave_up, is_lost, _, contacts = misplaced(scenario(believed, [goal], HOUSE), Pose(*true))
        assert (gave_up, is_lost, contacts) == (True, True, 0)


def test_a_setting_turns_the_check_off():
    run = scenario((1.5, 3), [(1.5, 3)], HOUSE, controller=ControllerSettings(stop_when_lost=False))
    assert misplaced(run, Pose(7, 2, 1))[2]


def test_a_lost_robot_drives_again_once_it_is_relocalised():
    rig = with_error(Rig((7, 2, 0), HOUSE), lambda t: (-5.5 * (t < 6), 0, 0))
    rig.navigator.start(0, [(1.5, 4)])
    rig.wait(6.1)
    assert isinstance(rig.navigator.report.error, Lost)
    rig.navigator.start(rig.time, [(8, 2)])
    rig.run()
    assert rig.navigator.status == "succeeded"


def first_slam_map():
    cells = np.full((120, 200), -1)
    cells[25:55, 125:190] = 0
    return OccupancyGrid(cells, 0.05)


def ring_of_people():
    angles = np.repeat(np.linspace(0, math.tau, 12, endpoint=False), 2)
    x, y = 7 + 1.1 * np.cos(angles), 2 + 1.1 * np.sin(angles)
    return Movers(np.tile([0, 6], 12), np.repeat(np.arange(12), 2), x, y)


@pytest.mark.parametrize(
    ("grid", "fields"),
    [
        (HOUSE, {"movers": ring_of_people()}),
        (room(boxes=[*WALLS, (6, 2.6, 8, 3.2)]), {"world": room(boxes=[*WALLS, (6, 0.8, 8, 1.4)])}),
        (BLANK, {"world": HOUSE}),
        (HOUSE, {"world": BLANK}),
        (first_slam_map(), {"world": HOUSE}),
    ],
    ids=["crowd", "moved furniture", "blank map", "open ground", "a map that has just begun"],
)
def test_no_false_alarm(grid, fields):
    run = scenario((7, 2), [(9, 2)], grid, **fields)
    flaws = Imperfections(pose_error=0.05, heading_error=0.03)
    assert run_scenario(replace(run, imperfections=flaws)).status == "succeeded"
