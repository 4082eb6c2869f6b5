"""Crossings of 10 m through recorded crowds who do not yield, with and without prediction."""

import argparse
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.common import data_folder, print_table
from spherobot_planners.control.settings import ControllerSettings
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.pose import Goal, Pose
from spherobot_sim.movers import Movers
from spherobot_sim.run import run_scenario
from spherobot_sim.scenario import RunSettings, Scenario

# Seconds in ten frames. ETH's is that of the original annotation, which gives walking speeds.
RECORDINGS = {"ETH": ("biwi_eth.txt", 2 / 3), "Zara": ("crowds_zara01.txt", 0.4)}
LENGTH, TIME_LIMIT = 10.0, 45.0
LEAST_PEOPLE = 3
HEADER = ["crowd", "predict", "crossings", "clean arrivals", "contacts at fault", "all contacts"]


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


def measure(scenarios: list[Scenario], predict: bool) -> np.ndarray:
    """A row for each crossing: arrived, contacts at fault, all contacts, time."""
    rows = []
    for scenario in scenarios:
        result = run_scenario(replace(scenario, controller=ControllerSettings(predict=predict)))
        faults = sum(contact.at_fault for contact in result.contacts)
        rows.append((result.status == "succeeded", faults, len(result.contacts), result.time_s))
    return np.array(rows)


def summary(name: str, predict: bool, rows: np.ndarray) -> list[object]:
    arrived, faults, contacts, times = rows.T
    clean = int(((arrived > 0) & (faults == 0)).sum())
    counts = [len(rows), clean, int(faults.sum()), int(contacts.sum())]
    return [name, "yes" if predict else "no", *counts, float(times[arrived > 0].mean())]


def table(count: int, seed: int, pace: float, modes: list[bool]) -> Iterator[list[object]]:
    groups = {
        f"{crowd} {'across' if across else 'along'}": list(
            crossings(crowd, across, count, seed, pace)
        )
        for crowd in RECORDINGS
        for across in (False, True)
    }
    for predict in modes:
        parts = []
        for name, scenarios in groups.items():
            parts.append(measure(scenarios, predict))
            yield summary(name, predict, parts[-1])
        yield summary("all", predict, np.vstack(parts))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=50, help="crossings of each kind")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--pace", type=float, default=1.0, help="speed up the walkers")
    parser.add_argument("--predict-only", action="store_true")
    options = parser.parse_args()
    modes = [True] if options.predict_only else [True, False]
    print_table([*HEADER, "mean time, s"], table(options.count, options.seed, options.pace, modes))


if __name__ == "__main__":
    main()
