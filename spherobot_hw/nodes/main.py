"""The bridge's executable, and the settings that only its node has."""

from dataclasses import dataclass

from spherobot_planners.nodes.main import run
from spherobot_planners.settings import Settings, setting


@dataclass(frozen=True)
class OriginSettings(Settings):
    """Where on the map the odometry starts, for a robot with no localiser."""

    enabled: bool = setting(False, "Publish a fixed transform from the map to the odometry.")
    x: float = setting(0.0, "Start on the map.", "m", -1e9, 1e9)
    y: float = setting(0.0, "Start on the map.", "m", -1e9, 1e9)
    yaw: float = setting(0.0, "Heading at the start.", "rad", -7.0, 7.0)


def bridge() -> None:
    run("spherobot_hw.nodes.bridge", "BridgeNode")
