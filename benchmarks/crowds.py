"""Crossings of 10 m through recorded crowds who do not yield, with and without prediction."""

import argparse
from collections.abc import Callable, Iterator
from dataclasses import replace
from unittest import mock

import numpy as np

from benchmarks.common import ROBOTS, add_robot_option, data_folder, print_table
from spherobot_planners.control.settings import ControllerSettings
from spherobot_planners.perception.mover import Mover
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.pose import Goal, Pose
from spherobot_sim.movers import Movers
from spherobot_sim.run import run_scenario
from spherobot_sim.scenario import RunSettings, Scenario

# Seconds in ten frames. ETH's is that of the original annotation, which gives walking speeds.
RECORDINGS = {"ETH": ("biwi_eth.txt", 2 / 3), "Zara": ("crowds_zara01.txt", 0.4)}
LENGTH, TIME_LIMIT = 10.0, 45.0
LEAST_PEOPLE = 3
HEADER = ["crowd", "people", "crossings", "clean arrivals", "contacts at fault", "other contacts"]
MODES = ("predicted", "still", "untracked")


def crossings(crowd: str, across: bool, count: int, seed: int, pace: float) -> Iterator[Scenario]:
    """Through the middle of the scene, at random moments when people are about to be on the way."""
    file, interval = RECORDINGS[crowd]
    frames, ids, x, y = np.loadtxt(data_folder() / "pedestrians" / file).T
    times, places = frames * (interval / pace) / 10, np.column_stack([x, y])
    middle = np.median(places, axis=0)
    flow = np.linalg.svd(places - middle, full_matrices=False)[2][0]
    blank = OccupancyGrid(np.zeros((400, 400)), 0.05, (*(middle - 10), 0.0))
    random = np.random.default_rng([seed, across])
    while count:
        began = random.uniform(times.min(), times.max() - TIME_LIMIT)
        way = (flow[::-1] * (-1, 1) if across else flow) * random.choice([-1, 1])
        aside = way[::-1] * (-1, 1)
        centre = middle + aside * random.uniform(-1.5, 1.5)
        start, goal = centre - way * LENGTH / 2, centre + way * LENGTH / 2
        soon = (times > began) & (times < began + LENGTH)
        on_the_way = np.abs((places - centre) @ np.array([way, aside]).T) < (LENGTH / 2, 2.0)
        movers = Movers(times - began, ids, x, y, 0.25)
        room = np.hypot(*(movers.at(0.0)[:, 1:3] - start).T).min(initial=np.inf)
        if len(set(ids[soon & on_the_way.all(axis=1)])) >= LEAST_PEOPLE and room > 1.0:
            count -= 1
            pose = Pose(*start.tolist(), float(np.arctan2(way[1], way[0])))
            run = RunSettings(time_limit=TIME_LIMIT, seed=count)
            yield Scenario(blank, pose, [Goal(*goal.tolist())], movers=movers, run=run)


def standing_still(mover: Mover, frame: Pose, placed: Callable = Mover.placed) -> Mover:
    """The baseline: the same tracks, margins and evasive moves, but nobody is expected to move."""
    return placed(mover, frame)._replace(vx=0.0, vy=0.0)


def measure(scenarios: list[Scenario], mode: str) -> np.ndarray:
    """A row for each crossing: arrived, contacts at fault, other contacts, time."""
    rows, controller = [], ControllerSettings(predict=mode != "untracked")
    with mock.patch.object(Mover, "placed", standing_still if mode == "still" else Mover.placed):
        for scenario in scenarios:
            result = run_scenario(replace(scenario, controller=controller), record=False)
            faults = sum(contact.at_fault for contact in result.contacts)
            others = len(result.contacts) - faults
            rows.append((result.status == "succeeded", faults, others, result.time_s))
    return np.array(rows)


def summary(name: str, mode: str, rows: np.ndarray) -> list[object]:
    arrived, faults, others, times = rows.T
    clean = int(((arrived > 0) & (faults == 0)).sum())
    counts = [len(rows), clean, int(faults.sum()), int(others.sum())]
    return [name, mode, *counts, round(float(times[arrived > 0].mean()), 1)]


def table(options: argparse.Namespace) -> Iterator[list[object]]:
    flaws = replace(ROBOTS[options.robot], legs=options.legs)
    groups = {
        f"{crowd} {'across' if across else 'along'}": [
            replace(scenario, imperfections=flaws)
            for scenario in crossings(crowd, across, options.count, options.seed, options.pace)
        ]
        for crowd in RECORDINGS
        for across in (False, True)
    }
    for mode in options.people:
        parts = []
        for name, scenarios in groups.items():
            parts.append(measure(scenarios, mode))
            yield summary(name, mode, parts[-1])
        yield summary("all", mode, np.vstack(parts))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=50, help="crossings of each kind")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--pace", type=float, default=1.0, help="speed up the walkers")
    parser.add_argument("--people", nargs="+", choices=MODES, default=MODES[:2])
    parser.add_argument("--legs", action="store_true", help="the lidar sees two legs of each")
    add_robot_option(parser)
    print_table([*HEADER, "mean time, s"], table(parser.parse_args()))


if __name__ == "__main__":
    main()
