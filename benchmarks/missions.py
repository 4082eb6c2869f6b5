"""Five-goal missions on real maps: goals reached, contacts, and simulation speed."""

import argparse
import math
import warnings
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import ndimage

from benchmarks.common import ROBOTS, add_robot_option, map_file, print_table, timed
from spherobot_planners import load_map
from spherobot_planners.control.settings import ControllerSettings
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.pose import Goal, Pose
from spherobot_sim.result import RunResult
from spherobot_sim.run import run_scenario
from spherobot_sim.scenario import RunSettings, Scenario

MAPS = (
    "depot",
    "warehouse",
    "tb3_sandbox",
    "willow",
    "aws_small_house",
    "playground",
    "stata_basement",
)
ROBOT = RobotProfile(radius=0.15, max_speed=1.0)
HEADER = [
    "map",
    "goals reached",
    "contacts",
    "least gap, m",
    "farthest from a goal, m",
    "time, s",
    "mean speed, m/s",
    "x real time",
]


def reachable_cells(grid: OccupancyGrid, radius: float) -> np.ndarray:
    """Centres of the largest region where the body fits, found without our planners."""
    reach = math.ceil(radius / grid.resolution) + 1
    gaps = np.maximum(np.abs(np.arange(-reach, reach + 1)) - 0.5, 0) * grid.resolution
    body = np.hypot(*np.meshgrid(gaps, gaps)) < radius
    regions, _ = ndimage.label(~ndimage.binary_dilation(grid.blocked, body, border_value=1))
    largest = np.bincount(regions[regions > 0]).argmax()
    return grid.to_map(np.argwhere(regions == largest)[:, ::-1] + 0.5)


def scenarios(name: str, robot: RobotProfile, seeds: range, spare: float) -> Iterator[Scenario]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        grid = load_map(map_file(name))
    cells = reachable_cells(grid, robot.radius + spare)
    for seed in seeds:
        random = np.random.default_rng(seed)
        start, *goals = np.column_stack(
            [random.choice(cells, 6), random.uniform(-3, 3, 6)]
        ).tolist()
        run = RunSettings(seed=seed)
        yield Scenario(grid, Pose(*start), [Goal(*goal) for goal in goals], robot=robot, run=run)


def arrival_errors(scenario: Scenario, result: RunResult) -> Iterator[float]:
    """How far the robot truly was from each goal that it said it had reached."""
    for goal, time in result.arrivals.items():
        place = result.trajectory[result.trajectory[:, 0].searchsorted(time), 1:3]
        yield math.dist(place, scenario.goals[goal].point)


def measure(name: str, options: argparse.Namespace) -> list[object]:
    results, cpu, farthest = [], 0.0, 0.0
    robot, controller = (
        replace(ROBOT, max_speed=options.speed),
        ControllerSettings(id=options.controller),
    )
    for scenario in scenarios(name, robot, range(*options.seeds), spare=0.01):
        scenario = replace(scenario, controller=controller, imperfections=ROBOTS[options.robot])
        milliseconds, result = timed(run_scenario, scenario)
        results.append(result)
        cpu += milliseconds / 1000
        farthest = max([farthest, *arrival_errors(scenario, result)])
        for trouble in [*result.missed, *result.contacts]:
            print(f"{name}, seed {scenario.run.seed}: {trouble}")
    simulated = sum(result.time_s for result in results)
    return [
        name,
        f"{sum(len(result.arrivals) for result in results)} of {5 * len(results)}",
        sum(len(result.contacts) for result in results),
        round(min(float(result.clearance.min()) for result in results), 3),
        round(farthest, 3),
        round(simulated),
        round(sum(result.distance_m for result in results) / simulated, 2),
        round(simulated / cpu),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--maps", nargs="+", choices=MAPS, default=MAPS)
    parser.add_argument("--seeds", nargs=2, type=int, default=[0, 10], metavar=("FROM", "TO"))
    parser.add_argument("--controller", default="dwa")
    parser.add_argument("--speed", type=float, default=ROBOT.max_speed, help="m/s")
    add_robot_option(parser)
    options = parser.parse_args()
    print_table(HEADER, (measure(name, options) for name in options.maps))


if __name__ == "__main__":
    main()
