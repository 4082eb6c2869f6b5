"""The paper's smoothing: walk along the route in small steps, and skip what can be skipped."""

import math
from collections.abc import Iterator
from itertools import pairwise

from spherobot_planners.arrays import CancelCheck, Point
from spherobot_planners.search.grid.roadmap import Roadmap
from spherobot_planners.search.planner import stop_if_cancelled


def smoothed_stepwise(
    roadmap: Roadmap, line: list[Point], step: float, cancel: CancelCheck | None
) -> list[Point]:
    """One pass from the start and one from the goal, in cells. Shortcuts keep the margin."""
    for _ in range(2):
        kept = line[:1]
        for here, ahead in pairwise(_steps_along(_corners(line), step)):
            stop_if_cancelled(cancel)
            in_sight = roadmap.clearance.segment_is_clear(kept[-1], ahead, roadmap.roomy)
            if not in_sight and here != kept[-1]:
                kept.append(here)
        line = [line[-1], *reversed(kept)]
    return _corners(line)


def _steps_along(line: list[Point], step: float) -> Iterator[Point]:
    for (x0, y0), (x1, y1) in pairwise(line):
        count = math.ceil(math.hypot(x1 - x0, y1 - y0) / step)
        yield from ((x0 + (x1 - x0) * i / count, y0 + (y1 - y0) * i / count) for i in range(count))
    yield line[-1]


def _corners(line: list[Point]) -> list[Point]:
    """The line without the points inside its straight runs."""
    kept = line[:1]
    for here, ahead in pairwise(line[1:]):
        there, onward = complex(*here) - complex(*kept[-1]), complex(*ahead) - complex(*here)
        turn = onward * there.conjugate()
        if abs(turn.imag) > 1e-10 * turn.real:
            kept.append(here)
    return [*kept, line[-1]]
