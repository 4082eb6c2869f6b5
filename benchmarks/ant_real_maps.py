"""The grid ant planners on public maps, in CPU time, interleaved with `smooth_astar`."""

import contextlib
import runpy
from pathlib import Path

import numpy as np

from benchmarks.common import map_file, print_table, timed
from benchmarks.pairs import reachable_pairs
from spherobot_planners import PlanningError, load_map, make_planner

Obstacles = runpy.run_path(str(Path(__file__).parents[1] / "test" / "geometry.py"))["Obstacles"]

PAIR_COUNTS = {
    "depot": 60,
    "aws_small_house": 60,
    "willow": 60,
    "16room_000": 10,
    "maze512-8-0": 10,
    "random512-20-0": 10,
}


def rows(name):
    grid, count = load_map(map_file(name)), PAIR_COUNTS[name]
    exact, obstacles = make_planner("smooth_astar", grid), Obstacles(grid)
    pairs = [ends for ends, _, _ in reachable_pairs(exact, count)]
    for planner_id in ("ant_colony", "regional"):
        runs = []
        for seed, pair in enumerate(pairs):
            planner = make_planner(planner_id, grid, seed=seed)
            peer_ms, shortest = timed(exact.plan, *pair)
            with contextlib.suppress(PlanningError):
                ms, path = timed(planner.plan, *pair)
                room = obstacles.clearance(path.points)
                runs.append((path.length / shortest.length, room, ms, peer_ms, len(path.history)))
        ratio, room, ms, peer_ms, iterations = np.transpose(runs)
        yield (
            *(name, planner_id, f"{len(runs)}/{count}", np.count_nonzero(iterations)),
            f"{ratio.mean():.3f} / {ratio.max():.3f}",
            f"{room.min():.3f}",
            f"{np.median(ms):.0f} / {ms.max():.0f}",
            f"{np.median(peer_ms):.2f}",
        )


def main() -> None:
    header = ["map", "planner", "solved", "with ants", "length, mean / worst", "clearance m"]
    header += ["ms, median / worst", "smooth_astar ms"]
    print_table(header, (row for name in PAIR_COUNTS for row in rows(name)))


if __name__ == "__main__":
    main()
