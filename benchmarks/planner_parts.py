"""What smoothing, pheromone and the ants' other parts add to a path on public maps."""

import numpy as np

from benchmarks.common import map_file, print_table, timed
from benchmarks.maklink import PAPER
from benchmarks.pairs import reachable_pairs
from spherobot_planners import load_map, make_planner

PAIR_COUNTS = {"depot": 20, "willow": 20, "16room_000": 8, "random512-20-0": 8}
RAW, BLIND = {"smoothing": False}, {"pheromone": False}
ONE_ANT = BLIND | {"ants": 1, "iterations": 1}
TABLES = {
    "A*": {
        "no smoothing": ("astar", {}),
        "stepwise": ("smooth_astar", {"smoother": "stepwise"}),
        "taut": ("smooth_astar", {}),
    },
    "grid ants": {
        "no shortcuts, no pheromone": ("ant_colony", RAW | BLIND | {"shortcuts": False}),
        "no shortcuts": ("ant_colony", RAW | {"shortcuts": False}),
        "one ant": ("ant_colony", RAW | ONE_ANT),
        "no pheromone": ("ant_colony", RAW | BLIND),
        "every part": ("ant_colony", RAW),
        "no pheromone, smoothed": ("ant_colony", BLIND),
        "every part, smoothed": ("ant_colony", {}),
        "regional, no pheromone, smoothed": ("regional", BLIND),
        "regional, smoothed": ("regional", {}),
    },
    "MAKLINK": {
        "paper, no pheromone": ("maklink", RAW | PAPER | BLIND),
        "paper": ("maklink", RAW | PAPER),
        "one ant": ("maklink", RAW | ONE_ANT),
        "no pheromone": ("maklink", RAW | BLIND),
        "every part": ("maklink", RAW),
        "one ant, smoothed": ("maklink", ONE_ANT),
        "every part, smoothed": ("maklink", {}),
    },
}


def cell(grid, queries, planner_id, settings):
    """The mean length as a share of `smooth_astar`'s, and the median time."""
    planner, runs = make_planner(planner_id, grid, **settings), []
    for ends, _, reference in queries:
        ms, path = timed(planner.plan, *ends)
        runs.append((path.length / reference.length, ms, path.notes != reference.notes))
    shares, times, cut_short = np.transpose(runs)
    remark = f" ({cut_short.sum():.0f} cut short)" if cut_short.any() else ""
    return f"{shares.mean():.3f} / {np.median(times):.3g}{remark}"


def main() -> None:
    trials = []
    for name, count in PAIR_COUNTS.items():
        grid = load_map(map_file(name))
        trials.append((grid, list(reachable_pairs(make_planner("smooth_astar", grid), count))))
    for title, variants in TABLES.items():
        print_table(
            [f"{title}: length / ms", *PAIR_COUNTS],
            ([name, *(cell(*trial, *own) for trial in trials)] for name, own in variants.items()),
        )


if __name__ == "__main__":
    main()
