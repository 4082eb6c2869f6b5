"""Path lengths against the published optima of the Moving AI scenarios."""

import argparse
from pathlib import Path

import numpy as np

from benchmarks.common import data_folder, print_table
from spherobot_planners import load_map, make_planner


def scenarios(file: Path, height: int, every: int = 1, inset: float = 0.5):
    """Starts, goals and optimal lengths. `inset` is 0.5 for cell centres and 0 for corners."""
    table = np.loadtxt(file, skiprows=1, usecols=range(4, 9))[::every]
    table = table[table[:, 4] > 0]
    ends = table[:, :4].reshape(-1, 2, 2) + inset
    ends[..., 1] = height - ends[..., 1]
    return ends, table[:, 4]


def lengths(planner_id, grid, radius, ends):
    planner = make_planner(planner_id, grid, robot_radius=radius, safety_margin=0)
    return np.array([planner.plan(start, goal).length for start, goal in ends])


def octile_rows(folder, every):
    for file in sorted(folder.glob("*.map")):
        grid = load_map(file)
        ends, optima = scenarios(file.with_suffix(".map.scen"), len(grid.cells), every)
        error = max(np.abs(lengths("astar", grid, r, ends) - optima).max() for r in (0, 0.5))
        ratios = [lengths("smooth_astar", grid, r, ends) / optima for r in (0, 0.25, 0.5)]
        yield file.stem, len(ends), error, *(r.mean() for r in ratios), np.max(ratios)


def any_angle_rows(folder):
    grid = load_map(folder / "AcrosstheCape.map")
    for name, inset, radius in (("corners", 0, 0), ("centres", 0.5, 0), ("centres", 0.5, 0.25)):
        ends, optima = scenarios(folder / "AcrosstheCape.anyangle.scen", len(grid.cells), 1, inset)
        ratios = lengths("smooth_astar", grid, radius, ends) / optima
        yield name, radius, len(ends), f"{ratios.mean():.4f}", f"{ratios.max():.4f}"


def main(every: int = 1) -> None:
    folder = data_folder() / "movingai"
    smooth = [f"smooth / optimum, radius {radius}" for radius in (0, 0.25, 0.5)]
    header = ["map", "queries", "worst astar error", *smooth, "worst smooth / optimum"]
    print_table(header, octile_rows(folder, every))
    header = ["ends", "radius", "queries", "smooth / any-angle optimum", "worst"]
    print_table(header, any_angle_rows(folder))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="use every Nth scenario")
    main(parser.parse_args().every)
