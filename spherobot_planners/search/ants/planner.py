"""What the planners that send out ants share."""

import threading

import numpy as np
from numpy.typing import ArrayLike

from spherobot_planners.arrays import CancelCheck
from spherobot_planners.search.ants.progress import ColonyPath, Effort
from spherobot_planners.search.ants.settings import ColonySettings
from spherobot_planners.search.grid.planner import GridPlanner
from spherobot_planners.world.grid import OccupancyGrid


class ColonyPlanner(GridPlanner):
    """A subclass's `_route` keeps to `_effort`, and leaves its best lengths in `_history`.

    `costs` runs no ants, as a colony for every pair of a tour would be slow.
    """

    settings: ColonySettings

    def __init__(self, world: OccupancyGrid, settings: ColonySettings | None = None) -> None:
        super().__init__(world, settings)
        self._planning = threading.Lock()
        self._history: list[float] = []

    def plan(
        self, start: ArrayLike, goal: ArrayLike, cancel: CancelCheck | None = None
    ) -> ColonyPath:
        with self._planning:
            self._effort, self._history = Effort(self.settings, cancel), []
            path = super().plan(start, goal, cancel)
            history = np.array(self._history) * self.world.resolution
            return ColonyPath(path.points, path.notes + self._effort.notes, history=history)
