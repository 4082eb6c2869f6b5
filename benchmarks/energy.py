"""Planning by energy: what it saves, how fast it is, and whether the simulator's meter agrees."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from tempfile import TemporaryDirectory

import numpy as np
from scipy.sparse.csgraph import dijkstra

from benchmarks.common import data_folder, peak_megabytes, print_table, timed
from benchmarks.energy_reference import REAL_TERRAINS, hills, step_graph, usable_cells
from spherobot_planners import load_terrain, make_planner
from spherobot_planners.arrays import Floats
from spherobot_planners.errors import PlanningError
from spherobot_planners.robot.profile import PROFILES
from spherobot_planners.world.pose import Goal, Pose
from spherobot_planners.world.terrain import Terrain
from spherobot_sim.ground import terrain_fields
from spherobot_sim.run import run_scenario
from spherobot_sim.scenario import Scenario

Row = list[object]
PAIRS, QUERIES, MISSIONS = 200, 15, 3
_ANSWERING = """
import sys, numpy as np
from spherobot_planners import load_terrain, make_planner
planner = make_planner("energy_astar", load_terrain(sys.argv[1], cell_size=1))
for ends in np.load(sys.argv[2]):
    planner.plan(*ends)
"""


def real_terrains() -> Iterator[tuple[str, Terrain]]:
    for name in REAL_TERRAINS:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            terrain = load_terrain(data_folder() / "terrain" / name)
        yield name, terrain


def pairs(terrain: Terrain, least: float, most: float = np.inf) -> Iterator[Floats]:
    """Random centres, `least` to `most` cells apart, with a path from the first to the second."""
    cells, random = np.argwhere(~terrain.blocked(30))[:, ::-1], np.random.default_rng(0)
    planner = make_planner("energy_astar", terrain)
    while True:
        ends = cells[random.integers(len(cells), size=2)]
        if least <= np.hypot(*(ends[1] - ends[0])) <= most:
            try:
                yield planner.plan(*terrain.to_map(ends + 0.5)).points[[0, -1]]
            except PlanningError:
                continue


def trade(terrain: Terrain, queries: Iterator[Floats], count: int) -> list[tuple[float, float]]:
    """Per cent of energy saved and of length added, against the shortest path."""
    planners = [make_planner("energy_astar", terrain, energy_weight=weight) for weight in (0, 1)]
    trades = []
    for ends in islice(queries, count):
        short, thrifty = (planner.plan(*ends) for planner in planners)
        trades.append(
            (100 * (1 - thrifty.energy / short.energy), 100 * (thrifty.length / short.length - 1))
        )
    return trades


def savings() -> Iterator[Row]:
    def row(name: str, trades: list[tuple[float, float]]) -> Row:
        spreads = np.percentile(trades, [10, 50, 90, 100], axis=0).T
        means = np.mean(trades, axis=0)
        texts = (" / ".join(f"{value:.1f}" for value in spread) for spread in spreads)
        return [name, *texts, "{:.1f} for {:.1f}".format(*means)]

    for name, terrain in real_terrains():
        yield row(name, trade(terrain, pairs(terrain, max(terrain.heights.shape) / 4), PAIRS))
    for slope in (0.15, 0.3):
        trades = []
        for seed in range(PAIRS):
            heights = hills((30, 30), 2.5, slope, seed)
            heights[4:10, 8:16] += 3  # the paper's map has a raised block
            with suppress(PlanningError):
                trades += trade(Terrain(heights, 1.0), iter([[(2.5, 27.5), (28.5, 8.5)]]), 1)
        yield row(f"30 x 30, gradient {slope} ({len(trades)} maps)", trades)


def speed() -> Iterator[Row]:
    for width, slope in ((40, 0.1), (15, 0.25), (4, 0.35)):
        terrain = Terrain(hills((1000, 1000), width, slope, 0), 1.0)
        graph = step_graph(terrain.heights, (1, 1), usable_cells(terrain.heights, (1, 1), 30), 1)
        preparing, planner = timed(make_planner, "energy_astar", terrain)
        times, error = [], 0.0
        queries = list(islice(pairs(terrain, 250), QUERIES))
        for ends in queries:
            start, goal = (int(y) * 1000 + int(x) for x, y in ends)
            ours, path = timed(planner.plan, *ends)
            theirs, costs = timed(dijkstra, graph, indices=start)
            times.append((ours, theirs))
            error = max(error, abs((path.energy + path.length) / costs[goal] - 1))
        ours, theirs = np.median(times, axis=0)
        memory = _memory(terrain, queries)
        yield [f"{width}, {slope}", preparing, ours, theirs, theirs / ours, memory, error]


def _memory(terrain: Terrain, queries: list[Floats]) -> float:
    """Of a whole process that loads the terrain and answers the queries."""
    with TemporaryDirectory() as folder:
        files = [f"{folder}/heights.npy", f"{folder}/queries.npy"]
        np.save(files[0], terrain.heights[::-1])
        np.save(files[1], queries)
        return peak_megabytes(_ANSWERING, *files)


def metering() -> Iterator[Row]:
    """Metered energy against the path's own figure, and against the mission's estimate."""
    for name, terrain in real_terrains():
        cells = max(min(100 / max(terrain.cell_size), 30), 3)
        planner = make_planner("energy_astar", terrain)
        fields = {"robot": PROFILES["pendulum"], "planner": "energy_astar"} | terrain_fields(
            terrain
        )
        arrived, metres, errors = 0, 0.0, []
        for start, goal in islice(pairs(terrain, cells, 1.3 * cells), MISSIONS):
            run = run_scenario(Scenario(start=Pose(*start), goals=[Goal(*goal)], **fields))
            arrived += run.status == "succeeded" and not run.contacts
            metres += run.distance_m
            figures = np.array([planner.plan(start, goal).energy, run.energy.planned])
            errors.append(100 * (run.energy.used[-1] / figures - 1))
        texts = (", ".join(f"{error:+.1f}" for error in column) for column in np.transpose(errors))
        yield [name, arrived, round(metres), *texts]


def curvature() -> Iterator[Row]:
    """What the surface between centres adds to a path's energy, over many more pairs."""
    for name, terrain in real_terrains():
        planner = make_planner("energy_astar", terrain)
        queries = islice(pairs(terrain, max(terrain.heights.shape) / 4), PAIRS)
        paths = [planner.plan(*ends) for ends in queries]
        added = [100 * (planner.surface_energy(path.points) / path.energy - 1) for path in paths]
        yield [name, f"{np.median(added):+.1f}", f"{max(added):+.1f}", sum(np.abs(added) > 10)]


def any_angle() -> Iterator[Row]:
    """The energy of smooth_astar's path over that of energy_astar's, both on the surface."""
    for name, terrain in real_terrains():
        thrifty, smooth = (make_planner(kind, terrain) for kind in ("energy_astar", "smooth_astar"))
        added = []
        for ends in islice(pairs(terrain, max(terrain.heights.shape) / 4), PAIRS):
            with suppress(PlanningError):
                ours = thrifty.surface_energy(thrifty.plan(*ends).points)
                added.append(100 * (smooth.plan(*ends).energy / ours - 1))
        spread = " / ".join(f"{value:+.1f}" for value in np.percentile(added, [10, 50, 90]))
        yield [name, len(added), spread]


TABLES = {
    "savings": (savings, ["terrain", "energy saved, %", "length added, %", "means, %"]),
    "speed": (
        speed,
        ["hills", "preparing, ms", "query, ms", "scipy, ms", "ratio", "peak MB", "cost error"],
    ),
    "metering": (metering, ["terrain", "arrived", "metres", "over path, %", "over estimate, %"]),
    "any_angle": (any_angle, ["terrain", "pairs", "smooth_astar's energy, %"]),
    "curvature": (curvature, ["terrain", "median, %", "most, %", "pairs over 10 %"]),
}


def main() -> None:
    for name in [word for word in sys.argv[1:] if word in TABLES] or TABLES:
        rows, header = TABLES[name]
        print_table(header, rows())


if __name__ == "__main__":
    main()
