"""What a planner returns."""

from dataclasses import dataclass

import numpy as np

from spherobot_planners.arrays import Floats


@dataclass(frozen=True, eq=False)
class Path:
    """Straight segments through `points`, an (N, 2) array from the start to the goal.

    `notes` are sentences for the user, such as that the goal was moved.
    """

    points: Floats
    notes: tuple[str, ...] = ()

    @property
    def length(self) -> float:
        """Metres."""
        steps = np.subtract(self.points[1:], self.points[:-1]).reshape(-1, 2)
        return float(np.hypot(steps[:, 0], steps[:, 1]).sum())
