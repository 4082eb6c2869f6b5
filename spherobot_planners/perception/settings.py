"""Settings of perception. Users give them among the controller's."""

from dataclasses import dataclass

from spherobot_planners.settings import Settings, setting


@dataclass(frozen=True)
class PerceptionSettings(Settings):
    predict: bool = setting(True, "Avoid moving obstacles where they will be.")
    range_noise: float = setting(0.01, "Standard deviation of a lidar range.", "m", 0.0, 0.2)
    obstacle_range: float = setting(6.0, "Farthest return that the planner is told of.", "m", 0, 50)
    obstacle_memory: float = setting(
        60.0, "How long a robot at rest keeps an unseen obstacle.", "s", 0.5, 1e6
    )
    match_scans: bool = setting(True, "Refine the localiser's pose by matching scans with the map.")
    stop_when_lost: bool = setting(True, "Give up when the scans contradict the map.")
