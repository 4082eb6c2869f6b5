"""Planning by energy: what it saves, how fast it is, and whether the simulator's meter agrees."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra

import spherobot_bringup
from benchmarks.common import data_folder, map_file, peak_megabytes, print_table, timed
from benchmarks.energy_reference import (
    REAL_TERRAINS,
    fan_graph,
    hills,
    on_surface,
    step_graph,
    usable_cells,
)
from spherobot_planners import load_map, load_terrain, make_planner
from spherobot_planners.arrays import Floats
from spherobot_planners.errors import PlanningError
from spherobot_planners.robot.profile import PROFILES
from spherobot_planners.world.pose import Goal, Pose
from spherobot_planners.world.terrain import Terrain
from spherobot_sim.ground import terrain_fields
from spherobot_sim.run import run_scenario
from spherobot_sim.scenario import Scenario

Row = list[object]
PAIRS, QUERIES, MISSIONS = 200, 15, 5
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


def pairs(terrain: Terrain, least: float, most: float = np.inf, seed: int = 0) -> Iterator[Floats]:
    """Random centres, `least` to `most` cells apart, with a path from the first to the second."""
    cells, random = np.argwhere(~terrain.blocked(30))[:, ::-1], np.random.default_rng(seed)
    planner = make_planner("energy_astar", terrain)
    while True:
        ends = cells[random.integers(len(cells), size=2)]
        if least <= np.hypot(*(ends[1] - ends[0])) <= most:
            try:
                yield planner.plan(*terrain.to_map(ends + 0.5)).points[[0, -1]]
            except PlanningError:
                continue


def trade(name: str, terrain: Terrain, queries: Iterator[Floats]) -> list[tuple[float, float]]:
    """Per cent of energy saved and of length added, against the shortest path."""
    planners = [make_planner(name, terrain, energy_weight=weight) for weight in (0, 1)]
    trades = []
    for ends in queries:
        short, thrifty = (planner.plan(*ends) for planner in planners)
        trades.append(
            (100 * (1 - thrifty.energy / short.energy), 100 * (thrifty.length / short.length - 1))
        )
    return trades


def savings(planner: str) -> Iterator[Row]:
    def row(name: str, trades: list[tuple[float, float]]) -> Row:
        spreads = np.percentile(trades, [10, 50, 90, 100], axis=0).T
        means = np.mean(trades, axis=0)
        texts = (" / ".join(f"{value:.1f}" for value in spread) for spread in spreads)
        return [name, *texts, "{:.1f} for {:.1f}".format(*means)]

    for name, terrain in real_terrains():
        queries = islice(pairs(terrain, max(terrain.heights.shape) / 4), PAIRS)
        yield row(name, trade(planner, terrain, queries))
    for slope in (0.15, 0.3):
        trades = []
        for seed in range(PAIRS):
            heights = hills((30, 30), 2.5, slope, seed)
            heights[4:10, 8:16] += 3  # the paper's map has a raised block
            with suppress(PlanningError):
                trades += trade(planner, Terrain(heights, 1.0), iter([[(2.5, 27.5), (28.5, 8.5)]]))
        yield row(f"30 x 30, gradient {slope} ({len(trades)} maps)", trades)


def speed() -> Iterator[Row]:
    for width, slope in ((40, 0.1), (15, 0.25), (4, 0.35)):
        terrain = Terrain(hills((1000, 1000), width, slope, 0), 1.0)
        graph = step_graph(terrain.heights, (1, 1), usable_cells(terrain.heights, (1, 1), 30), 1)
        preparing, planner = timed(make_planner, "energy_astar", terrain)
        smooth, times, error = make_planner("smooth_energy", terrain), [], 0.0
        queries = list(islice(pairs(terrain, 250), QUERIES))
        for ends in queries:
            start, goal = (int(y) * 1000 + int(x) for x, y in ends)
            ours, path = timed(planner.plan, *ends)
            theirs, costs = timed(dijkstra, graph, indices=start)
            times.append((ours, theirs, timed(smooth.plan, *ends)[0]))
            error = max(error, abs((path.energy + path.length) / costs[goal] - 1))
        ours, theirs, smoothly = np.median(times, axis=0)
        memory = _memory(terrain, queries)
        yield [f"{width}, {slope}", preparing, ours, theirs, smoothly, memory, error]


def _memory(terrain: Terrain, queries: list[Floats]) -> float:
    """Of a whole process that loads the terrain and answers the queries."""
    with TemporaryDirectory() as folder:
        files = [f"{folder}/heights.npy", f"{folder}/queries.npy"]
        np.save(files[0], terrain.heights[::-1])
        np.save(files[1], queries)
        return peak_megabytes(_ANSWERING, *files)


def metering() -> Iterator[Row]:
    """Metered energy against the path's own, for a robot that faces along it, or else east."""
    for name, terrain in real_terrains():
        cells = max(min(100 / max(terrain.cell_size), 30), 3)
        planner = make_planner("smooth_energy", terrain)
        fields = {"robot": PROFILES["pendulum"], "planner": "smooth_energy"} | terrain_fields(
            terrain
        )
        arrived, metres, errors = 0, 0.0, []
        for start, goal in islice(pairs(terrain, cells, 1.3 * cells), MISSIONS):
            path = planner.plan(start, goal)
            for yaw in (np.arctan2(*(path.points[1] - start)[::-1]), 0.0):
                run = run_scenario(Scenario(start=Pose(*start, yaw), goals=[Goal(*goal)], **fields))
                arrived += run.status == "succeeded" and not run.contacts
                errors.append(100 * (run.energy.used[-1] / path.energy - 1))
            metres += path.length
        texts = (", ".join(f"{error:+.1f}" for error in errors[first::2]) for first in (0, 1))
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
    """smooth_energy against its peers, each costed on the surface by the reference's own code."""
    for name, terrain in real_terrains():
        heights, size = terrain.heights, terrain.cell_size
        graph = fan_graph(heights, size, usable_cells(heights, size, 30), 1)
        kinds = "smooth_energy", "energy_astar", "smooth_astar"
        planners, rows = [make_planner(kind, terrain) for kind in kinds], []
        for ends in islice(pairs(terrain, 3, seed=1), PAIRS):
            times, costs = np.full((2, 3), np.inf)
            for i, planner in enumerate(planners):
                with suppress(PlanningError):  # smooth_astar also keeps off ledges
                    times[i], path = timed(planner.plan, *ends)
                    costs[i] = sum(on_surface(heights, size, terrain.to_cells(path.points))[:2])
            start, goal = terrain.to_cells(ends).astype(int) @ (1, heights.shape[1])
            peers = np.array([costs[1:].min(), dijkstra(graph, indices=start)[goal]])
            rows.append([*100 * (costs[0] / peers - 1), *times[:2]])
        better, fan, ours, theirs = np.transpose(rows)
        spreads = (f"{over.mean():+.2f} / {over.max():+.2f}" for over in (better, fan))
        ratios = f"{ours.sum() / theirs.sum():.1f} / {np.percentile(ours / theirs, 95):.1f}"
        yield [name, *spreads, ours.mean(), ratios]


def zones() -> Iterator[Row]:
    """Planning time with 20 random zones, a quarter of each kind, for the bundled amphibian."""
    robot = Path(spherobot_bringup.__file__).parent / "examples" / "amphibian.yaml"
    rules = [{"keep_out": True}, *({"surface": kind} for kind in ("water", "sand", "grass"))]
    worlds = [("depot", load_map(map_file("depot"))), *list(real_terrains())[3:]]
    for name, world in worlds:
        random, size = np.random.default_rng(0), world.to_cells(world.corners[2])
        spots = (random.random((20, 1, 2)) + random.uniform(-0.08, 0.08, (20, 6, 2))) * size
        hulls = shapely.convex_hull(shapely.multipoints(world.to_map(spots)))
        drawn = [
            {"points": shapely.get_coordinates(h), **rules[i % 4]} for i, h in enumerate(hulls)
        ]
        queries, row = world.to_map(random.random((QUERIES, 2, 2)) * size), [name]
        for kind in ("smooth_energy", "smooth_astar"):
            planner, times = make_planner(kind, world, zones=drawn, robot=robot), []
            for ends in queries:
                with suppress(PlanningError):
                    times.append(timed(planner.plan, *ends)[0])
            row.append(f"{np.median(times):.0f} / {max(times):.0f} ({len(times)})")
        yield row


_SAVINGS = ["terrain", "energy saved, %", "length added, %", "means, %"]
TABLES = {
    "savings": (partial(savings, "smooth_energy"), _SAVINGS),
    "paper": (partial(savings, "energy_astar"), _SAVINGS),
    "speed": (
        speed,
        ["hills", "preparing, ms", "query, ms", "scipy, ms", "smooth, ms", "peak MB", "cost error"],
    ),
    "metering": (metering, ["terrain", "arrived", "metres", "facing on, %", "facing east, %"]),
    "any_angle": (
        any_angle,
        ["terrain", "over the better, %", "over 32 directions, %", "ms", "time ratio"],
    ),
    "zones": (zones, ["world", "smooth_energy, ms", "smooth_astar, ms"]),
    "curvature": (curvature, ["terrain", "median, %", "most, %", "pairs over 10 %"]),
}


def main() -> None:
    for name in [word for word in sys.argv[1:] if word in TABLES] or TABLES:
        rows, header = TABLES[name]
        print_table(header, rows())


if __name__ == "__main__":
    main()
