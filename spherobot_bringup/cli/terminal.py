"""Messages, warnings and progress. Nothing printed here is read as markup."""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from spherobot_bringup.wording import printable
from spherobot_planners.errors import SpherobotWarning


def complain(kind: str, message: str) -> None:
    print(f"spherobot: {kind}: {printable(message)}", file=sys.stderr)


@contextmanager
def reported_warnings() -> Iterator[list[str]]:
    """Print each distinct warning as one line, and collect them."""
    seen: list[str] = []

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in seen:
            seen.append(str(message))
            complain("warning", str(message))

    with warnings.catch_warnings():
        warnings.simplefilter("always", SpherobotWarning)
        warnings.showwarning = show
        yield seen


@contextmanager
def progress(activity: str, total: int | None = None) -> Iterator[Callable[[str, int], None]]:
    """Show work on a terminal's stderr. Yields `update(activity, steps done)`."""
    if not sys.stderr.isatty():
        yield lambda _activity, _done: None
        return

    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    with Progress(
        SpinnerColumn("line"),
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
    ) as display:
        task = display.add_task(activity, total=total)
        yield lambda text, done: display.update(task, description=text, completed=done)
