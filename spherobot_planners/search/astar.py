"""The shortest path in 8-way steps between cell centres."""

from spherobot_planners.arrays import CancelCheck, Floats
from spherobot_planners.search.grid_planner import GridPlanner


class AStar(GridPlanner):
    """The unsmoothed baseline. A diagonal step needs both side cells free."""

    def _shape(self, route: Floats, cancel: CancelCheck | None) -> Floats:
        return self._rough_shape(route)

    def _rough_shape(self, route: Floats) -> Floats:
        return route[:, :2]
