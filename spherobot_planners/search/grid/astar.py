"""The shortest path in 8-way steps between cell centres."""

from spherobot_planners.arrays import CancelCheck, Point
from spherobot_planners.search.grid.planner import GridPlanner
from spherobot_planners.search.grid.roadmap import Route


class AStar(GridPlanner):
    """The unsmoothed baseline. A diagonal step needs both side cells free."""

    def _shape(self, route: Route, cancel: CancelCheck | None) -> list[Point]:
        return self._rough_shape(route)

    def _rough_shape(self, route: Route) -> list[Point]:
        return [(x, y) for x, y, _ in route]
