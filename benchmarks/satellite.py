"""Missions on real terrain by satellite fixes alone, with an unknown first heading and outages."""

import argparse
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.common import data_folder, print_table
from benchmarks.energy_reference import REAL_TERRAINS
from benchmarks.missions import arrival_errors
from spherobot_planners import load_terrain
from spherobot_planners.robot.profile import PROFILES
from spherobot_planners.search.registry import DEFAULT_TERRAIN_PLANNER
from spherobot_planners.world.earth import Georeference
from spherobot_planners.world.pose import Goal, Pose
from spherobot_sim.ground import terrain_fields
from spherobot_sim.run import run_scenario
from spherobot_sim.scenario import Scenario
from spherobot_sim.settings import ORDINARY, ReceiverSettings, RunSettings

GOALS, NEIGHBOURHOOD, SPARE, NEAR = 5, 30.0, 4.0, 3.0
HEADER = ["terrain", "reached", "within 3 m", "mean error, m", "worst, m", "contacts", "time, s"]


def missions(name: str, seeds: range, simulator: str, robot: str) -> Iterator[Scenario]:
    """Goals lie within 30 m each way of the start, and at least 4 m from blocked ground."""
    terrain = load_terrain(data_folder() / "terrain" / name)
    terrain.georeference = terrain.georeference or Georeference.at_datum([45.0, 7.0]).shifted(
        *-np.array(terrain.origin.point)
    )
    fields = terrain_fields(terrain)
    grid = fields["map"]
    for seed in seeds:
        random = np.random.default_rng(seed)
        anywhere = grid.to_map(random.uniform(0, grid.cells.shape[::-1], (500, 2)))
        start = anywhere[grid.clearance_at(anywhere, 2 * SPARE) > SPARE][0]
        places = start + random.uniform(-NEIGHBOURHOOD, NEIGHBOURHOOD, (500, 2))
        yield Scenario(
            start=Pose(*start.tolist(), random.uniform(-math.pi, math.pi)),
            goals=[
                Goal(*place)
                for place in places[grid.clearance_at(places, 2 * SPARE) > SPARE][:GOALS].tolist()
            ],
            robot=PROFILES[robot],
            planner=DEFAULT_TERRAIN_PLANNER,
            imperfections=replace(ORDINARY, drift=0.02),
            gnss=ReceiverSettings(rate=(1, 5, 2)[seed % 3], outage=10, outliers=0.02),
            run=RunSettings(seed=seed, simulator=simulator),
            **fields,
        )


def measure(name: str, options: argparse.Namespace) -> list[object]:
    errors, asked, contacts, time = [], 0, 0, 0.0
    for scenario in missions(name, range(*options.seeds), options.simulator, options.robot):
        result = run_scenario(scenario)
        errors += arrival_errors(scenario, result)
        for miss in result.missed:
            print(f"{name}, seed {scenario.run.seed}, goal {miss.goal}: {miss.reason}")
        asked, contacts = asked + len(scenario.goals), contacts + len(result.contacts)
        time += result.time_s
    spread = [round(float(f(errors or [math.nan])), 2) for f in (np.mean, np.max)]
    near = sum(error < NEAR for error in errors)
    return [name, f"{len(errors)} of {asked}", near, *spread, contacts, round(time)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--terrains", nargs="+", choices=REAL_TERRAINS, default=REAL_TERRAINS)
    parser.add_argument("--seeds", nargs=2, type=int, default=[0, 2], metavar=("FROM", "TO"))
    parser.add_argument("--simulator", choices=("planar", "mujoco"), default="planar")
    parser.add_argument("--robot", choices=PROFILES, default="wheeled")
    options = parser.parse_args()
    print_table(HEADER, (measure(name, options) for name in options.terrains))


if __name__ == "__main__":
    main()
