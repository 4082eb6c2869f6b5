"""Navigation in Gazebo Harmonic, in a world built from the scenario's map. It waits for goals."""

import atexit
import os
import shutil
import tempfile
from pathlib import Path
from typing import Any

from ament_index_python.packages import PackageNotFoundError, get_package_share_directory
from launch.actions import ExecuteProcess, LogInfo, RegisterEventHandler, Shutdown
from launch.event_handlers import OnProcessExit
from launch.launch_description import LaunchDescription
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from spherobot_bringup.launch import graph, launch_actions
from spherobot_bringup.launch.gazebo import GazeboSetup, gazebo_setup
from spherobot_planners.errors import InputError

ARGUMENTS = {
    "scenario": (str(graph.DEMO_SCENARIO), "The scenario that gives world, robot and start."),
    "profile": ("", "A robot profile's name or file, in place of the scenario's robot."),
    "headless": ("false", "Run Gazebo without its window."),
}
PLUGIN_PATH = "GZ_SIM_SYSTEM_PLUGIN_PATH"


def actions(arguments: launch_actions.Arguments) -> list[Any]:
    for package in ("ros_gz_sim", "ros_gz_bridge", "robot_state_publisher"):
        require(package)
    setup = gazebo_setup(
        Path(launch_actions.shared_file("resource")),
        arguments.file("scenario"),
        profile=arguments.text("profile"),
        **arguments.common(),
    )
    namespace = arguments.text("namespace")
    notes = [LogInfo(msg=f"Gazebo is not given the scenario's {part}") for part in setup.left_out]
    return [
        *notes,
        *gazebo(setup.world, arguments.flag("headless")),
        *robot(setup, namespace),
        *command_path(setup, namespace),
        *launch_actions.stack_actions(arguments, setup.navigation),
    ]


def require(package: str) -> None:
    try:
        get_package_share_directory(package)
    except PackageNotFoundError:
        name = package.replace("_", "-")
        raise InputError(f"{package} is missing: sudo apt install ros-$ROS_DISTRO-{name}") from None


def gazebo(world: str, headless: bool) -> list[ExecuteProcess]:
    """Server and window, with no shell or parent between: a signal must reach each of them."""
    program = shutil.which("gz")
    if program is None:
        raise InputError(
            "Gazebo's `gz` is not on the PATH: sudo apt install ros-$ROS_DISTRO-ros-gz-sim"
        )
    folder = tempfile.mkdtemp(prefix="spherobot_")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    file = Path(folder, "world.sdf")
    file.write_text(world, encoding="utf-8")
    commands = {"gazebo": ["-s", "-r", *(["--headless-rendering"] if headless else []), str(file)]}
    if not headless:
        commands["gazebo_window"] = ["-g"]
    # ROS keeps Gazebo's systems among its own libraries.
    paths = [os.environ.get(name) for name in (PLUGIN_PATH, "LD_LIBRARY_PATH")]
    return [
        ExecuteProcess(
            cmd=[program, "sim", *words],
            name=name,
            output="screen",
            additional_env={PLUGIN_PATH: os.pathsep.join(filter(None, paths))},
            on_exit=end_launch,
        )
        for name, words in commands.items()
    ]


def robot(setup: GazeboSetup, namespace: str) -> list[Node]:
    description = ParameterValue(setup.robot, value_type=str)
    publisher = Node(
        package="robot_state_publisher",
        executable="robot_state_publisher",
        namespace=namespace,
        parameters=[{"robot_description": description, "use_sim_time": True}],
        remappings=list(graph.TF_REMAPPINGS),
    )
    place = [f"-{flag}={value}" for flag, value in zip("xyY", setup.start, strict=True)]
    spawner = Node(
        package="ros_gz_sim",
        executable="create",
        namespace=namespace,
        arguments=["-world=spherobot", "-name=spherobot", "-topic=robot_description", *place],
        output="screen",
    )
    return [publisher, spawner]


def command_path(setup: GazeboSetup, namespace: str) -> list[Any]:
    """Without either of these, Gazebo would keep the last command; so their end ends everything."""
    bridge = Node(
        package="ros_gz_bridge",
        executable="parameter_bridge",
        namespace=namespace,
        parameters=[
            {"config_file": launch_actions.shared_file("resource", "gazebo", "bridge.yaml")}
        ],
        output="screen",
    )
    nodes = [bridge, *launch_actions.node_actions([setup.driver])]
    guards = [OnProcessExit(target_action=node, on_exit=end_launch) for node in nodes]
    return [*map(RegisterEventHandler, guards), *nodes]


def end_launch(event: Any, context: Any) -> list[Shutdown]:
    return [] if context.is_shutdown else [Shutdown(reason=f"{event.process_name} has ended")]


def generate_launch_description() -> LaunchDescription:
    return launch_actions.describe(actions, ARGUMENTS, simulated=True)
