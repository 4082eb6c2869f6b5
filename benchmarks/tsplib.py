"""Goal ordering on TSPLIB and on generated instances, beside one run of LKH (PyPI's elkai)."""

import csv
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.common import data_folder, print_table, timed
from spherobot_planners import order_goals

KINDS = ("uniform", "clustered", "lattice", "hills", "asymmetric", "one-way streets", "open")
SIZES = {30: 40, 50: 20, 100: 10, 200: 6, 300: 4, 500: 3, 1000: 2, 2000: 1}  # goals: instances
OTHER_SIZES = {30: 20, 100: 5, 300: 1}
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
    elif kind == "open":
        costs[:, 0] = 0
    np.fill_diagonal(costs, 0)
    return costs.astype(np.int64)


def length_and_time(solve: Callable[[], list[int]], costs: np.ndarray) -> tuple[float, float]:
    milliseconds, order = timed(solve)
    order = order[: len(costs)]
    if sorted(order) != list(range(len(costs))):
        raise SystemExit(f"not a tour: {order}")
    return costs[order, np.roll(order, -1)].sum(), milliseconds


def by_lkh(costs: np.ndarray) -> tuple[float, float]:
    """The length and time of one run. LKH's defaults fix its seed."""
    try:
        import elkai
    except ImportError:
        raise SystemExit("This benchmark needs its peer: pip install elkai") from None
    return length_and_time(partial(elkai.DistanceMatrix(costs.tolist()).solve_tsp, runs=1), costs)


def _row(name: object, instances: Iterable[tuple[np.ndarray, int | None]], seeds: int) -> tuple:
    """Gaps are to the optimum where it is known, and else to the best tour of either solver."""
    results = []
    for costs, optimum in instances:
        peer_length, peer_time = by_lkh(costs)
        runs = (partial(order_goals, costs, seed=seed) for seed in range(seeds))
        lengths, times = np.transpose([length_and_time(run, costs) for run in runs])
        gaps = 100 * (np.append(lengths, peer_length) / (optimum or min(peer_length, *lengths)) - 1)
        results.append((gaps[:-1].mean(), gaps[:-1].max(), gaps[-1], times.mean(), peer_time))
    gap, worst, peer_gap, ours, peer = np.transpose(results)
    return (
        *(name, len(results), f"{gap.mean():.3f}", f"{worst.max():.2f}", f"{peer_gap.mean():.3f}"),
        *(ours.mean(), peer.mean(), f"{ours.sum() / peer.sum():.2f}", f"{(ours / peer).max():.2f}"),
    )


def _generated_row(kind: str, goals: int, count: int) -> tuple:
    rng = np.random.default_rng([KINDS.index(kind), goals])
    instances = ((generate(kind, goals + 1, rng), None) for _ in range(count))
    return _row(f"{kind}, {goals}", instances, seeds=3 if goals <= 300 else 1)


def main() -> None:
    columns = ["instances", "mean gap, %", "worst gap, %", "LKH gap, %", "ms", "LKH ms"]
    columns += ["ratio", "worst ratio"]
    known = (instance[1:] for instance in published(data_folder() / "tsplib"))
    print_table(["", *columns], [_row("TSPLIB", known, seeds=10)])
    print_table(["goals", *columns], (_generated_row("uniform", *each) for each in SIZES.items()))
    print_table(
        ["goals", *columns],
        (_generated_row(kind, *each) for kind in KINDS[1:] for each in OTHER_SIZES.items()),
    )


if __name__ == "__main__":
    main()
