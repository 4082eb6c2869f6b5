"""The executable of the bridge with an emulated robot, and its settings."""

from dataclasses import dataclass

from spherobot_planners.nodes.main import run
from spherobot_planners.settings import Settings, setting


@dataclass(frozen=True)
class EmulatorSettings(Settings):
    scenario: str = setting("", "The scenario file, which gives the world and the start.")
    lidar: str = setting("A1", "The RPLIDAR's model.", choices=("A1", "A2", "C1"))
    publish_map: bool = setting(True, "Publish the scenario's map.")
    publish_mounts: bool = setting(True, "Publish the sensors' frames, as a URDF would.")


def bridge() -> None:
    run("spherobot_sim.devices.node", "EmulatedBridgeNode")
