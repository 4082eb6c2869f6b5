"""Writes config/robot.yaml from the settings."""

from spherobot_bringup.parameter_file import parameter_entry
from spherobot_hw.config import HardwareConfig
from spherobot_planners.nodes.settings import ProfileChoice
from spherobot_planners.robot.profile import RobotProfile

_HEADING = """\
# Your robot's wiring and calibration, with every parameter at its default. Copy this file, and
# pass the copy to robot.launch.py as params_file:=FILE and to `spherobot doctor --params-file`.
# Add any section of navigation.yaml, amcl.yaml or slam.yaml to change those nodes too.
# Written by: python -m spherobot_bringup.robot_parameter_file > config/robot.yaml
"""
_BODY = (
    *("radius", "wheel_radius", "max_speed", "max_reverse_speed", "max_yaw_rate"),
    *("max_accel", "max_yaw_accel", "max_lean", "lidar_height"),
    *("shell_mass", "pendulum_mass", "pendulum_arm"),
)


def robot_parameter_file() -> str:
    shared = [parameter_entry(*item) for item in ProfileChoice.definitions().items()]
    shared += [parameter_entry(f"# robot.{key}", RobotProfile.definitions()[key]) for key in _BODY]
    groups = [
        "".join(parameter_entry(f"{name}.{key}", each) for key, each in group.definitions().items())
        for name, group in HardwareConfig().groups().items()
        if name != "robot"
    ]
    sections = {"/**": "".join(shared), "/**/bridge": "\n".join(groups)}
    return _HEADING + "".join(
        f"\n{node}:\n  ros__parameters:\n{text}" for node, text in sections.items()
    )


if __name__ == "__main__":
    print(robot_parameter_file(), end="")
