"""Random queries for the benchmarks of the ant planners."""

import contextlib

import numpy as np

from benchmarks.common import timed
from spherobot_planners import PlanningError


def reachable_pairs(planner, count):
    """Random ends where the robot fits, each with the planner's time and path."""
    grid, rng = planner.world, np.random.default_rng(0)
    cells = np.argwhere(~grid.blocked)[:, ::-1]
    while count:
        ends = grid.to_map(rng.choice(cells, 2) + rng.random((2, 2)))
        with contextlib.suppress(PlanningError):
            if grid.is_clear(ends[0], planner.settings.robot_radius):
                yield ends, *timed(planner.plan, *ends)
                count -= 1
