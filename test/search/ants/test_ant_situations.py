"""The ant planners meet every situation that the A* planners are tested in."""

import inspect

import pytest
from search import test_situations


@pytest.fixture(params=["ant_colony", "regional"])
def planner_id(request):
    return request.param


globals().update(
    (name, test)
    for name, test in vars(test_situations).items()
    if name.startswith("test_") and "planner_id" in inspect.signature(test).parameters
)
# Any change of the grid changes the ants' choices; test_colony_parts.py has their test of threads.
del globals()["test_threads_can_share_a_planner_while_the_grid_changes"]
