"""What a planner returns."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from spherobot_planners.arrays import Floats, Point


class ModeChange(NamedTuple):
    """At the path's point number `at`, which is `point`, the robot changes into `mode`."""

    at: int
    point: Point
    mode: str


@dataclass(frozen=True, eq=False)
class Path:
    """Straight segments through `points`, an (N, 2) array from the start to the goal.

    `notes` are sentences for the user, such as that the goal was moved. A robot with modes
    sets off in `first_mode`, and makes the `mode_changes` in turn.
    """

    points: Floats
    notes: tuple[str, ...] = ()
    first_mode: str | None = field(default=None, kw_only=True)
    mode_changes: tuple[ModeChange, ...] = field(default=(), kw_only=True)

    @property
    def final_mode(self) -> str | None:
        return self.mode_changes[-1].mode if self.mode_changes else self.first_mode

    @property
    def length(self) -> float:
        """Metres."""
        steps = np.subtract(self.points[1:], self.points[:-1]).reshape(-1, 2)
        return float(np.hypot(steps[:, 0], steps[:, 1]).sum())
