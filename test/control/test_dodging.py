import numpy as np
import pytest
from rooms import room, scenario

from spherobot_planners.control.settings import ControllerSettings
from spherobot_sim.movers import Movers
from spherobot_sim.run import run_scenario
from spherobot_sim.settings import ORDINARY

HALL = room(14, 12)


def cross(x, y, vx, vy, seconds=12.0, grid=HALL, goal=(12, 6), **settings):
    """The robot drives from (2, 6) to the goal; one walker goes straight."""
    movers = Movers([0, seconds], "walker", [x, x + vx * seconds], [y, y + vy * seconds])
    controller = ControllerSettings(**settings)
    return run_scenario(scenario((2, 6), [goal], grid, movers=movers, controller=controller))


def test_speed_is_held_for_someone_who_will_be_gone():
    result = cross(6.5, 3.5, 0, 1.2, seconds=6)
    middle = result.trajectory[(result.trajectory[:, 1] > 3) & (result.trajectory[:, 1] < 11)]
    assert middle[:, 4].min() > 0.95
    assert np.abs(middle[:, 2] - 6).max() < 0.1


def test_someone_on_a_collision_course_is_avoided_only_with_prediction():
    course = (6, 0.5, 0, 1.3)
    predicted = cross(*course, seconds=8)
    assert predicted.status == "succeeded"
    assert predicted.clearance.min() > 0.15
    assert predicted.time_s < 14
    assert cross(*course, seconds=8, predict=False).contacts


@pytest.mark.parametrize("walker", [(11, 6, -1.2, 0), (0.3, 6, 1.4, 0), (4, 6, 0.4, 0)])
def test_walkers_on_the_robots_own_line_are_dodged(walker):
    result = cross(*walker, seconds=8.5)
    assert (result.status, result.contacts) == ("succeeded", [])


def test_the_robot_waits_for_someone_coming_through_a_door():
    grid = room(14, 12, [(7, 0, 7.6, 5.6), (7, 6.4, 7.6, 12)])
    result = cross(11.5, 6, -0.8, 0, grid=grid)
    assert (result.status, result.contacts) == ("succeeded", [])


def test_a_walker_who_stops_dead_ahead_is_not_run_into():
    movers = Movers([0, 3, 30], "walker", [3.2, 6.2, 6.2], 6)
    result = run_scenario(scenario((2, 6), [(12, 6)], HALL, movers=movers))
    assert (result.status, result.contacts) == ("succeeded", [])


def walk(*stops, speed=1.1, start=0.0):
    """One walker who goes from stop to stop, and turns on the spot."""
    x, y = np.transpose(stops)
    times = start + np.append(0, np.cumsum(np.hypot(np.diff(x), np.diff(y)))) / speed
    return Movers(times, "walker", x, y)


def faults(grid, start, goal, movers):
    result = run_scenario(scenario(start, [goal], grid, movers=movers, imperfections=ORDINARY))
    assert result.status == "succeeded"
    return [contact for contact in result.contacts if contact.at_fault]


@pytest.mark.parametrize("turns_at", [5.5, 6.5, 7.5])
def test_someone_who_is_followed_down_a_corridor_may_turn_round(turns_at):
    movers = walk((2.2, 0.6), (turns_at, 0.6), (0.3, 0.6), speed=0.8)
    assert faults(room(12, 1.2), (1, 0.6), (11, 0.6), movers) == []


@pytest.mark.parametrize("pace", [0.4, 0.6, 0.8])
def test_the_robot_stands_until_someone_has_pushed_past(pace):
    movers = walk((5, 0.4), (0.3, 0.4), speed=pace)
    corridor = scenario((0.9, 0.4), [(7, 0.4)], room(8, 0.8), movers=movers, imperfections=ORDINARY)
    result = run_scenario(corridor)
    assert result.status == "succeeded"
    assert np.abs(result.trajectory[result.clearance < 0, 4]).max() < 0.05
