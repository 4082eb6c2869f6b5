"""What benchmarks share: the public data, measures of time and memory, and tables."""

import argparse
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from spherobot_sim.settings import ORDINARY, Imperfections

T = TypeVar("T")

ROBOTS = {
    "ideal": Imperfections(),
    "ordinary": ORDINARY,
    "late": replace(ORDINARY, delay=0.2),
    "poor": replace(ORDINARY, delay=0.2, lag=0.3, pose_error=0.07, heading_error=0.035, drift=0.02),
}
_MAP_FILES = {
    "depot": "ros_maps/nav2/depot.yaml",
    "warehouse": "ros_maps/nav2/warehouse.yaml",
    "tb3_sandbox": "ros_maps/nav2/tb3_sandbox.yaml",
    "100by100_20": "ros_maps/nav2/100by100_20.yaml",
    "willow": "ros_maps/willow/willow-2010-02-18-0.10.yaml",
    "aws_small_house": "ros_maps/aws_small_house/map.yaml",
    "playground": "ros_maps/linorobot2/playground.yaml",
    "stata_basement": "ros_maps/mit_stata/stata_basement.yaml",
    "16room_000": "movingai/16room_000.map",
    "maze512-8-0": "movingai/maze512-8-0.map",
    "random512-20-0": "movingai/random512-20-0.map",
}


def data_folder() -> Path:
    folder = os.environ.get("SPHEROBOT_DATA")
    if not folder or not Path(folder).is_dir():
        raise SystemExit("Set SPHEROBOT_DATA to the folder of public data: see docs/benchmarks.md")
    return Path(folder)


def map_file(name: str) -> Path:
    return data_folder() / _MAP_FILES[name]


def timed(function: Callable[..., T], *arguments: Any, **keywords: Any) -> tuple[float, T]:
    """The processor milliseconds that a call takes, and its result."""
    began = time.process_time()
    result = function(*arguments, **keywords)
    return 1000 * (time.process_time() - began), result


def peak_megabytes(script: str, *arguments: str | Path) -> float:
    """The peak resident size of a new Python process that runs `script`."""
    report = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    command = [sys.executable, "-Wignore", "-c", f"{script}\n{report}", *arguments]
    return int(subprocess.check_output(command)) / 1024


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print Markdown, a row at a time, so that a long benchmark shows its progress."""
    print(_table_line(header))
    print(_table_line(["---"] * len(header)))
    for row in rows:
        print(_table_line(row), flush=True)
    print()


def _table_line(cells: Sequence[object]) -> str:
    texts = (f"{cell:.4g}" if isinstance(cell, float) else str(cell) for cell in cells)
    return f"| {' | '.join(texts)} |"


def add_robot_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--robot", choices=ROBOTS, default="ordinary", help="its imperfections")
