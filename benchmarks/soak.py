"""Long drives of the ordinary robot on real maps, among walkers and doors that open and shut."""

import argparse
import math
import resource
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.common import ROBOTS, print_table
from benchmarks.missions import MAPS, ROBOT, reachable_cells, scenarios
from spherobot_planners import make_planner
from spherobot_planners.arrays import Floats
from spherobot_planners.errors import Lost, TimeLimit
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.polyline import distances_along
from spherobot_sim.movers import Movers
from spherobot_sim.run import Simulation

WALKERS, WALKING_SPEED, DOORS = 6, 1.1, 8
DOOR_PERIOD, SHUT_SHARE, WIDEST_DOOR = 60.0, 0.3, 1.3
HANG = 900.0  # seconds for one goal
HEADER = ["map", "km", "goals", "missed", "false alarms", "hangs", "wall contacts", "at fault"]


def routes(grid: OccupancyGrid, cells: Floats, random: np.random.Generator) -> Iterator[Floats]:
    """Close points along routes between random places, each from where the last ended."""
    planner = make_planner("smooth_astar", grid, robot_radius=ROBOT.radius, safety_margin=0.3)
    here = random.choice(cells)
    while True:
        points = planner.plan(here, here := random.choice(cells)).points
        along = distances_along(points)
        yield np.column_stack([np.interp(np.arange(0, along[-1], 0.5), along, c) for c in points.T])


def walkers(walks: Iterator[Floats], seconds: float) -> Movers:
    rows = []
    for number in range(WALKERS):
        points = next(walks)
        while distances_along(points)[-1] < seconds * WALKING_SPEED:
            points = np.vstack([points, next(walks)])
        # Where one route joins the next, a point may come twice.
        times, kept = np.unique(distances_along(points).round(3) / WALKING_SPEED, return_index=True)
        rows.append(np.column_stack([times, np.full(len(times), number), points[kept]]))
    return Movers(*np.vstack(rows).T)


def doors(grid: OccupancyGrid, walks: Iterator[Floats]) -> list[tuple[Floats, np.ndarray]]:
    """The middle and the cells of a leaf across the narrowest place of each of some routes."""
    found = []
    for points in (next(walks) for _ in range(DOORS)):
        room = grid.clearance_at(points, WIDEST_DOOR)[2:-2]
        if len(room) and room.min() < WIDEST_DOOR / 2:
            before, middle, after = points[room.argmin() + 1 : room.argmin() + 4]
            across = (after - before)[::-1] * (-1, 1) / math.dist(before, after)
            leaf = middle + np.outer(np.linspace(-1, 1, 200), across) * (room.min() + 0.15)
            columns, rows = np.floor(grid.to_cells(leaf[grid.contains(leaf)])).astype(int).T
            cells = np.unique(rows * grid.cells.shape[1] + columns)
            found.append((middle, cells[~grid.blocked.flat[cells]]))
    return found


def measure(name: str, kilometres: float, seed: int) -> list[object]:
    scenario = next(scenarios(name, ROBOT, range(seed, seed + 1), spare=0.1))
    grid, random = scenario.map, np.random.default_rng([seed, 1])
    cells = reachable_cells(grid, ROBOT.radius + 0.1)
    walks = routes(grid, cells, random)
    leaves, people = doors(grid, walks), walkers(walks, 2000 * kilometres)
    phases = random.random(len(leaves))
    simulation = Simulation(replace(scenario, movers=people, imperfections=ROBOTS["ordinary"]))
    navigator, robot, errors, memory = simulation.navigator, simulation.robot, [], []
    while robot.distance < 1000 * kilometres and simulation.time < 5000 * kilometres:
        navigator.start(simulation.time, [random.choice(cells)], time_limit=HANG)
        while navigator.status == "running":
            for (middle, leaf), phase in zip(leaves, phases, strict=True):
                # A door does not shut in the robot's face.
                is_due = (simulation.time / DOOR_PERIOD + phase) % 1 < SHUT_SHARE
                if not is_due or math.dist(middle, robot.pose.point) > 2.0:
                    robot.world._solid.flat[leaf] = is_due
            simulation.decide()
            simulation.advance()
        errors.append(navigator.report.error)
        memory.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
        if errors[-1]:
            print(f"{name}, {simulation.time:.0f} s: {errors[-1]}")
    walls = [contact for contact in robot.contacts if contact.walker is None]
    for contact in walls:
        print(f"{name}: {contact}")
    counts = [
        sum(isinstance(error, kind) for error in errors) for kind in (Exception, Lost, TimeLimit)
    ]
    at_fault = sum(contact.at_fault for contact in robot.contacts) - len(walls)
    growth = round(memory[-1] - memory[0], 1)
    return [
        name,
        round(robot.distance / 1000, 2),
        len(errors),
        *counts,
        len(walls),
        at_fault,
        growth,
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--maps", nargs="+", choices=MAPS, default=MAPS)
    parser.add_argument(
        "--km", type=float, default=3.5, help="in all; each takes over a CPU minute"
    )
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    rows = (measure(name, options.km / len(options.maps), options.seed) for name in options.maps)
    print_table([*HEADER, "peak memory's growth, MB"], rows)


if __name__ == "__main__":
    main()
