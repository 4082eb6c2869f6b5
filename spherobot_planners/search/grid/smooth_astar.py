"""The shortest grid path, smoothed from both ends and pulled taut."""

from dataclasses import dataclass

from spherobot_planners.arrays import CancelCheck, Point
from spherobot_planners.search.grid.planner import GridPlanner
from spherobot_planners.search.grid.roadmap import Route
from spherobot_planners.search.grid.stepwise import smoothed_stepwise
from spherobot_planners.search.planner import PlannerSettings
from spherobot_planners.settings import setting


@dataclass(frozen=True)
class SmoothAStarSettings(PlannerSettings):
    smoother: str = setting(
        "taut",
        "Pull the path taut, or walk along it in steps as the paper does.",
        choices=("taut", "stepwise"),
    )
    smoothing_step: float = setting(0.1, "Step of the stepwise smoother (k).", "m", 0.001, 100)


class SmoothAStar(GridPlanner):
    """The default planner: never longer than `AStar`, with few turns, at any angle."""

    settings_class = SmoothAStarSettings

    def _shape(self, route: Route, cancel: CancelCheck | None) -> list[Point]:
        settings = self.settings  # those of another planner, when this one makes its detours
        if isinstance(settings, SmoothAStarSettings) and settings.smoother == "stepwise":
            line, step = [(x, y) for x, y, _ in route], settings.smoothing_step
            return smoothed_stepwise(self._roadmap, line, step / self.world.resolution, cancel)
        return self._roadmap.smoothed(route)
