"""Long drives of the ordinary robot on real maps, among walkers and doors that open and shut."""

import argparse
import math
import mmap
import os
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, islice
from multiprocessing import Pool
from pathlib import Path
from typing import NamedTuple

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
WARM_UP = 0.1  # of a shift, after which memory should be flat


class Shift(NamedTuple):
    km: float
    goals: int
    missed: int
    false_alarms: int
    hangs: int
    recoveries: int
    wall_contacts: int
    contacts_at_fault: int
    other_contacts: int
    worst_arrival_m: float
    memory_growth_mb: float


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
        parts, length = [], 0.0
        while length < seconds * WALKING_SPEED:
            parts.append(next(walks))
            length += distances_along(parts[-1])[-1] if len(parts[-1]) else 0.0
        points = np.vstack(parts)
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


def resident_megabytes() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * mmap.PAGESIZE / 2**20


def drive_shift(name: str, seed: int, seconds: float) -> Shift:
    """One navigator takes random goals, each as soon as it is done with the last."""
    scenario = next(scenarios(name, ROBOT, range(seed, seed + 1), spare=0.1))
    grid, random = scenario.map, np.random.default_rng([seed, 1])
    cells = reachable_cells(grid, ROBOT.radius + 0.1)
    walks = routes(grid, cells, random)
    leaves, people = doors(grid, walks), walkers(walks, seconds + HANG)
    phases = random.random(len(leaves))
    simulation = Simulation(replace(scenario, movers=people, imperfections=ROBOTS["ordinary"]))
    navigator, robot = simulation.navigator, simulation.robot
    goals, errors, recoveries, farthest, warm = 0, [], 0, 0.0, None
    while simulation.time < seconds:
        navigator.start(simulation.time, [goal := random.choice(cells)], time_limit=HANG)
        while navigator.status == "running":
            for (middle, leaf), phase in zip(leaves, phases, strict=True):
                # A door does not shut in the robot's face.
                is_due = (simulation.time / DOOR_PERIOD + phase) % 1 < SHUT_SHARE
                if not is_due or math.dist(middle, robot.pose.point) > 2.0:
                    robot.world._solid.flat[leaf] = is_due
            simulation.decide()
            simulation.advance()
        goals, recoveries = goals + 1, recoveries + navigator.report.recoveries
        if navigator.status == "succeeded":
            farthest = max(farthest, math.dist(goal, robot.pose.point))
        else:
            errors.append(type(navigator.report.error))
            print(f"{name}, seed {seed}, {simulation.time:.0f} s: {navigator.reason}", flush=True)
        if warm is None and simulation.time > WARM_UP * seconds:
            warm = resident_megabytes()
    walls = [contact for contact in robot.contacts if contact.walker is None]
    for contact in walls:
        print(f"{name}, seed {seed}: {contact}", flush=True)
    at_fault = sum(contact.at_fault for contact in robot.contacts) - len(walls)
    return Shift(
        km=robot.distance / 1000,
        goals=goals,
        missed=len(errors),
        false_alarms=errors.count(Lost),
        hangs=errors.count(TimeLimit),
        recoveries=recoveries,
        wall_contacts=len(walls),
        contacts_at_fault=at_fault,
        other_contacts=len(robot.contacts) - len(walls) - at_fault,
        worst_arrival_m=farthest,
        memory_growth_mb=resident_megabytes() - warm,
    )


def total(shifts: list[Shift]) -> Shift:
    *counts, arrivals, growths = zip(*shifts, strict=True)
    return Shift(*map(sum, counts), max(arrivals), max(growths))


def table(options: argparse.Namespace) -> Iterator[list[object]]:
    """The maps take turns, each round with the next seed, until the distance has been driven."""
    turns = ((name, seed) for seed in count(options.seed) for name in options.maps)
    done: dict[str, list[Shift]] = {}
    running, km = deque(), 0.0
    # A new process for each shift, or it would grow into what the last one freed.
    with Pool(options.jobs, maxtasksperchild=1) as pool:
        while km < options.km:
            for turn in islice(turns, 2 * options.jobs - len(running)):
                running.append((turn, pool.apply_async(drive_shift, (*turn, 3600 * options.hours))))
            (name, seed), result = running.popleft()
            done.setdefault(name, []).append(shift := result.get())
            km += shift.km
            yield [name, seed, *shift]
    yield from ([name, "all", *total(shifts)] for name, shifts in done.items())
    yield ["all", "all", *total([total(shifts) for shifts in done.values()])]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--maps", nargs="+", choices=MAPS, default=MAPS)
    parser.add_argument("--km", type=float, default=7.0, help="in all; each takes a CPU minute")
    parser.add_argument("--hours", type=float, default=0.5, help="simulated, of each shift")
    parser.add_argument("--seed", type=int, default=0, help="of the first round")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="shifts at once")
    header = [field.replace("_", " ") for field in Shift._fields]
    print_table(["map", "seed", *header], table(parser.parse_args()))


if __name__ == "__main__":
    main()
