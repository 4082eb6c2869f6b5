"""Five-goal missions of the pendulum sphere, with a heading to reach at every goal."""

import argparse

import numpy as np

from benchmarks.common import print_table
from benchmarks.missions import MAPS, scenarios
from spherobot_planners.robot.profile import PROFILES
from spherobot_sim.run import Simulation

ROBOT = PROFILES["pendulum"]
HEADER = [
    "map",
    "goals reached",
    "contacts",
    "tightest command / turning radius",
    "mean speed, m/s",
]


def measure(name: str, seeds: range, spare: float) -> list[object]:
    reached = contacts = 0
    tightest, distance, time = np.inf, 0.0, 0.0
    for scenario in scenarios(name, ROBOT, seeds, spare):
        simulation = Simulation(scenario)
        navigator = simulation.navigator
        navigator.start(0.0, scenario.goals, seed=0)
        report = navigator.report
        while navigator.status == "running":
            simulation.decide()
            speed, yaw_rate = simulation.command
            if yaw_rate:
                tightest = min(tightest, abs(speed / yaw_rate))
            simulation.advance()
        for miss in report.missed:
            print(f"{name}, seed {scenario.run.seed}, goal {miss.goal}: {miss.reason}")
        reached += len(report.arrivals)
        contacts += len(simulation.robot.contacts)
        distance, time = distance + simulation.robot.distance, time + simulation.time
    ratio = tightest / ROBOT.turning_radius
    return [name, f"{reached} of {5 * len(seeds)}", contacts, ratio, distance / time]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--maps", nargs="+", choices=MAPS, default=["depot", "warehouse"])
    parser.add_argument("--seeds", nargs=2, type=int, default=[0, 10], metavar=("FROM", "TO"))
    parser.add_argument("--spare", type=float, default=0.05, help="least gap at a goal, m")
    options = parser.parse_args()
    seeds = range(*options.seeds)
    print_table(HEADER, (measure(name, seeds, options.spare) for name in options.maps))


if __name__ == "__main__":
    main()
