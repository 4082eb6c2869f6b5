"""The Gazebo driver's executable, and its settings."""

from dataclasses import dataclass

from spherobot_planners.nodes.main import run
from spherobot_planners.settings import Settings, setting


@dataclass(frozen=True)
class DriverSettings(Settings):
    scenario: str = setting("", "The scenario file, whose map is published.")
    cmd_vel_timeout: float = setting(0.5, "Silence after which the robot stops.", "s", 0.05, 60.0)


def gazebo_driver() -> None:
    run("spherobot_sim.gazebo.node", "GazeboDriver")
