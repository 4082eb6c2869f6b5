"""MAKLINK in its paper's arena, among random polygons, and on real maps beside smooth_astar."""

import contextlib
import warnings

import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra

from benchmarks.common import map_file, print_table, timed
from benchmarks.pairs import reachable_pairs
from spherobot_planners import PlanningError, load_map, make_planner
from spherobot_planners.world.polygons import PolygonWorld

ARENA = (
    ((50, 160), (40, 140), (60, 120), (80, 140)),
    ((100, 160), (180, 160), (140, 100)),
    ((50, 80), (50, 40), (80, 30), (80, 80)),
    ((140, 60), (120, 40), (170, 40)),
)
TRIPS = {((10, 10), (190, 190)): 268.730, ((20, 180), (180, 20)): 229.008}
POINT = {"robot_radius": 0, "safety_margin": 0}
SEEDS = 100
PAPER = {"corridors": 1, "stations": 1, "look_ahead": False, "splicing": False}
VARIANTS = {
    "default": {},
    "default, no negative feedback": {"negative_feedback": False},
    "default, no pheromone": {"pheromone": False},
    "paper": PAPER,
    "paper, no negative feedback": PAPER | {"negative_feedback": False},
    "paper, fixed evaporation": PAPER | {"adaptive_evaporation": False},
    "paper, neither": PAPER | {"negative_feedback": False, "adaptive_evaporation": False},
    "paper, no pheromone": PAPER | {"pheromone": False},
}
PAIR_COUNTS = {
    "depot": 100,
    "aws_small_house": 100,
    "willow": 100,
    "warehouse": 20,
    "stata_basement": 20,
    "100by100_20": 20,
    "maze512-8-0": 10,
    "random512-20-0": 10,
}


def mean_and_error(values):
    return f"{np.mean(values):.3f} ± {np.std(values, ddof=1) / len(values) ** 0.5:.3f}"


def arena_rows():
    obstacles = [shapely.Polygon(corners) for corners in ARENA]
    world = PolygonWorld(shapely.box(0, 0, 200, 200), obstacles, 1.0)
    for name, variant in VARIANTS.items():
        settings = POINT | variant | {"smoothing": False, "patience": 0}
        planners = [make_planner("maklink", world, **settings, seed=s) for s in range(SEEDS)]
        for ends, exact in TRIPS.items():
            excess = np.array([100 * (p.plan(*ends).history / exact - 1) for p in planners])
            yield (
                name,
                exact,
                *(f"{excess[:, iteration - 1].mean():.3f}" for iteration in (1, 10, 30)),
                mean_and_error(excess[:, -1]),
                f"{excess[:, -1].max():.3f}",
                f"{np.median((excess > 1).sum(axis=1) + 1):g}",
            )


def by_visibility_graph(space, start, goal):
    points = np.vstack([start, goal, np.unique(shapely.get_coordinates(space), axis=0)])
    i, j = np.triu_indices(len(points), 1)
    space = space.buffer(1e-8, join_style="mitre")
    shapely.prepare(space)
    seen = shapely.covers(space, shapely.linestrings(np.stack([points[i], points[j]], axis=1)))
    lengths = np.zeros((len(points), len(points)))
    lengths[i, j] = seen * np.hypot(*(points[i] - points[j]).T)
    return dijkstra(lengths, directed=False, indices=0)[1]


def corridor_rows():
    excess = {(1, 1): [], (8, 1): [], (1, 3): [], (8, 3): []}
    for seed in range(25):
        rng = np.random.default_rng(seed)
        triangles = rng.uniform(0, 20, (14, 1, 2)) + rng.uniform(-3, 3, (14, 3, 2))
        world = PolygonWorld(shapely.box(0, 0, 20, 20), list(shapely.polygons(triangles)), 0.05)
        for ends, _, _ in reachable_pairs(make_planner("astar", world, **POINT), 4):
            exact = by_visibility_graph(world.space, *ends)
            for (corridors, stations), found in excess.items():
                options = {"corridors": corridors, "stations": stations, "smoothing": False}
                path = make_planner("maklink", world, **POINT, **options).plan(*ends)
                found.append(100 * (path.length / exact - 1))
    return [(*key, f"{np.mean(found):.3f}", f"{max(found):.2f}") for key, found in excess.items()]


def map_row(name, count):
    grid = load_map(map_file(name))
    preparing, planner = timed(make_planner, "maklink", grid)
    runs = []
    for ends, peer_time, peer_path in reachable_pairs(make_planner("smooth_astar", grid), count):
        with contextlib.suppress(PlanningError):
            spent, path = timed(planner.plan, *ends)
            if grid.is_clear(path.points, planner.settings.robot_radius):
                lengths = np.array([path.history[-1], path.length]) / peer_path.length
                runs.append((*lengths, spent, peer_time))
    raw, smoothed, spent, peer_time = np.transpose(runs)
    return (
        name,
        f"{len(runs)} / {count}",
        *(f"{ratio:.3f}" for ratio in (raw.mean(), smoothed.mean(), smoothed.max())),
        *(f"{ms:.3g}" for ms in (np.median(spent), np.median(peer_time), preparing)),
    )


def main():
    warnings.simplefilter("ignore")
    print("Percent above the exact length in the arena, before smoothing, by iteration\n")
    print_table(("ants", "trip", "1", "10", "30", "100", "worst", "to 1 %"), arena_rows())
    print("Percent above the visibility graph among random triangles, before smoothing\n")
    print_table(("corridors", "stations", "mean", "worst"), corridor_rows())
    print("Lengths over smooth_astar's, and median ms\n")
    print_table(
        ("map", "solved, clear", "ants", "smoothed", "worst", "ms", "smooth_astar", "preparing"),
        (map_row(name, count) for name, count in PAIR_COUNTS.items()),
    )


if __name__ == "__main__":
    main()
