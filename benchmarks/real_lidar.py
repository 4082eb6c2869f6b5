"""The tracker on recorded lidar: people before a fixed scanner, and a robot driving in offices."""

import argparse
import math
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.common import data_folder, print_table
from spherobot_planners.perception.scan import Scan
from spherobot_planners.perception.tracking.tracker import Tracker
from spherobot_planners.world.pose import Pose

STEADY = 2.0  # seconds


def people_sweeps(data: Path) -> Iterator[Scan]:
    log = np.load(data / "lidar" / "people_stationary_demo.npz")
    fields = ("angle_min", "angle_increment", "range_min", "range_max")
    geometry = {field: float(log[field]) for field in fields}
    for time, ranges in zip(log["t"], log["ranges"], strict=True):
        yield Scan.from_laser(float(time), Pose(0.0, 0.0), ranges, mount=None, **geometry)


def freiburg_sweeps(data: Path) -> Iterator[Scan]:
    newest = -math.inf
    for line in (data / "lidar" / "freiburg_079_corrected_head.log").read_text().splitlines():
        if line.startswith("FLASER") and (time := float(line.split()[-1])) > newest:
            newest, numbers = time, np.array(line.split()[2:365], dtype=float)
            yield Scan.from_laser(
                time,
                Pose(*numbers[360:]),
                np.where(numbers[:360] > 81, math.inf, numbers[:360]),
                angle_min=-math.pi / 2,
                angle_increment=math.radians(0.5),
                range_min=0.02,
                range_max=30.0,
            )


def track(sweeps: Iterator[Scan]) -> tuple[list[np.ndarray], int, int]:
    """With no map. Each mover's rows of t, x, y, vx, vy; all clusters; those taken for movers."""
    tracker, rows, clusters, moving = Tracker(0.01), defaultdict(list), 0, 0
    for scan in sweeps:
        tracker.update(scan, np.ones(len(scan.points), dtype=bool))
        clusters, moving = clusters + tracker.clusters, moving + tracker.moving_clusters
        for number, mover in zip(tracker.ids, tracker.movers, strict=True):
            rows[number].append((scan.time, *mover[:4]))
    return [np.array(history) for history in rows.values()], clusters, moving


def plot(tracks: list[np.ndarray], file: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(14, 6), layout="constrained")
    floor, speeds = figure.subplots(1, 2, width_ratios=(2, 3))
    for rows in tracks:
        floor.plot(rows[:, 1], rows[:, 2], linewidth=1)
        speeds.plot(rows[:, 0] - tracks[0][0, 0], np.hypot(*rows[:, 3:].T), linewidth=1)
    floor.set(aspect="equal", xlabel="x, m", ylabel="y, m", title="Tracks; scanner at 0, 0")
    speeds.set(xlabel="time, s", ylabel="speed, m/s", title="Speed of each track")
    figure.savefig(file)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", type=Path, help="draw the people's tracks into this picture")
    options = parser.parse_args()
    tracks, _, _ = track(people_sweeps(data_folder()))
    steady = [rows for rows in tracks if rows[-1, 0] - rows[0, 0] >= STEADY]
    speeds = np.hypot(*np.vstack(steady)[:, 3:].T)
    share = sum(map(len, steady)) / sum(map(len, tracks))
    print_table(
        ["tracks", "lasting 2 s", "their share of sightings", "median speed", "95th percentile"],
        [[len(tracks), len(steady), share, *np.percentile(speeds, [50, 95]).tolist()]],
    )
    if options.plot:
        plot(tracks, options.plot)
    _, clusters, moving = track(freiburg_sweeps(data_folder()))
    print_table(
        ["clusters", "taken for movers", "%"], [[clusters, moving, 100 * moving / clusters]]
    )


if __name__ == "__main__":
    main()
