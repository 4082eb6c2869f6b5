"""Robots that are put in the wrong place, and robots in the right place among moved furniture."""

import argparse
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import ndimage

from benchmarks.common import ROBOTS, print_table
from benchmarks.missions import MAPS, ROBOT, reachable_cells, scenarios
from spherobot_planners.errors import Lost
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.pose import Pose, compose, frame_between
from spherobot_sim.run import Simulation, run_scenario
from spherobot_sim.scenario import Scenario

PATIENCE, LEAST_MOVE, FURNISHED_TIME = 10.0, 2.0, 30.0
HEADER = ["map", "misplaced", "gave up in 10 s", "as lost", "claimed a goal", "contacts"]


def misplaced(scenario: Scenario, true_start: Pose) -> tuple[bool, bool, bool, int]:
    """The localiser says that the robot set off from the scenario's start."""
    simulation = Simulation(replace(scenario, start=true_start))
    navigator, error = simulation.navigator, frame_between(scenario.start, true_start)
    set_pose = navigator.set_pose
    navigator.set_pose = lambda t, *pose: set_pose(t, *compose(error, Pose(*pose)))
    navigator.start(0.0, scenario.goals[:1])
    while navigator.status == "running" and simulation.time < PATIENCE:
        simulation.decide()
        simulation.advance()
    status, is_lost = navigator.status, isinstance(navigator.report.error, Lost)
    return status == "failed", is_lost, status == "succeeded", len(simulation.robot.contacts)


def refurnished(grid: OccupancyGrid, spared: np.ndarray, seed: int) -> OccupancyGrid:
    """Half of all that stands free and is under 2.5 m across is gone, and crates stand about."""
    random, cells = np.random.default_rng(seed), np.where(grid.blocked, 100, 0)
    labels, _ = ndimage.label(grid.blocked, np.ones((3, 3)))
    for label, box in enumerate(ndimage.find_objects(labels), 1):
        if max(labels[box].shape) * grid.resolution < 2.5 and random.random() < 0.5:
            cells[box][labels[box] == label] = 0
    free = np.argwhere(~grid.blocked)
    for row, column in random.choice(free, round(len(free) * grid.resolution**2 / 15)):
        half = np.ceil(random.uniform(0.2, 0.6, 2) / grid.resolution).astype(int)
        if np.hypot(*(spared - grid.to_map((column, row))).T).min() > 1.2:
            low = np.maximum((row, column) - half, 0)
            cells[low[0] : row + half[0], low[1] : column + half[1]] = 100
    return OccupancyGrid(cells, grid.resolution, grid.origin)


def rows(names: list[str], count: int, furnished: int) -> Iterator[list[object]]:
    for name in names:
        runs = [
            replace(scenario, imperfections=ROBOTS["ordinary"])
            for scenario in scenarios(name, ROBOT, range(count), spare=0.1)
        ]
        cells, random = (
            reachable_cells(runs[0].map, ROBOT.radius + 0.1),
            np.random.default_rng(1000),
        )
        outcomes, alarms = [], 0
        for run in runs:
            place = random.choice(cells[np.hypot(*(cells - run.start.point).T) > LEAST_MOVE])
            outcomes.append(
                misplaced(run, Pose(*place.tolist(), random.uniform(-math.pi, math.pi)))
            )
        for run in runs[:furnished]:
            world = refurnished(run.map, np.array([run.start.point]), run.run.seed)
            limited = replace(run.run, time_limit=FURNISHED_TIME)
            result = run_scenario(replace(run, world=world, run=limited), record=False)
            alarms += any(isinstance(miss.error, Lost) for miss in result.missed)
        yield [name, count, *np.sum(outcomes, axis=0).tolist(), f"{alarms} of {furnished}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--maps", nargs="+", choices=MAPS, default=MAPS)
    parser.add_argument("--count", type=int, default=30, help="misplaced robots on each map")
    parser.add_argument("--furnished", type=int, default=4, help="runs among moved furniture")
    options = parser.parse_args()
    print_table([*HEADER, "false alarms"], rows(options.maps, options.count, options.furnished))


if __name__ == "__main__":
    main()
