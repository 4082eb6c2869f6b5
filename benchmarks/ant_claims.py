"""The grid ants and the regional planner against the baselines of their papers."""

import contextlib

import numpy as np

from benchmarks.ant_maps import PAPER_MAPS, warehouse
from benchmarks.common import print_table, timed
from spherobot_bringup.cli.comparison import turn_angles
from spherobot_planners import PlanningError, make_planner

COLONIES = {
    "ant_colony": {},
    "plain ants": {"baseline": "plain"},
    "no shortcuts (the paper's parts only)": {"shortcuts": False},
    "no shortcuts, g + h as printed": {
        "shortcuts": False,
        "heuristic": "a_star_sum",
        "heuristic_weight": 15,
    },
    "no A* heuristic": {"heuristic": "goal", "heuristic_weight": 15},
    "no bend suppression": {"bend_suppression": False},
    "no retraction": {"retraction": False},
    "no MAX-MIN": {"deposit": "all", "pheromone_limits": False},
    "no pheromone": {"pheromone": False},
}
RANKED = {"deposit": "ranked", "falling_evaporation": True, "evaporation": 0.5}
WAREHOUSE = {
    "elitist": ("ant_colony", {"baseline": "elitist"}),
    "adaptive": ("ant_colony", {"baseline": "adaptive"}),
    "regional": ("regional", {}),
    "regional, smoothed": ("regional", {"smoothing": True}),
    "elitist, smoothed": ("ant_colony", {"baseline": "elitist", "smoothing": True}),
    "adaptive, smoothed": ("ant_colony", {"baseline": "adaptive", "smoothing": True}),
    "regional, no shortcuts": ("regional", {"shortcuts": False}),
    "baselines' walk, ranked deposit": (
        "ant_colony",
        {"baseline": "adaptive", "deposit": "ranked"},
    ),
    "our walk, ranked deposit": ("ant_colony", RANKED),
    "our walk, elitist deposit": ("ant_colony", RANKED | {"deposit": "elitist"}),
    "our walk, all deposit": ("ant_colony", RANKED | {"deposit": "all"}),
}


def runs(course, planner_id, settings, seeds):
    """Length, iteration of the best, bends and CPU ms of each run that arrived."""
    rows = []
    for seed in range(seeds):
        options = {"smoothing": False, "seed": seed} | settings
        planner = make_planner(planner_id, course.grid, **options)
        with contextlib.suppress(PlanningError):
            spent, path = timed(planner.plan, course.start, course.goal)
            rows.append((path.length, path.best_iteration, len(turn_angles(path.points)), spent))
    return np.reshape(rows, (-1, 4))


def optimum(course):
    return make_planner("astar", course.grid).plan(course.start, course.goal).length


def colony_cell(course, settings, seeds=100):
    rows = runs(course, "ant_colony", settings, seeds)
    if not len(rows):
        return "none arrived"
    length, iterations, bends, _ = rows.mean(axis=0)
    arrived = f" ({len(rows)} arrived)" if len(rows) < seeds else ""
    return (
        f"{100 * abs(length / optimum(course) - 1):.2f} / {iterations:.1f} / {bends:.1f}{arrived}"
    )


def warehouse_row(name, seeds=30):
    planner_id, settings = WAREHOUSE[name]
    rows = runs(warehouse(), planner_id, settings | {"iterations": 300, "patience": 0}, seeds)
    if not len(rows):
        return name, 0
    return name, len(rows), rows[:, 0].min(), *rows.mean(axis=0)


def main() -> None:
    courses = [draw() for draw in PAPER_MAPS.values()]
    print("Grid optima:", *(f"{optimum(course):.2f}" for course in (*courses, warehouse())))
    print_table(
        ["% over the optimum / iterations / bends", *PAPER_MAPS],
        ([name, *(colony_cell(c, own) for c in courses)] for name, own in COLONIES.items()),
    )
    print_table(
        ["warehouse", "arrived", "best m", "mean m", "iterations", "turns", "ms"],
        map(warehouse_row, WAREHOUSE),
    )


if __name__ == "__main__":
    main()
