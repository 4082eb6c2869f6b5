"""How time and memory grow at ten times the cells, goals or walkers."""

import math
import tracemalloc
from collections.abc import Callable

import numpy as np

from benchmarks.common import print_table, timed
from spherobot_planners import make_planner
from spherobot_planners.tour.planning import plan_tour
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.pose import Goal, Pose
from spherobot_sim.movers import Movers
from spherobot_sim.run import run_scenario
from spherobot_sim.scenario import RunSettings, Scenario

Job = Callable[[], object]


def cluttered(cells: int) -> OccupancyGrid:
    """A square map with the same density of boxes at any size, and a free rim."""
    side = math.isqrt(cells)
    grid, random = np.zeros((side, side), dtype=np.int8), np.random.default_rng(0)
    boxes = random.integers((30, 30, 4, 4), (side - 60, side - 60, 30, 30), (cells // 2000, 4))
    for row, column, height, width in boxes:
        grid[row : row + height, column : column + width] = 100
    return OccupancyGrid(grid, 0.05)


def crossing(cells: int) -> Job:
    grid, far = cluttered(cells), math.isqrt(cells) * 0.05 - 0.6
    return lambda: make_planner("smooth_astar", grid.copy()).plan((0.6, 0.6), (far, far))


def tour(goals: int) -> Job:
    grid = cluttered(1_000_000)
    places = np.random.default_rng(0).uniform(1, 49, (3 * goals, 2))
    places = places[grid.clearance_at(places) > 0.3][:goals].tolist()
    planner = make_planner("smooth_astar", grid)
    return lambda: plan_tour(planner, (0.6, 0.6), places)


def crowd(walkers: int) -> Job:
    x, y = np.random.default_rng(0).uniform(1, 29, (2, 2, walkers))
    x[1], y[1] = (x[0] + x[1]) / 2, (y[0] + y[1]) / 2
    ids = np.tile(np.arange(walkers), 2)
    movers = Movers(np.repeat([0.0, 10.0], walkers), ids, x.ravel(), y.ravel())
    blank, run = OccupancyGrid(np.zeros((600, 600)), 0.05), RunSettings(time_limit=10)
    return lambda: run_scenario(
        Scenario(blank, Pose(8, 15), [Goal(28, 15)], movers=movers, run=run)
    )


def measure(name: str, make: Callable[[int], Job], size: int) -> list[object]:
    """Memory is the peak of Python's and numpy's allocations, which misses the kernels' queues."""
    job = make(size)
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return [name, f"{size:,}", round(timed(job)[0]), round(peak, 1)]


def main() -> None:
    jobs = [
        ("cells: prepare, and plan corner to corner", crossing, 2_000_000),
        ("goals: a tour on 1000 x 1000 cells", tour, 50),
        ("walkers: 10 s of simulation", crowd, 20),
    ]
    for _, make, size in jobs:
        make(size // 10)()  # imports are not part of the job
    rows = (measure(name, make, size * times) for name, make, size in jobs for times in (1, 10))
    print_table(["job", "size", "CPU ms", "peak MB"], rows)


if __name__ == "__main__":
    main()
