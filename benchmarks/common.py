"""What every benchmark needs: the public data, and a way to print a table."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path


def data_folder() -> Path:
    folder = os.environ.get("SPHEROBOT_DATA")
    if not folder or not Path(folder).is_dir():
        raise SystemExit("Set SPHEROBOT_DATA to the folder of public data: see docs/benchmarks.md")
    return Path(folder)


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
