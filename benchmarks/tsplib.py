"""Goal ordering on TSPLIB and on generated instances, beside LKH where `elkai` is installed."""

import argparse
import csv
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.common import data_folder, print_table, timed
from spherobot_planners import order_goals

try:
    import elkai
except ImportError:
    elkai = None

KINDS = ("uniform", "clustered", "lattice", "hills", "asymmetric", "one-way streets")
Instance = tuple[str, np.ndarray, int | None]


def read_instance(path: Path) -> np.ndarray:
    """The cost matrix of a TSPLIB file."""
    header: dict[str, str] = {}
    lines = iter(path.read_text().splitlines())
    for line in lines:
        if line.strip().endswith("_SECTION"):
            break
        key, _, value = line.partition(":")
        header[key.strip()] = value.strip()
    words = " ".join(lines).split()
    size, kind = int(header["DIMENSION"]), header["EDGE_WEIGHT_TYPE"]
    if kind != "EXPLICIT":
        costs = _distances(np.array(words[: 3 * size], dtype=float).reshape(size, 3)[:, 1:], kind)
    elif header["EDGE_WEIGHT_FORMAT"] == "FULL_MATRIX":
        costs = np.array(words[: size * size], dtype=float).reshape(size, size)
    else:
        raise SystemExit(f"{path}: cannot read {header['EDGE_WEIGHT_FORMAT']}")
    np.fill_diagonal(costs, 0)
    return costs.astype(np.int64)


def _distances(points: np.ndarray, kind: str = "EUC_2D") -> np.ndarray:
    if kind == "GEO":
        degrees = np.trunc(points)
        latitude, longitude = (3.141592 * (degrees + 5 * (points - degrees) / 3) / 180).T
        q1 = np.cos(longitude[:, None] - longitude)
        q2 = np.cos(latitude[:, None] - latitude)
        q3 = np.cos(latitude[:, None] + latitude)
        return np.floor(6378.388 * np.arccos(0.5 * ((1 + q1) * q2 - (1 - q1) * q3)) + 1)
    straight = np.linalg.norm(points[:, None] - points, axis=2)
    return {"EUC_2D": np.floor(straight + 0.5), "ATT": np.ceil(straight / np.sqrt(10))}[kind]


def published(folder: Path) -> Iterator[Instance]:
    with (folder / "optima.csv").open() as table:
        for row in csv.DictReader(table):
            yield row["file"], read_instance(folder / row["file"]), int(row["optimum"])


def generate(kind: str, size: int, rng: np.random.Generator) -> np.ndarray:
    points = rng.uniform(0, 10_000, (size, 2))
    if kind == "clustered":
        points = rng.choice(points[: rng.integers(4, 13)], size) + rng.normal(0, 200, (size, 2))
    elif kind == "lattice":
        points = np.round(points / (2000, 250)) * (2000, 250)
    costs = _distances(points)
    if kind == "hills":
        heights = 3000 * np.sin(points / 1500 + rng.uniform(0, 6, 2)).sum(axis=1)
        costs *= 1 + np.clip((heights - heights[:, None]) / (costs + 1), -0.5, 2)
    elif kind == "asymmetric":
        costs = rng.uniform(1, 10_000, (size, size))
    elif kind == "one-way streets":
        costs *= rng.choice([1, 4], (size, size))
        for via in range(size):
            costs = np.minimum(costs, costs[:, [via]] + costs[via])
    np.fill_diagonal(costs, 0)
    return costs.astype(np.int64)


def generated(sizes: list[int]) -> Iterator[Instance]:
    for number, kind in enumerate(KINDS):
        for size in sizes:
            yield (
                f"{kind} {size}",
                generate(kind, size, np.random.default_rng([number, size])),
                None,
            )


def _length_and_time(solve: Callable[[], list[int]], costs: np.ndarray) -> tuple[float, float]:
    milliseconds, order = timed(solve)
    order = order[: len(costs)]
    if sorted(order) != list(range(len(costs))):
        raise SystemExit(f"not a tour: {order}")
    return costs[order, np.roll(order, -1)].sum(), milliseconds


def _rows(instances: Iterator[Instance], seeds: int) -> Iterator[list[object]]:
    """LKH's defaults fix its seed, so it runs once, amid our runs."""
    rows = []
    for name, costs, optimum in instances:
        runs, peer_length, peer_time = [], np.nan, np.nan
        for seed in range(seeds):
            runs.append(_length_and_time(partial(order_goals, costs, seed=seed), costs))
            if elkai and seed == seeds // 2:
                peer_length, peer_time = _length_and_time(
                    elkai.DistanceMatrix(costs.tolist()).solve_tsp, costs
                )
        lengths, times = np.array(runs).T
        best = optimum or np.nanmin([peer_length, *lengths])
        gaps = 100 * (lengths / best - 1)
        peer_gap = 100 * (peer_length / best - 1)
        rows.append([gaps.mean(), gaps.max(), times.mean(), peer_gap, peer_time])
        yield [name, *rows[-1]]
    mean, worst, ours, peer_gaps, peer = np.array(rows).T
    yield ["all", mean.mean(), worst.max(), ours.sum(), peer_gaps.mean(), peer.sum()]


def _scaling() -> Iterator[list[object]]:
    for goals in (5, 50, 200, 1000):
        costs = generate("uniform", goals + 1, np.random.default_rng(0))
        yield [goals, _length_and_time(partial(order_goals, costs), costs)[1]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--sizes", type=int, nargs="+", default=[30, 60, 100, 150])
    options = parser.parse_args()
    columns = ["mean gap, %", "worst gap, %", "CPU, ms", "LKH gap, %", "LKH CPU, ms"]
    print_table(["TSPLIB", *columns], _rows(published(data_folder() / "tsplib"), options.seeds))
    print_table(["goals", "CPU, ms"], _scaling())
    if elkai:
        print_table(["generated", *columns], _rows(generated(options.sizes), options.seeds))
    else:
        print("Generated instances have no known optimum; install elkai to compare them with LKH.")


if __name__ == "__main__":
    main()
