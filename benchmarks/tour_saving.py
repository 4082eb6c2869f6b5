"""How much shorter a closed tour is than going out and back to each goal."""

import numpy as np

from benchmarks.common import print_table
from spherobot_planners import PlanningError, make_planner
from spherobot_planners.tour.planning import plan_tour
from spherobot_planners.world.grid import OCCUPIED, OccupancyGrid

SIDE = 30
MAPS = 200
BLOCKED_SHARE = 0.2
# The paper's safe distance of 0.8 m, read as from a blocked cell's centre.
RADIUS = 0.3


def block_map(rng: np.random.Generator) -> OccupancyGrid:
    cells = np.zeros((SIDE, SIDE))
    while np.mean(cells > 0) < BLOCKED_SHARE:
        (row, column), (height, width) = rng.integers(0, SIDE, 2), rng.integers(1, 5, 2)
        cells[row : row + height, column : column + width] = OCCUPIED
    return OccupancyGrid(cells, 1.0)


def saving(seed: int, goal_count: int, start_at: tuple[float, float]) -> float:
    """Percent saved on one random map, drawn again until all its goals can be reached."""
    rng = np.random.default_rng(seed)
    while True:
        grid = block_map(rng)
        planner = make_planner("smooth_astar", grid, robot_radius=RADIUS, safety_margin=0)
        free = rng.permutation(np.argwhere(~grid.blocked.T) + 0.5)
        start = free[np.hypot(*(free - start_at).T).argmin()]
        goals = [goal for goal in free if (goal != start).any()][:goal_count]
        try:
            trips = sum(2 * planner.plan(start, goal).length for goal in goals)
        except PlanningError:
            continue
        tour = plan_tour(planner, start, goals, closed=True)
        if tour.missed:
            raise SystemExit(f"map {seed}: the tour missed reachable goals: {tour.missed}")
        return 100 * (1 - tour.length / trips)


def _row(name: str, start_at: tuple[float, float], goal_count: int) -> list[object]:
    savings = [saving(seed, goal_count, start_at) for seed in range(MAPS)]
    figures = [np.mean(savings), *np.percentile(savings, [0, 5, 50, 95, 100])]
    return [name, goal_count, *(f"{figure:.1f}" for figure in figures)]


def main() -> None:
    starts = {"centre": (SIDE / 2, SIDE / 2), "corner": (0.0, 0.0)}
    print_table(
        ["start", "goals", "mean saving, %", "least", "5th", "median", "95th", "most"],
        (_row(name, start, count) for name, start in starts.items() for count in (3, 7, 15)),
    )
    print("The paper reports 44.2 % for seven goals on one map.")


if __name__ == "__main__":
    main()
