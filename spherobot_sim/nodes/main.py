"""The simulator's executable, and the settings that only its node has."""

from dataclasses import dataclass

from spherobot_planners.nodes.main import run
from spherobot_planners.settings import Settings, setting


@dataclass(frozen=True)
class SimulatorSettings(Settings):
    scenario: str = setting("", "The scenario file, which gives world, robot and start.")
    speed: float = setting(1.0, "Simulated seconds in a real one, at most.", "", 0.01, 20.0)
    cmd_vel_timeout: float = setting(0.5, "Silence after which the robot stops.", "s", 0.05, 60.0)
    publish_map: bool = setting(True, "Serve the scenario's map, as map_server would.")


@dataclass(frozen=True)
class SensorSwitches(Settings):
    publish_scan: bool = setting(True, "Turn off to see what a dead lidar does.")
    publish_odom: bool = setting(True, "Turn off to see what silent odometry does.")
    publish_localization: bool = setting(True, "Publish map to odometry, or satellite fixes.")


def simulator() -> None:
    run("spherobot_sim.nodes.simulator", "SimulatorNode")
