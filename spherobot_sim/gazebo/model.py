"""The robot's URDF, sized from its profile."""

from spherobot_planners.files.text import FilePath
from spherobot_planners.robot.profile import RobotProfile
from spherobot_sim.scenario import SimulatedLidarSettings


def robot_description(
    xacro_file: FilePath,
    profile: RobotProfile,
    *,
    moving_joints: bool = True,
    gazebo_lidar: SimulatedLidarSettings | None = None,
) -> str:
    """With `gazebo_lidar`, the text also holds Gazebo's sensors and systems."""
    import xacro

    pendulum = profile.drive == "pendulum"
    values = {
        "drive": profile.drive,
        "radius": profile.radius,
        "mass": profile.shell_mass + profile.pendulum_mass if pendulum else profile.mass,
        "lidar_height": profile.lidar_height,
        "moving_joints": moving_joints,
        "gazebo": gazebo_lidar is not None,
    }
    if gazebo_lidar is not None:
        values |= {f"lidar_{key}": getattr(gazebo_lidar, key) for key in gazebo_lidar.definitions()}
    mappings = {name: str(value) for name, value in values.items()}
    return xacro.process_file(str(xacro_file), mappings=mappings).toxml()
