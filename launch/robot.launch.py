"""The real robot: bridge, navigation and a localiser. emulate:=true runs it without hardware."""

from launch.launch_description import LaunchDescription

from spherobot_bringup.launch import launch_actions
from spherobot_bringup.launch.robot_actions import robot_actions

ARGUMENTS = {
    "params_file": (
        launch_actions.shared_file("config", "robot.yaml"),
        "Calibration and parameters.",
    ),
    "localization": (
        "",
        "amcl, slam, gnss or odom. The default is amcl; gnss on a terrain; odom when emulating.",
    ),
    "map": ("", "The map file, for all but slam."),
    "terrain": ("", "A terrain file to plan on by energy, for gnss and odom."),
    "start": ("", "X,Y,YAW of the robot on that map."),
    "profile": ("", "A robot profile's name or file."),
    "urdf": (
        launch_actions.shared_file("resource", "urdf", "spherobot.urdf.xacro"),
        "URDF or xacro file that places the frames laser, imu_link and ultrasonic.",
    ),
    "emulate": ("false", "Run the real firmware and drivers on emulated devices."),
    "scenario": ("", "World and start of the emulated robot. The default is the bundled lab."),
}


def generate_launch_description() -> LaunchDescription:
    return launch_actions.describe(robot_actions, ARGUMENTS, simulated=False)
