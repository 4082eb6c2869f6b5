"""The settings that only the ROS nodes have."""

from dataclasses import dataclass

from spherobot_planners.control.settings import ControllerSettings
from spherobot_planners.search.planner import PlannerSettings
from spherobot_planners.search.registry import DEFAULT_PLANNER
from spherobot_planners.settings import Settings, setting

NAVIGATION_NODES = ("planner_server", "controller_server", "bt_navigator")


@dataclass(frozen=True)
class NodeSettings(Settings):
    autostart: bool = setting(True, "Configure and activate without a lifecycle manager.")
    global_frame: str = setting("map", "Frame of the map.")
    odom_frame: str = setting("odom", "Frame of the odometry.")
    robot_base_frame: str = setting("base_link", "Frame at the centre of the robot.")


@dataclass(frozen=True)
class PatienceSettings(Settings):
    localization_timeout: float = setting(
        ControllerSettings.localization_timeout,
        "Silence of the localiser at which the robot stops.",
        "s",
        0.05,
        3600.0,
    )
    heartbeat_timeout: float = setting(
        1.5, "Silence after which another navigation node counts as dead.", "s", 0.5, 600.0
    )
    startup_patience: float = setting(
        10.0, "How long a goal waits for a map, transform or node to appear.", "s", 0.0, 600.0
    )


@dataclass(frozen=True)
class ProfileChoice(Settings):
    profile: str = setting("wheeled", "A robot profile's name or file; `robot.*` overrides it.")


@dataclass(frozen=True)
class MapSource(Settings):
    map_file: str = setting("", "A map to load and publish on `map`; empty to take it from there.")


@dataclass(frozen=True)
class TerrainSource(Settings):
    terrain: str = setting("", "A terrain file for planner and navigator; `map_file` lies over it.")


@dataclass(frozen=True)
class PlanningSettings(Settings):
    default_planner: str = setting(DEFAULT_PLANNER, "The planner behind `GridBased` and no id.")
    safety_margin: float = setting(
        PlannerSettings.safety_margin, "Distance from walls, kept where there is room.", "m", 0, 100
    )
    # A moved goal and the robot's own error must together stay within the controller's tolerance.
    goal_tolerance: float = setting(
        ControllerSettings.goal_tolerance / 2, "How far a blocked goal may be moved.", "m", 0, 100
    )
    path_spacing: float = setting(0.05, "Distance between a path's poses.", "m", 0.01, 100.0)


@dataclass(frozen=True)
class ControllerChoice(Settings):
    default_controller: str = setting(
        ControllerSettings.id, "The controller behind `FollowPath` and no id."
    )


NOT_CONTROLLER_PARAMETERS = ("id", "localization_timeout")
"""Controller settings that stand elsewhere: in `ControllerChoice` and `PatienceSettings`."""


@dataclass(frozen=True)
class WiringSettings(Settings):
    enable_stamped_cmd_vel: bool = setting(False, "`cmd_vel` is a TwistStamped, not a Twist.")


@dataclass(frozen=True)
class NavigatorSettings(Settings):
    lifecycle_manager: bool = setting(True, "Answer as `lifecycle_manager_navigation`.")
    seed: int = setting(0, "Seed of the goal ordering.", "", 0, 2**32 - 1)


RANGE_TOPICS = (["range"], "Topics of sensor_msgs/Range readings.")
