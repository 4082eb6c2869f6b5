"""Settings of docking, under the names that Nav2 gives them."""

import math
from dataclasses import dataclass

from spherobot_planners.settings import Settings, setting

DEFAULT_DOCK_TYPE = "simple_charging_dock"
_TURN = (-2 * math.pi, 2 * math.pi)


@dataclass(frozen=True)
class DockingSettings(Settings):
    dock_database: str = setting("", "Nav2's dock file, which names the docks.")
    dock_plugins: tuple[str, ...] = setting((), "Types of dock; each has settings under its name.")
    dock_backwards: bool = setting(False, "Back into every dock.")
    max_retries: int = setting(3, "Further approaches after one that failed.", "", 0, 1000)
    approach_speed: float = setting(0.15, "Speed into and out of a dock.", "m/s", 0.01, 1.0)
    initial_perception_timeout: float = setting(5.0, "Wait for a first detection.", "s", 0, 3600)
    dock_approach_timeout: float = setting(30.0, "Longest approach.", "s", 0.1, 3600)
    wait_charge_timeout: float = setting(5.0, "Wait for charging to begin or end.", "s", 0, 3600)


@dataclass(frozen=True)
class DockType(Settings):
    plugin: str = setting("", "Nav2's class; with `NonCharging` in it, no charge is waited for.")
    dock_direction: str = setting("forward", "How to enter.", choices=("forward", "backward"))
    staging_x_offset: float = setting(-0.7, "Start of the approach, from the dock.", "m", -20, 20)
    staging_yaw_offset: float = setting(0.0, "Heading there, from the dock's.", "rad", *_TURN)
    docking_threshold: float = setting(0.05, "Distance that counts as docked.", "m", 0.005, 1.0)
    use_battery_status: bool = setting(True, "Confirm charging on `battery_state`.")
    charging_threshold: float = setting(0.5, "Current that counts as charging.", "A", -100, 100)
    use_external_detection_pose: bool = setting(False, "Steer by `detected_dock_pose`.")
    external_detection_timeout: float = setting(1.0, "Oldest usable detection.", "s", 0.01, 600)
    external_detection_translation_x: float = setting(-0.2, "Marker to dock.", "m", -10, 10)
    external_detection_translation_y: float = setting(0.0, "Marker to dock.", "m", -10, 10)
    external_detection_rotation_roll: float = setting(-1.57, "Marker to dock.", "rad", *_TURN)
    external_detection_rotation_pitch: float = setting(1.57, "Marker to dock.", "rad", *_TURN)
    external_detection_rotation_yaw: float = setting(0.0, "Marker to dock.", "rad", *_TURN)
    filter_coef: float = setting(0.1, "Weight of a new detection.", "", 0.0, 1.0)

    @property
    def confirms_charge(self) -> bool:
        return self.use_battery_status and "NonCharging" not in self.plugin
