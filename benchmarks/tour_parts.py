"""What each part of goal ordering adds, for goals on public maps."""

from functools import partial

import numpy as np

from benchmarks.common import map_file, print_table
from benchmarks.tsplib import by_lkh, length_and_time
from spherobot_planners import load_map, make_planner, order_goals
from spherobot_planners.tour.hybrid_colony import built_colony
from spherobot_planners.tour.links import prepare_links

MAPS = ("depot", "warehouse", "willow")
SIZES = {30: 4, 100: 2, 400: 1}  # goals: draws on each map


def before_breeding(costs, pheromone):
    return built_colony(prepare_links(costs.astype(float)), pheromone, 0, None).best_order()


SOLVERS = {
    "plain ants": partial(order_goals, method="plain"),
    "ants and local search": before_breeding,
    "and breeding (the default)": order_goals,
}


def path_lengths(name, count=450):
    """Centimetres between random places in the map's largest region."""
    grid = load_map(map_file(name))
    cells = np.random.default_rng(0).choice(np.argwhere(~grid.blocked), 10 * count)
    points = grid.to_map(cells[:, ::-1] + 0.5)
    costs = make_planner("smooth_astar", grid).costs(
        points[grid.clearance_at(points) > 0.3][:count]
    )
    joined = np.isfinite(costs[np.isfinite(costs).sum(axis=1).argmax()])
    return np.rint(100 * costs[np.ix_(joined, joined)]).astype(np.int64)


def column(tables, goals):
    """For each solver and then LKH, its mean gap to the best tour of any, and its time."""
    rng, results = np.random.default_rng(goals), []
    for table in tables * SIZES[goals]:
        chosen = rng.choice(len(table), goals + 1, replace=False)
        costs = table[np.ix_(chosen, chosen)]
        runs = [partial(s, costs, pheromone=p) for s in SOLVERS.values() for p in (False, True)]
        lengths, times = np.transpose([*(length_and_time(r, costs) for r in runs), by_lkh(costs)])
        results.append((100 * (lengths / lengths.min() - 1), times))
    return [f"{gap:.3f} / {ms:.1f}" for gap, ms in np.mean(results, axis=0).T]


def main() -> None:
    tables = [path_lengths(name) for name in MAPS]
    names = [f"{name}, pheromone {state}" for name in SOLVERS for state in ("off", "on")]
    columns = (column(tables, goals) for goals in SIZES)
    print_table(["% gap / ms", *map(str, SIZES)], zip([*names, "LKH"], *columns, strict=True))


if __name__ == "__main__":
    main()
