"""The settings that only the ROS nodes have."""

from dataclasses import dataclass

from spherobot_planners.control.settings import ControllerSettings
from spherobot_planners.perception.satellite import SatelliteSettings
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
class WorldSource(Settings):
    map_file: str = setting("", "A map for the planner to publish; empty to take it from `map`.")
    terrain: str = setting("", "A terrain file; `map_file` lies over it.")
    datum: str = setting("", "LAT,LON of the map frame's origin, and perhaps its yaw from east.")
    local_origin: bool = setting(False, "Put the map frame's origin at the terrain's corner.")


@dataclass(frozen=True)
class ZoneSource(Settings):
    zones: str = setting("", "A file of keep-out zones, speed zones and surfaces.")
    keepout_mask: str = setting("", "A map file whose walls the robot keeps out of.")
    speed_mask: str = setting("", "A map file whose cells give base + multiplier x value as limit.")
    speed_mask_base: float = setting(100.0, "See `speed_mask`.", "", -1e3, 1e3)
    speed_mask_multiplier: float = setting(-1.0, "See `speed_mask`.", "", -1e3, 1e3)
    speed_mask_in_percent: bool = setting(True, "That limit is in % of top speed, not in m/s.")
    filter_info_topics: tuple[str, ...] = setting(
        ("costmap_filter_info", "keepout_costmap_filter_info", "speed_costmap_filter_info"),
        "Where Nav2's filter servers announce their masks.",
    )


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


SATELLITE_PARAMETERS = tuple(SatelliteSettings.definitions())
NOT_CONTROLLER_PARAMETERS = ("id", "localization_timeout", *SATELLITE_PARAMETERS)
"""Controller settings that stand elsewhere: in the groups above, or with the localiser."""


@dataclass(frozen=True)
class CmdVelSettings(Settings):
    enable_stamped_cmd_vel: bool = setting(
        False, "`cmd_vel` is a TwistStamped, not a Twist. Since Kilted, the default is true."
    )


@dataclass(frozen=True)
class TeleopSettings(Settings):
    teleop_timeout: float = setting(
        0.6, "How long assisted teleop obeys the last command.", "s", 0.05, 3600.0
    )


@dataclass(frozen=True)
class ReceiverDefaults(Settings):
    default_fix_error: float = setting(
        2.5, "Standard deviation of a fix that states none.", "m", 0.01, 100.0
    )


@dataclass(frozen=True)
class NavigatorSettings(Settings):
    lifecycle_manager: bool = setting(True, "Answer as `lifecycle_manager_navigation`.")
    seed: int = setting(0, "Seed of the goal ordering.", "", 0, 2**32 - 1)


RANGE_TOPICS = (["range"], "Topics of sensor_msgs/Range readings.")
SMOOTHER_PLUGINS = (["simple_smoother", "SmoothPath"], "The ids that `smooth_path` takes.")
