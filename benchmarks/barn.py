"""The BARN worlds, driven with a blank map."""

import argparse
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from benchmarks.common import ROBOTS, add_robot_option, data_folder, print_table
from spherobot_planners.arrays import Floats
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.pose import Goal, Pose
from spherobot_sim.run import run_scenario
from spherobot_sim.scenario import RunSettings, Scenario

ROBOT = RobotProfile(radius=0.267, max_speed=2, max_yaw_rate=3, max_accel=3, max_yaw_accel=6)
CORNER, SIZE = (-5.0, -0.5), (5.5, 14.5)
FINE, COARSE = 0.0125, 0.05


class Outcome(NamedTuple):
    world: int
    through: bool
    collided: bool
    time: float
    score: float
    gap: float


def blank(resolution: float) -> np.ndarray:
    return np.zeros((round(SIZE[1] / resolution), round(SIZE[0] / resolution)), dtype=np.int8)


def true_world(cylinders: Floats, radius: float) -> OccupancyGrid:
    """Blocks every cell that a cylinder touches, so that none is thinner than it should be."""
    cells = blank(FINE)
    around = np.arange(-math.ceil(radius / FINE) - 1, math.ceil(radius / FINE) + 2)
    for x, y in (cylinders - CORNER) / FINE:
        columns, rows = np.meshgrid(int(x) + around, int(y) + around)
        dx, dy = (
            np.maximum(np.abs(offset) - 0.5, 0) for offset in (columns + 0.5 - x, rows + 0.5 - y)
        )
        touched = np.hypot(dx, dy) * FINE < radius - 1e-9
        cells[rows[touched], columns[touched]] = 100
    return OccupancyGrid(cells, FINE, (*CORNER, 0.0))


def scenario(worlds: np.lib.npyio.NpzFile, world: int) -> Scenario:
    return Scenario(
        OccupancyGrid(blank(COARSE), COARSE, (*CORNER, 0.0)),
        Pose(*worlds["start"].tolist()),
        [Goal(*worlds["goal"].tolist())],
        world=true_world(worlds[f"cylinders_{world}"], float(worlds["cylinder_radius"])),
        robot=ROBOT,
        run=RunSettings(time_limit=100, seed=world),
    )


def drive(worlds: np.lib.npyio.NpzFile, index: int, seed: int, robot: str) -> Outcome:
    """By the challenge's rule, the clock runs from 0.1 m off the start to 1 m off the goal."""
    world = int(worlds["world_ids"][index])
    run = replace(scenario(worlds, world), imperfections=ROBOTS[robot])
    result = run_scenario(replace(run, run=replace(run.run, seed=world + 1000 * seed)))
    times, places = result.trajectory[:, 0], result.trajectory[:, 1:3]
    offsets = places[:, None] - worlds[f"cylinders_{world}"]
    gap = (
        np.hypot(offsets[..., 0], offsets[..., 1]).min() - worlds["cylinder_radius"] - ROBOT.radius
    )
    collided = bool(result.contacts or gap < 0)
    near = np.hypot(*(places - worlds["goal"]).T) < 1.0
    time = times[near.argmax()] - times[(np.hypot(*(places - places[0]).T) > 0.1).argmax()]
    through = bool(near.any()) and not collided
    optimal = worlds["path_length"][index] / 2.0
    score = through * optimal / np.clip(time, 2 * optimal, 8 * optimal)
    if not through:
        print(f"world {world}: {'collision' if collided else result.reason}")
    return Outcome(world, through, collided, time, score, float(gap))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=1, help="take only every n-th world")
    parser.add_argument("--seed", type=int, default=0)
    add_robot_option(parser)
    options = parser.parse_args()
    worlds = np.load(data_folder() / "barn" / "barn_worlds.npz")
    indices = range(0, len(worlds["world_ids"]), options.every)
    outcomes = [drive(worlds, index, options.seed, options.robot) for index in indices]
    times = [outcome.time for outcome in outcomes if outcome.through]
    row = [
        len(outcomes),
        len(times),
        sum(outcome.collided for outcome in outcomes),
        float(np.mean([outcome.score for outcome in outcomes])),
        float(np.mean(times)),
        float(max(times)),
        min(outcome.gap for outcome in outcomes),
    ]
    header = ["worlds", "through", "collisions", "mean score", "mean time, s", "longest, s"]
    print_table([*header, "least gap, m"], [row])


if __name__ == "__main__":
    main()
