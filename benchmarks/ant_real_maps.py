"""The grid ant planners on public maps, in CPU time, interleaved with `smooth_astar`."""

import contextlib
import runpy
from pathlib import Path

import numpy as np

from benchmarks.common import data_folder, print_table
from benchmarks.planner_speed import timed
from spherobot_planners import PlanningError, load_map, make_planner

Obstacles = runpy.run_path(str(Path(__file__).parents[1] / "test" / "geometry.py"))["Obstacles"]

MAPS = {
    "depot": ("ros_maps/nav2/depot.yaml", 60),
    "aws_small_house": ("ros_maps/aws_small_house/map.yaml", 60),
    "willow": ("ros_maps/willow/willow-2010-02-18-0.10.yaml", 60),
    "16room_000": ("movingai/16room_000.map", 10),
    "maze512-8-0": ("movingai/maze512-8-0.map", 10),
    "random512-20-0": ("movingai/random512-20-0.map", 10),
}


def reachable_pairs(grid, exact, count):
    """Random points anywhere that the robot fits."""
    rng, cells = np.random.default_rng(0), np.argwhere(~grid.blocked)[:, ::-1]
    pairs = []
    while len(pairs) < count:
        pair = grid.to_map(rng.choice(cells, 2) + rng.random((2, 2)))
        with contextlib.suppress(PlanningError):
            pairs += [] if exact.plan(*pair).notes else [pair]
    return pairs


def rows(name):
    file, count = MAPS[name]
    grid = load_map(data_folder() / file)
    exact, obstacles = make_planner("smooth_astar", grid), Obstacles(grid)
    pairs = reachable_pairs(grid, exact, count)
    for planner_id in ("ant_colony", "regional"):
        runs = []
        for seed, pair in enumerate(pairs):
            planner = make_planner(planner_id, grid, seed=seed, time_limit=3600)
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
    print_table(header, (row for name in MAPS for row in rows(name)))


if __name__ == "__main__":
    main()
