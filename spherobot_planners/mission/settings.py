"""Settings of the mission state machine."""

from dataclasses import dataclass

from spherobot_planners.settings import Settings, setting


@dataclass(frozen=True)
class MissionSettings(Settings):
    replan_period: float = setting(0.25, "Time between checks of the route.", "s", 0.02, 60.0)
    planning_timeout: float = setting(30.0, "Longest wait for the planner.", "s", 0.1, 3600.0)
    max_recoveries: int = setting(6, "Recoveries at one place before giving up.", "", 0, 99)
    max_detours: int = setting(12, "Turns to a much longer route at one place.", "", 0, 1000)
    wait_time: float = setting(6.0, "Longest wait in one recovery.", "s", 0.0, 600.0)
    backup_distance: float = setting(0.3, "Length of the backing recovery.", "m", 0.0, 5.0)
    stop_on_failure: bool = setting(False, "End the mission at the first missed goal.")
