import subprocess
import sys

import numpy as np
import pytest
from manual import install

from spherobot_planners import InputError, make_planner
from spherobot_planners.errors import UnknownPlanner
from spherobot_planners.search.registry import PLANNERS
from spherobot_planners.world.grid import OccupancyGrid

OPEN = OccupancyGrid(np.zeros((5, 5)), 1.0)


def test_an_unknown_planner_gets_a_suggestion():
    with pytest.raises(UnknownPlanner, match="did you mean 'smooth_astar'"):
        make_planner("smoth_astar", OPEN)


@pytest.mark.parametrize("settings", [{"robot_radios": 1}, {"robot_radius": -1}])
def test_a_bad_setting_is_named(settings):
    with pytest.raises(InputError, match="robot_radius"):
        make_planner("astar", OPEN, **settings)


def test_a_file_name_in_place_of_a_map_is_refused():
    with pytest.raises(InputError, match="load_map"):
        make_planner("astar", "depot.yaml")


@pytest.mark.parametrize("goal", [(np.nan, 1), (1, np.inf), (1,), "12", None, np.ones((2, 2))])
def test_a_goal_that_is_not_two_finite_numbers_is_refused(goal):
    with pytest.raises(InputError, match="goal"):
        make_planner("astar", OPEN).plan((1, 1), goal)


def test_another_package_can_register_a_planner(tmp_path, monkeypatch):
    entries = (
        "[spherobot.planners]\nmine = spherobot_planners.search.grid.astar:AStar\n"
        "lost = nowhere:Lost\n"
    )
    install(tmp_path, "extra", "", entries)
    monkeypatch.syspath_prepend(tmp_path)
    assert {"astar", "mine"} <= set(PLANNERS.ids())
    assert make_planner("mine", OPEN).plan((0.5, 0.5), (3.5, 0.5)).length == 3
    with pytest.raises(InputError, match="'lost' cannot be loaded"):
        make_planner("lost", OPEN)


def test_planning_imports_no_heavy_library():
    script = (
        "import sys; from spherobot_planners import make_planner;"
        "from spherobot_planners.world.grid import OccupancyGrid;"
        "make_planner('smooth_astar', OccupancyGrid([[0, 0]], 1)).plan((0.5, 0.5), (1.5, 0.5));"
        "print(*{'scipy', 'shapely', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == ""
