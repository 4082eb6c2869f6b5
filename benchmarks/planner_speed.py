"""Planning time on Nav2's maps, in CPU time, interleaved with the PyPI package pyastar2d."""

import contextlib
from itertools import pairwise

import numpy as np

from benchmarks.common import map_file, peak_megabytes, print_table, timed
from spherobot_planners import PlanningError, load_map, make_planner, order_goals
from spherobot_planners.world.grid import OccupancyGrid

MAPS = ("depot", "warehouse", "100by100_20")
RADIUS = 0.2
PAIRS = 100
_PREPARING = """
import sys
from spherobot_planners import load_map, make_planner
make_planner("smooth_astar", load_map(sys.argv[1]))
"""


class Peer:
    """pyastar2d on the same inflated map, prepared before the clock starts."""

    def __init__(self, grid):
        from scipy import ndimage

        try:
            import pyastar2d
        except ImportError:
            raise SystemExit("This benchmark needs its peer: pip install pyastar2d") from None
        self.search, self.grid = pyastar2d.astar_path, grid
        centres = grid.to_map(np.indices(grid.cells.shape)[::-1].reshape(2, -1).T + 0.5)
        free = (grid.clearance_at(centres, 2 * RADIUS) >= RADIUS).reshape(grid.cells.shape)
        self.weights = np.where(free, 1, np.inf).astype(np.float32)
        regions, _ = ndimage.label(free)
        self.cells = np.argwhere(regions == np.bincount(regions[free]).argmax())

    def inflated(self):
        """What a user of the peer would run first. Only its time is used."""
        from scipy import ndimage

        reach = round(RADIUS / self.grid.resolution)
        disc = np.hypot(*np.ogrid[-reach : reach + 1, -reach : reach + 1]) <= reach
        return np.where(ndimage.binary_dilation(self.grid.blocked, disc), np.float32("inf"), 1)

    def time(self, start, goal):
        return timed(self.search, self.weights, tuple(start), tuple(goal), allow_diagonal=True)[0]

    def pairs(self, count):
        """Cells in the largest free region, at least a quarter of the longer side apart."""
        pairs = np.random.default_rng(0).choice(self.cells, (20 * count, 2))
        apart = np.linalg.norm(pairs[:, 0] - pairs[:, 1], axis=1)
        return pairs[apart >= max(self.weights.shape) / 4][:count]

    def points(self, cells):
        return self.grid.to_map(cells[:, ::-1] + 0.5)


def query_row(name, peer):
    bare = make_planner("smooth_astar", peer.grid, robot_radius=RADIUS, safety_margin=0)
    default = make_planner("smooth_astar", peer.grid, robot_radius=RADIUS)
    times = []
    for pair in peer.pairs(PAIRS):
        ends = peer.points(pair)
        times.append([peer.time(*pair), timed(bare.plan, *ends)[0], timed(default.plan, *ends)[0]])
    median, slow = np.percentile(times, [50, 95], axis=0)
    return (
        name,
        *(f"{a:.3g} / {b:.3g}" for a, b in zip(median, slow, strict=True)),
        (f"{median[0] / median[1]:.1f}"),
    )


def first_plan_row(name, peer):
    """From a map that is only loaded to the first path. Each query starts afresh."""
    source, times = peer.grid, []

    def first_plan(grid, ends, **settings):
        return make_planner("smooth_astar", grid, robot_radius=RADIUS, **settings).plan(*ends)

    for pair in peer.pairs(PAIRS):
        times.append([])
        for settings in ({"safety_margin": 0}, {}):
            grid = OccupancyGrid(source.cells, source.resolution, source.origin)
            ends = peer.points(pair)
            times[-1] += [peer.time(*pair), timed(first_plan, grid, ends, **settings)[0]]
    search, bare, _, default = np.median(times, axis=0)
    inflation = min(timed(peer.inflated)[0] for _ in range(3))
    return name, search, search + inflation, bare, default


def change_row(name, peer):
    """A replan after a 0.5 m box appears half way along the path."""
    grid = OccupancyGrid(peer.grid.cells, peer.grid.resolution, peer.grid.origin)
    planner = make_planner("smooth_astar", grid, robot_radius=RADIUS)
    numbers, side = np.arange(grid.cells.size).reshape(grid.cells.shape), int(0.5 / grid.resolution)

    def replan(box, ends):
        grid.set_obstacles(box)
        with contextlib.suppress(PlanningError):  # the box may close the only way
            planner.plan(*ends)

    times = []
    for pair in peer.pairs(PAIRS // 4):
        grid.set_obstacles([])
        points = planner.plan(*peer.points(pair)).points
        middle = points[[(len(points) - 1) // 2, len(points) // 2]].mean(axis=0)
        x, y = np.maximum(grid.to_cells(middle).astype(int) - side // 2, 0)
        times.append(timed(replan, numbers[y : y + side, x : x + side], peer.points(pair))[0])
    return name, np.median(times), int(peak_megabytes(_PREPARING, map_file(name)))


def tour_row(name, peer, goals=50):
    planner = make_planner("smooth_astar", peer.grid, robot_radius=RADIUS)
    points = peer.points(np.random.default_rng(1).choice(peer.cells, goals + 1))
    matrix, costs = timed(planner.costs, points)
    ordering, order = timed(order_goals, costs)
    legs, _ = timed(lambda: [planner.plan(*points[[a, b]]) for a, b in pairwise([*order, 0])])
    queries = sum(peer.time(*pair) for pair in peer.pairs(goals))
    return name, matrix, ordering, legs, queries, (matrix + ordering + legs) / queries


def main() -> None:
    peers = {name: Peer(load_map(map_file(name))) for name in MAPS}
    for row, header in (
        (query_row, ["pyastar2d, median / p95 ms", "no margin", "default margin", "times faster"]),
        (first_plan_row, ["pyastar2d ms", "with its inflation", "no margin", "default margin"]),
        (change_row, ["median replan ms", "process MB"]),
        (tour_row, ["matrix ms", "ordering ms", "legs ms", "50 pyastar2d queries ms", "ratio"]),
    ):
        print_table(["map", *header], (row(name, peer) for name, peer in peers.items()))


if __name__ == "__main__":
    main()
