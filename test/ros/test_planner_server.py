import math

import numpy as np
import pytest
from manual import install
from nav2_msgs.action import ComputePathThroughPoses, ComputePathToPose, SmoothPath
from nav2_msgs.srv import IsPathValid
from rooms import room
from ros.diagnoses import diagnoses
from ros.harness import ABORTED, CANCELED, SUCCEEDED, Stack, heading, new_namespace, path, pose, xy
from ros.site import IN_WALL, MAP, OFF_MAP, SEALED_OFF, START

from spherobot_bringup.launch import graph
from spherobot_planners.nodes.common.messages import grid_message, header
from spherobot_planners.search.registry import PLANNERS

ACTIONS = ["compute_path_to_pose", "compute_path_through_poses", "compute_tour"]
SLOW_PLANNER = """
import time
from spherobot_planners.search.grid.astar import AStar
from spherobot_planners.search.planner import stop_if_cancelled

class Endless(AStar):
    def plan(self, start, goal, cancel=None):
        while cancel:
            stop_if_cancelled(cancel)
            time.sleep(0.01)

class Broken(AStar):
    def plan(self, start, goal, cancel=None):
        return 1 / 0
"""


def ask(stack, name, *goals, start=None, **fields):
    if start:
        fields |= {"start": pose(*start), "use_start": True}
    if name == "compute_path_to_pose":
        return stack.send(ComputePathToPose, name, goal=pose(*goals[0]), **fields)
    return stack.send(ComputePathThroughPoses, name, goals=[pose(*g) for g in goals], **fields)


def points(goal):
    return np.array([xy(each) for each in goal.result.path.poses])


def first_visits(goal, places):
    return [int(np.hypot(*(points(goal) - place).T).argmin()) for place in places]


def test_a_path_is_dense_clear_and_faces_forward(sim):
    goal = ask(sim, "compute_path_to_pose", (5.2, 1.5, 1.0), planner_id="GridBased")
    assert goal.ending == (SUCCEEDED, 0)
    line, poses = points(goal), goal.result.path.poses
    steps = np.diff(line, axis=0)
    assert line[[0, -1]] == pytest.approx(np.array([START[:2], (5.2, 1.5)]))
    assert np.hypot(*steps.T).max() < 0.0501
    assert MAP.is_clear(line, 0.2)
    facing = [*np.arctan2(steps[:, 1], steps[:, 0]), 1.0]
    assert [heading(each) for each in poses] == pytest.approx(facing)
    assert {each.header.frame_id for each in poses} == {goal.result.path.header.frame_id} == {"map"}


@pytest.mark.parametrize("planner_id", sorted(PLANNERS.built_in))
def test_every_registered_planner_can_be_chosen(sim, planner_id):
    goal = ask(sim, "compute_path_to_pose", (5, 4), start=(1, 1), planner_id=planner_id)
    assert goal.status == SUCCEEDED
    assert points(goal)[[0, -1]] == pytest.approx(np.array([(1, 1), (5, 4)]))


def test_poses_are_passed_in_the_given_order_and_a_tour_in_the_best(sim):
    places = [(7.0, 4.0), (3.0, 4.0), (5.0, 4.0)]
    given = ask(sim, "compute_path_through_poses", *places[:2])
    assert first_visits(given, places[:2])[1] == len(points(given)) - 1
    tour = ask(sim, "compute_tour", *places, SEALED_OFF)
    far, near, middle = first_visits(tour, places)
    assert near < middle < far == len(points(tour)) - 1
    assert tour.ending == (SUCCEEDED, 0)
    assert "Goal 3 is left out: no path" in tour.result.error_msg


def test_each_failure_has_its_code_in_each_action(sim):
    for name, base in zip(ACTIONS, (200, 300, 300), strict=True):
        cases = [
            (0, ask(sim, name, (math.nan, 1.0)).ending),
            (1, ask(sim, name, (3, 3), planner_id="dijkstra").ending),
            (3, ask(sim, name, (3, 3), start=OFF_MAP).ending),
            (4, ask(sim, name, OFF_MAP).ending),
            (5, ask(sim, name, (3, 3), start=IN_WALL).ending),
            (6, ask(sim, name, IN_WALL).ending),
            (8, ask(sim, name, SEALED_OFF).ending),
        ]
        assert [ending for _, ending in cases] == [(ABORTED, base + code) for code, _ in cases]
    assert ask(sim, "compute_path_through_poses").ending == (ABORTED, 309)
    assert ask(sim, "compute_tour").ending == (ABORTED, 309)


def test_a_moved_goal_is_reported(sim):
    goal = ask(sim, "compute_path_to_pose", (3.83, 1.0))
    assert goal.status == SUCCEEDED
    assert "was moved" in goal.result.error_msg


def test_only_the_path_ahead_of_the_robot_must_be_clear(sim):
    def is_valid(*corners):
        return sim.call(IsPathValid, "is_path_valid", path=path(*corners)).is_valid

    assert not is_valid((2, 1.5), (5, 1.5))
    assert is_valid((5, 1.5), (2, 1.5), (1, 1.5))
    assert not is_valid()


@pytest.fixture(scope="module")
def planner(tmp_path_factory):
    """A planner alone, with no tf, an unlatched map, and two planners from another package."""
    folder = tmp_path_factory.mktemp("planner")
    entries = "[spherobot.planners]\nendless = extra:Endless\nbroken = extra:Broken\n"
    install(folder, "extra", SLOW_PLANNER, entries)
    spec = graph.navigation(namespace=new_namespace())[0].with_parameters({"startup_patience": 1})
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(folder), prepend=":")
        stack = Stack([spec], folder)
    with stack:
        stack.without_map = ask(stack, "compute_path_to_pose", (2, 2), start=(1, 1)).result
        stack.wait(
            lambda: any("waiting for a map on" in s.message for s in diagnoses(stack).values())
        )
        give_map(stack, room(3, 3))
        yield stack


def give_map(stack, grid):
    message = grid_message(header("map", 0.0), grid)
    corner = grid.cells.shape[1] * grid.resolution - 0.5, 0.5

    def is_known():
        stack.publish("map", message)
        return ask(stack, "compute_path_to_pose", corner, start=corner).status == SUCCEEDED

    stack.wait(is_known)


def test_a_missing_map_or_transform_is_named(planner):
    assert "no map has arrived on" in planner.without_map.error_msg
    goal = ask(planner, "compute_path_to_pose", (2, 2))
    assert goal.ending == (ABORTED, 202)
    assert "no transform from map to base_link" in goal.result.error_msg


def test_an_unlatched_map_is_followed_as_it_grows_and_graded_walls_block(planner):
    assert ask(planner, "compute_path_to_pose", (7, 1), start=(1, 1)).ending == (ABORTED, 204)
    grid = room(8, 4, boxes=[(4.0, 0.0, 4.2, 3.0)])
    grid.cells[grid.cells == 100] = 70
    give_map(planner, grid)
    assert points(ask(planner, "compute_path_to_pose", (7, 1), start=(1, 1)))[:, 1].max() > 3.2


@pytest.mark.parametrize("name", ACTIONS)
def test_planning_can_be_cancelled_and_replaced(planner, name):
    cancelled = ask(planner, name, (2, 2), start=(1, 1), planner_id="endless")
    cancelled.cancel()
    assert cancelled.status == CANCELED
    replaced = ask(planner, name, (2, 2), start=(1, 1), planner_id="endless")
    assert ask(planner, name, (2, 1), start=(1, 1)).status == SUCCEEDED
    assert replaced.ending == (ABORTED, 0)


def test_a_broken_planner_fails_only_its_own_goal(planner):
    broken = ask(planner, "compute_path_to_pose", (2, 2), start=(1, 1), planner_id="broken")
    assert broken.ending == (ABORTED, 200)
    assert "ZeroDivisionError" in broken.result.error_msg
    assert ask(planner, "compute_path_to_pose", (2, 2), start=(1, 1)).status == SUCCEEDED


def test_a_polygon_scenario_gives_the_planner_its_exact_shapes(tmp_path):
    (tmp_path / "yard.yaml").write_text("bounds: [0, 0, 6, 4]\nobstacles: [[[2,0], [4,0], [3,2]]]")
    (tmp_path / "run.yaml").write_text(
        "map: yard.yaml\nstart: [1, 1]\ngoals: [[5, 1]]\nplanner: {id: maklink, outlines: polygons}"
    )
    spec = graph.simulation(str(tmp_path / "run.yaml"), namespace=new_namespace())[0]
    with Stack([spec], tmp_path) as stack:
        for _ in range(2):  # by the second, it has heard its own map as cells
            goal = ask(stack, "compute_path_to_pose", (5, 1), start=(1, 1))
            assert goal.ending == (SUCCEEDED, 0)
            assert points(goal)[:, 1].max() > 2.2


def test_smoothing_can_be_cancelled(planner):
    busy = ask(planner, "compute_path_to_pose", (2, 2), start=(1, 1), planner_id="endless")
    waiting = planner.send(SmoothPath, "smooth_path", path=path((1, 1), (2, 1), (2, 2)))
    waiting.cancel()
    busy.cancel()
    assert waiting.status == busy.status == CANCELED
