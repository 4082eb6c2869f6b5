"""The lidar's driver under its public name."""

from spherobot_hw.lidar.rplidar import Rplidar

__all__ = ["Rplidar"]
