import itertools
import math
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from rooms import Rig, nearest_approach, room, scenario

from spherobot_planners.control.settings import ControllerSettings
from spherobot_planners.errors import (
    Cancelled,
    GoalOccupied,
    NoPath,
    Obstructed,
    PlanningTimeout,
    TimeLimit,
)
from spherobot_planners.mission.local_planning import LocalPlanning
from spherobot_planners.mission.mission import Mission
from spherobot_planners.mission.report import MissionRequest
from spherobot_planners.mission.settings import MissionSettings
from spherobot_planners.world.pose import Goal
from spherobot_sim.movers import Movers
from spherobot_sim.run import run_scenario
from spherobot_sim.scenario import RunSettings

CLOSET = [(7, 4, 10, 4.1), (7, 4, 7.1, 6)]
TWO_DOORS = [(5, 0, 5.2, 1), (5, 2, 5.2, 4.5), (5, 5.5, 5.2, 6)]
NEAR_DOOR, FAR_DOOR = (5, 1, 5.2, 2), (5, 4.5, 5.2, 5.5)


def begin(rig, *goals, **options):
    return rig.mission.begin(rig.time, MissionRequest([Goal(*goal) for goal in goals], **options))


def test_goals_are_visited_in_the_order_that_brute_force_finds_shortest():
    start, goals = (1, 1), [(9, 5), (2, 4), (8, 1), (5, 5), (4, 1.5)]
    result = run_scenario(scenario(start, goals))

    def length(order):
        return sum(map(math.dist, [start, *(goals[i] for i in order)], (goals[i] for i in order)))

    assert result.status == "succeeded"
    assert length(result.order) < 1.01 * min(map(length, itertools.permutations(range(5))))
    assert sorted(result.arrivals, key=result.arrivals.get) == result.order
    assert all(nearest_approach(result.trajectory, goal) < 0.15 for goal in goals)


def test_the_robot_returns_to_its_start_pose():
    result = run_scenario(scenario((1, 1, 1.0), [(4, 2)], run=RunSettings(return_to_start=True)))
    assert result.status == "succeeded"
    assert result.trajectory[-1, 1:] == pytest.approx([1, 1, 1.0, 0, 0], abs=0.1)


def test_a_goal_where_the_robot_stands_succeeds_without_moving():
    result = run_scenario(scenario((2, 2), [(2, 2)]))
    assert (result.status, result.distance_m) == ("succeeded", 0)


@pytest.mark.parametrize("spare", [0.05, 0.1, 0.15])
@pytest.mark.parametrize("start", [(1, 1, 0), (2.7, 0.5, 2.0)])
def test_a_doorway_that_the_body_just_fits_is_passed(spare, start):
    grid = room(6, 4, [(3, 0, 3.2, 2), (3, 2.4 + spare, 3.2, 4)])
    result = run_scenario(scenario(start, [(5, 1)], grid))
    assert (result.status, result.contacts) == ("succeeded", [])
    assert result.time_s < 16
    assert (result.trajectory[:, 4] >= 0).all()


def test_a_start_almost_touching_a_wall_is_left():
    result = run_scenario(scenario((0.252, 3, math.pi), [(3, 3)]))
    assert (result.status, result.contacts) == ("succeeded", [])


def test_a_goal_moved_off_an_obstacle_is_reported():
    result = run_scenario(scenario((3, 3), [(0.22, 3)]))
    assert result.status == "succeeded"
    assert any("moved" in event.message for event in result.events)
    assert nearest_approach(result.trajectory, (0.22, 3)) < 0.15


def test_a_moved_goal_is_still_reached_within_the_tolerance_of_the_one_asked_for():
    result = run_scenario(scenario((0.343, 3), [(0.185, 3)]))
    assert result.status == "succeeded"
    assert nearest_approach(result.trajectory, (0.185, 3)) <= 0.15


@pytest.mark.parametrize("order", ["best", "given"])
def test_each_miss_is_listed_and_the_other_goals_are_visited(order):
    goals = [(3, 1), (8.5, 5), (0.02, 3), (5, 2)]
    result = run_scenario(scenario((1, 1), goals, room(boxes=CLOSET), run=RunSettings(order=order)))
    assert result.status == "partial"
    assert [(m.goal, type(m.error)) for m in result.missed] == [(1, NoPath), (2, GoalOccupied)]
    assert sorted(result.arrivals) == [0, 3]


def test_stop_on_failure_ends_the_mission_and_the_driving():
    rig = Rig((1, 1), room(boxes=CLOSET), mission=MissionSettings(stop_on_failure=True))
    report = begin(rig, (3, 1), (8.5, 5), (5, 2))
    ended = len(rig.run())
    assert not rig.wait(2)[ended:, 4:].any()
    assert [(m.goal, type(m.error)) for m in report.missed] == [(1, NoPath), (2, Cancelled)]


def test_a_closed_door_leads_to_the_other_one():
    world = room(boxes=[*TWO_DOORS, NEAR_DOOR])
    result = run_scenario(scenario((1, 1.5), [(9, 1.5)], room(boxes=TWO_DOORS), world=world))
    assert (result.status, result.contacts) == ("succeeded", [])
    assert nearest_approach(result.trajectory, (5.1, 5)) < 0.4


def test_with_every_door_closed_the_robot_recovers_and_then_says_why_it_gives_up():
    world = room(boxes=[*TWO_DOORS, NEAR_DOOR, FAR_DOOR])
    result = run_scenario(scenario((1, 1.5), [(9, 1.5)], room(boxes=TWO_DOORS), world=world))
    messages = " ".join(event.message for event in result.events)
    assert (result.status, result.contacts) == ("failed", [])
    assert isinstance(result.missed[0].error, Obstructed)
    assert "waiting" in messages and "backing up" in messages
    assert result.time_s < 90


def test_the_robot_waits_for_a_doorway_to_clear():
    movers = Movers([0, 25], "cart", 5.1, 1.5, 0.3)
    grid = room(boxes=[*TWO_DOORS, FAR_DOOR])
    result = run_scenario(scenario((3, 1.5), [(7, 1.5)], grid, movers=movers))
    assert (result.status, result.contacts) == ("succeeded", [])
    assert result.time_s < 25 + 7


def test_an_unmapped_wall_before_a_near_goal_is_driven_round():
    world = room(boxes=[(4.4, 2, 4.5, 4)])
    result = run_scenario(scenario((4, 3), [(5, 3)], world=world))
    assert (result.status, result.contacts) == ("succeeded", [])


def test_a_robot_that_ends_up_across_a_wall_from_its_route_plans_again_at_once():
    rig = Rig((1, 3, 0), room(boxes=[(2, 3.4, 7, 3.5)]))
    report = begin(rig, (9, 3))
    rig.wait(2)
    rig.robot.place(rig.robot.pose._replace(y=3.9))
    rig.wait(0.3)
    assert report.route[0, 1] > 3.5


def test_of_two_equal_routes_the_first_is_kept():
    grid = room(boxes=[(4, 1.5, 6, 4.5)])
    result = run_scenario(scenario((1, 3, math.pi), [(9, 3)], grid))
    assert result.status == "succeeded"
    assert len(result.plans) == 1


def test_through_poses_are_passed_without_stopping():
    rig, goals = Rig((1, 1, 0)), [(4, 1.5), (6, 3), (9, 3.5)]
    report = begin(rig, *goals, order="through")
    log = rig.run()
    assert report.status == "succeeded"
    assert sorted(report.arrivals, key=report.arrivals.get) == [0, 1, 2]
    assert all(nearest_approach(log, goal) < 0.2 for goal in goals)
    assert log[(log[:, 1] > 2) & (log[:, 1] < 8), 4].min() > 0.5


def test_after_a_cancel_every_command_is_zero():
    rig = Rig((1, 3, 0))
    report = begin(rig, (9, 3))
    driving = len(rig.wait(2))
    rig.mission.cancel(rig.time)
    log = rig.wait(2)
    assert log[driving - 1, 4] > 0.9
    assert not log[driving:, 4:].any()
    assert report.status == "cancelled"


def test_a_replacing_goal_takes_over_while_moving():
    rig = Rig((1, 3, 0))
    old = begin(rig, (9, 3))
    driving = len(rig.wait(2))
    new = begin(rig, (9, 4))
    told = list(old.events)
    log = rig.run()
    assert log[driving : driving + 40, 4].min() > 0.8
    assert (old.status, old.events, new.status) == ("replaced", told, "succeeded")


def test_a_replacing_goal_that_is_sealed_off_drops_the_old_path():
    rig = Rig((1, 3, 0), room(boxes=CLOSET))
    begin(rig, (9, 3))
    driving = len(rig.wait(2))
    report = begin(rig, (8.5, 5))
    assert not rig.wait(2)[driving:, 4:].any()
    assert isinstance(report.error, NoPath)


def test_the_time_limit_is_given_as_the_reason():
    result = run_scenario(scenario((1, 3), [(2, 3), (9, 3)], run=RunSettings(time_limit=4)))
    assert result.status == "partial"
    assert [(m.goal, type(m.error)) for m in result.missed] == [(1, TimeLimit)]
    assert not result.trajectory[-1, 4:].any()


def test_control_goes_on_while_the_planner_is_busy():
    rig, release = Rig((1, 3, 0)), threading.Event()
    with ThreadPoolExecutor(1) as thread:
        settings = MissionSettings(planning_timeout=3.0)
        planning = LocalPlanning(rig.navigator._planning.router, thread)
        rig.mission = rig.navigator._mission = Mission(planning, rig.controller, settings)
        report = begin(rig, (9, 3))
        rig.run(until=lambda: thread.submit(int).result() or rig.robot.pose.x > 2)
        thread.submit(release.wait, 30)
        busy = len(rig.log)
        log = rig.run()
        release.set()
    assert log[busy : busy + 50, 4].min() > 0.9
    assert isinstance(report.error, PlanningTimeout)
    assert not log[-1, 4:].any()


@pytest.mark.parametrize("seed", range(6))
def test_random_clutter_that_the_map_does_not_show_is_never_touched(seed):
    corners = np.random.default_rng(seed).uniform((2, 0.5), (7.5, 5), (9, 2))
    world = room(boxes=[(x, y, x + 0.4, y + 0.4) for x, y in corners])
    settings = ControllerSettings(goal_tolerance=0.1)
    result = run_scenario(scenario((1, 3), [(9, 3)], world=world, controller=settings))
    assert (result.status, result.contacts) == ("succeeded", [])
