"""Settings of the controller."""

from dataclasses import dataclass

from spherobot_planners.perception.satellite import SatelliteSettings
from spherobot_planners.perception.settings import PerceptionSettings
from spherobot_planners.settings import setting

LEAST_GAP = 0.004
"""Metres that the body never gives up. Missions plan with a little more, so routes are drivable."""


@dataclass(frozen=True)
class ControllerSettings(SatelliteSettings, PerceptionSettings):
    """What every controller takes. One with settings of its own subclasses this."""

    id: str = setting("dwa", "The controller: dwa, pure_pursuit or one that you installed.")
    frequency: float = setting(20.0, "Commands a second.", "Hz", 5.0, 100.0)
    goal_tolerance: float = setting(0.15, "Distance that counts as arrived.", "m", 0.02, 10.0)
    yaw_tolerance: float = setting(0.1, "Heading error that counts as arrived.", "rad", 0.02, 3.2)
    horizon: float = setting(3.0, "How far ahead each rollout looks.", "s", 1.0, 10.0)
    latency: float = setting(
        0.05, "Least delay to allow for when braking; more is learnt.", "s", 0.0, 1.0
    )
    progress_timeout: float = setting(8.0, "Longest time without progress.", "s", 0.5, 3600.0)
    input_timeout: float = setting(
        0.6, "Age of scan or odometry at which the robot stops.", "s", 0.05, 60.0
    )
    localization_timeout: float = setting(
        2.0, "Silence of the localiser at which the robot stops.", "s", 0.05, 3600.0
    )
    input_patience: float = setting(
        2.0, "How long it waits for a silent input before it gives up.", "s", 0.0, 3600.0
    )
