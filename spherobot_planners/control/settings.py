"""Settings of the controller."""

from dataclasses import dataclass

from spherobot_planners.settings import Settings, setting


@dataclass(frozen=True)
class ControllerSettings(Settings):
    frequency: float = setting(20.0, "Commands a second.", "Hz", 5.0, 100.0)
    goal_tolerance: float = setting(0.15, "Distance that counts as arrived.", "m", 0.02, 10.0)
    yaw_tolerance: float = setting(0.1, "Heading error that counts as arrived.", "rad", 0.02, 3.2)
    predict: bool = setting(True, "Avoid moving obstacles where they will be.")
