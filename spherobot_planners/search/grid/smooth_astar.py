"""The shortest grid path, smoothed from both ends and pulled taut."""

from spherobot_planners.arrays import CancelCheck, Point
from spherobot_planners.search.grid.planner import GridPlanner
from spherobot_planners.search.grid.roadmap import Route


class SmoothAStar(GridPlanner):
    """The default planner: never longer than `AStar`, with few turns, at any angle."""

    def _shape(self, route: Route, cancel: CancelCheck | None) -> list[Point]:
        return self._roadmap.smoothed(route)
