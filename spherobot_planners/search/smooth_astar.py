"""The shortest grid path, smoothed from both ends and pulled taut."""

from spherobot_planners.arrays import CancelCheck, Floats
from spherobot_planners.search.grid_planner import GridPlanner


class SmoothAStar(GridPlanner):
    """The default planner: never longer than `AStar`, with few turns, at any angle."""

    def _shape(self, route: Floats, cancel: CancelCheck | None) -> Floats:
        return self._roadmap.smoothed(route)
