"""Settings of the mission state machine."""

from dataclasses import dataclass

from spherobot_planners.settings import Settings, setting


@dataclass(frozen=True)
class MissionSettings(Settings):
    replan_period: float = setting(0.25, "Time between checks of the route.", "s", 0.02, 60.0)
    planning_timeout: float = setting(30.0, "Longest wait for the planner.", "s", 0.1, 3600.0)
    recoveries: tuple[str, ...] = setting(
        (), "Recoveries in the order to try them; none gives an order that suits the trouble."
    )
    max_recoveries: int = setting(6, "Recoveries at one place before giving up.", "", 0, 99)
    max_detours: int = setting(12, "Turns to a much longer route at one place.", "", 0, 1000)
    wait_time: float = setting(6.0, "Longest wait in one recovery.", "s", 0.0, 600.0)
    backup_distance: float = setting(0.3, "Length of the backing recovery.", "m", 0.0, 5.0)
    spin_angle: float = setting(1.57, "Turn of the spinning recovery.", "rad", -6.3, 6.3)
    goal_pause: float = setting(
        0.0, "Time to stand at each goal before the next.", "s", 0.0, 3600.0
    )
    mode_timeout: float = setting(
        10.0, "Wait for a change of mode, beyond its change_time.", "s", 0.1, 3600.0
    )
    stop_on_failure: bool = setting(False, "End the mission at the first missed goal.")


@dataclass(frozen=True)
class GoalSettings(Settings):
    """How one list of goals is to be driven."""

    order: str = setting("best", "How the goals are ordered.", choices=("best", "given"))
    return_to_start: bool = setting(False, "End the mission where it began.")
    time_limit: float = setting(3600.0, "Time before giving up.", "s", 0.1, 86400.0)
    seed: int = setting(
        0, "Seed of goal ordering, random planners and simulated noise.", "", 0, 2**32 - 1
    )
