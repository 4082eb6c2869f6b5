"""Missions of robots that obey late and are unsure where they are."""

from dataclasses import replace

import numpy as np
import pytest
from rooms import Rig, room, scenario

from benchmarks.common import ROBOTS
from spherobot_planners.control.settings import ControllerSettings
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_sim.movers import Movers
from spherobot_sim.run import run_scenario
from spherobot_sim.settings import RunSettings
from spherobot_sim.world import TrueWorld

DOORS = room(boxes=[(3, 0, 3.2, 1), (3, 1.7, 3.2, 6), (6, 0, 6.2, 4), (6, 4.6, 6.2, 6)])


@pytest.mark.parametrize("seed", range(3))
def test_a_poor_robot_passes_doors_untouched_and_not_much_later(seed):
    run = scenario((1, 4, 2.0), [(9, 1, 3.0)], DOORS, run=RunSettings(seed=seed))
    poor = run_scenario(replace(run, imperfections=replace(ROBOTS["poor"], swept_scans=bool(seed))))
    assert (poor.status, poor.contacts) == ("succeeded", [])
    assert poor.trajectory[-1, 1:3] == pytest.approx([9, 1], abs=0.1)
    assert poor.time_s < 1.4 * run_scenario(run).time_s


def test_a_sluggish_robot_passes_a_post_with_more_room():
    run = scenario((1, 1), [(9, 1)], room(boxes=[(4.8, 0, 5.2, 2)]))
    gaps = [
        run_scenario(replace(run, imperfections=ROBOTS[name])).clearance.min()
        for name in ("ideal", "poor")
    ]
    assert gaps[1] > gaps[0] + 0.03


@pytest.mark.parametrize("speed", [1.0, 2.5])
def test_a_late_robot_can_still_stop_before_a_wall_across_its_path(speed):
    fields = {"robot": RobotProfile(max_speed=speed), "imperfections": ROBOTS["poor"]}
    rig = Rig((1, 3, 0), world=room(boxes=[(8, 0, 8.2, 6)]), **fields)
    rig.follow([(1, 3), (9.5, 3)], seconds=10)
    assert rig.robot.pose.x > 7 and not rig.robot.contacts


def test_a_late_robot_dodges_a_walker_on_two_legs():
    movers = Movers([0, 8], "walker", 6, [0.3, 10.2])
    flaws = replace(ROBOTS["late"], legs=True)
    result = run_scenario(
        scenario((2, 6), [(11, 6)], room(14, 12), movers=movers, imperfections=flaws)
    )
    assert (result.status, result.contacts) == ("succeeded", [])


NEAR_DOOR, WALL = (0, 2, 1, 2.1), (1, 2, 11, 2.1)


def test_a_door_seen_shut_is_not_tried_again_on_this_mission_or_the_next():
    fields = {
        "world": room(12, 4, [WALL, NEAR_DOOR]),
        "controller": ControllerSettings(obstacle_memory=1),
    }
    rig = Rig((2, 1, 0), room(12, 4, [WALL]), **fields)
    rig.navigator.start(0, [(2, 3), (4.5, 3)], order="given")
    rig.run()
    assert rig.navigator.status == "succeeded"
    assert not any("opened" in event.message for event in rig.navigator.report.events)
    rig.robot.place(rig.robot.pose._replace(x=5.0, y=2.35))  # from here the wall hides the door
    rig.wait(3)
    rig.navigator.start(rig.time, [(3, 1)])
    rig.wait(0.1)
    assert rig.navigator.report.route[:, 0].max() > 11


def test_a_door_seen_open_again_is_used():
    cart = Movers([0, 4], "cart", 0.5, 2.05, 0.35)
    rig = Rig((2, 1, 0), room(12, 4, [WALL]), movers=cart)
    rig.navigator.start(0, [(2, 3)])
    rig.run(1)
    assert rig.navigator.report.route[:, 0].max() > 11
    rig.navigator.cancel(rig.time)
    rig.robot.place(rig.robot.pose._replace(x=0.6, y=1.0))
    rig.wait(4)
    rig.navigator.start(rig.time, [(2, 3)])
    assert rig.run()[:, 1].max() < 3


def test_a_goal_is_not_given_up_for_what_left_it_unseen_while_the_robot_waited():
    rows = [(0, "cart", 6.3, 3, 0.3), (14, "cart", 6.3, 3, 0.3)]
    rows += [(12, "screen", 3.5, 3, 0.8), (99, "screen", 3.5, 3, 0.8)]
    result = run_scenario(scenario((1, 3), [(6, 3)], movers=Movers(*zip(*rows, strict=True))))
    assert (result.status, result.contacts) == ("succeeded", [])
    assert any("waiting" in event.message for event in result.events)


def test_a_way_that_opens_only_for_moments_does_not_use_up_the_robots_patience():
    rig = Rig((1, 3, 0), robot=RobotProfile(max_speed=0.05))
    rig.navigator.start(0, [(5, 3)])
    shut, opened = TrueWorld(room(boxes=[(3, 0, 3.1, 6)])), rig.robot.world
    for world in [shut, opened] * 10:
        rig.robot.world = world
        rig.wait(1)
    assert rig.navigator.status == "running"
    assert 2 <= rig.navigator.report.recoveries <= 5


def test_a_robot_drives_off_a_speck_of_unknown_cells():
    cells = room().cells.copy()
    cells[57:63, 37:43] = -1
    result = run_scenario(scenario((2, 3), [(4, 3)], OccupancyGrid(cells, 0.05)))
    assert (result.status, result.contacts) == ("succeeded", [])


def test_the_robot_stands_at_each_goal_for_the_pause():
    run = scenario((1, 3), [(2, 3), (3, 3)])
    paused = run_scenario(replace(run, mission=replace(run.mission, goal_pause=2.0)))
    assert paused.time_s == pytest.approx(run_scenario(run).time_s + 2, abs=0.2)
    assert (
        np.ptp(paused.trajectory[paused.trajectory[:, 0] > paused.arrivals[0] + 0.1][:36, 1]) == 0
    )


def test_only_an_unmapped_obstacle_hides_a_place_from_the_stop_check():
    box = [(3, 3.1, 3.4, 4)]
    for grid, is_hidden in ((room(), True), (room(boxes=box), False)):
        rig = Rig((1, 3, 0), grid, world=room(boxes=box))
        rig.wait(0.1)
        assert rig.controller.perception.is_hidden([(4, 3.05)]) == is_hidden
        assert not rig.controller.perception.is_hidden([(4, 2.8)])
