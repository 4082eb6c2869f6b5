"""What the launch files share: their arguments, and the graph as launch actions."""

import atexit
import shutil
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ament_index_python.packages import (
    PackageNotFoundError,
    get_package_prefix,
    get_package_share_directory,
    get_packages_with_prefixes,
)
from launch.actions import DeclareLaunchArgument, LogInfo, OpaqueFunction, Shutdown
from launch.launch_description import LaunchDescription
from launch_ros.actions import Node

from spherobot_bringup.launch.graph import TF_REMAPPINGS, NodeSpec, processes
from spherobot_bringup.launch.stack_options import StackOptions
from spherobot_planners.errors import InputError
from spherobot_planners.files.documents import read_document

Declared = Mapping[str, tuple[str, str]]
"""The default and the description of each launch argument."""
_STACK_ARGUMENTS: Declared = {
    "nodes": (StackOptions.nodes, "Which to start here. A robot's devices go with `controller`."),
    "navigator": (StackOptions.navigator, "spherobot, or nav2 for Nav2's behaviour trees."),
    "use_composition": ("true", "Run planner and navigator in one process."),
    "zones": ("", "A file of keep-out zones, speed zones and surfaces."),
    "keepout_mask": ("", "The YAML file of a Nav2 keep-out mask."),
    "speed_mask": ("", "The YAML file of a Nav2 speed mask."),
    "docks": ("", "Nav2's dock file."),
    "datum": ("", "LAT,LON of the map frame's origin, and perhaps its yaw from east."),
    "local_origin": ("false", "Put the map frame's origin at the terrain's corner."),
}


def shared_file(*parts: str) -> str:
    return str(Path(get_package_share_directory("spherobot"), *parts))


class Arguments:
    """The values of a launch file's arguments. A bad one raises InputError."""

    def __init__(self, values: Mapping[str, str]) -> None:
        self._values = values

    def with_default(self, name: str, value: str) -> "Arguments":
        return Arguments({**self._values, name: self._values[name] or value})

    def text(self, name: str) -> str:
        return self._values[name]

    def flag(self, name: str) -> bool:
        word = self.text(name).lower()
        if word not in ("true", "false", "1", "0"):
            raise InputError(f"{name} must be true or false, not {self.text(name)!r}")
        return word in ("true", "1")

    def number(self, name: str) -> float:
        try:
            return float(self.text(name))
        except ValueError:
            raise InputError(f"{name} must be a number, not {self.text(name)!r}") from None

    def file(self, name: str) -> str:
        """An absolute path, or nothing if the argument is empty."""
        path = Path(self.text(name)).expanduser()
        if self.text(name) and not path.is_file():
            raise InputError(f"{name}: there is no file {path}")
        return str(path.absolute()) if self.text(name) else ""

    def common(self) -> dict[str, Any]:
        """The keywords that every function of the graph takes."""
        if params_file := self.file("params_file"):
            read_document(params_file)
        namespace, use_sim_time = self.text("namespace"), self.flag("use_sim_time")
        return {"namespace": namespace, "use_sim_time": use_sim_time, "params_file": params_file}


def describe(
    build: Callable[[Arguments], list[Any]], declared: Declared, *, simulated: bool
) -> LaunchDescription:
    """A launch file with the common arguments and its own. `build` gives its actions."""
    arguments = {
        "namespace": ("", "Namespace of every node, topic and tf tree."),
        "use_sim_time": (str(simulated).lower(), "Take the time from the clock topic."),
        "params_file": (shared_file("config", "navigation.yaml"), "ROS parameters of the nodes."),
        "rviz": (str(simulated).lower(), "Open RViz."),
        **_STACK_ARGUMENTS,
        **declared,
    }

    def actions(context: Any) -> list[Any]:
        return build(Arguments(context.launch_configurations))

    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in arguments.items()
    ]
    return LaunchDescription([*declarations, OpaqueFunction(function=actions)])


def stack_actions(arguments: Arguments, nodes: Sequence[NodeSpec]) -> list[Any]:
    """The nodes as the common arguments choose and adjust them, and RViz."""
    files = {
        name: arguments.file(name) for name in ("zones", "keepout_mask", "speed_mask", "docks")
    }
    texts = {name: arguments.text(name) for name in ("nodes", "navigator", "datum")}
    options = StackOptions(**files, **texts, local_origin=arguments.flag("local_origin"))
    chosen = options.applied(nodes, get_packages_with_prefixes())
    actions = node_actions(chosen, arguments.flag("use_composition"))
    return actions + rviz_actions(arguments, nodes[0].remappings)


def node_actions(nodes: Iterable[NodeSpec], composed: bool = True) -> list[Node]:
    """A node that refuses its input ends the launch; after any other death the rest stay up."""
    folder = Path(tempfile.mkdtemp(prefix="spherobot_"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return [
        Node(
            package=process.nodes[0].package,
            executable=process.nodes[0].executable or process.name,
            name=process.name if len(process.nodes) == 1 else None,
            namespace=process.nodes[0].namespace,
            parameters=process.params_files(folder),
            remappings=list(process.nodes[0].remappings),
            output="screen",
            on_exit=lambda event, _: [Shutdown()] if event.returncode == 2 else None,
        )
        for process in processes(list(nodes), composed)
    ]


def rviz_actions(
    arguments: Arguments, remappings: Iterable[tuple[str, str]] = TF_REMAPPINGS
) -> list[Any]:
    if not arguments.flag("rviz"):
        return []
    try:
        get_package_prefix("rviz2")
    except PackageNotFoundError:
        return [LogInfo(msg="RViz is not installed (ros-$ROS_DISTRO-rviz2); going on without it")]
    rviz = Node(
        package="rviz2",
        executable="rviz2",
        namespace=arguments.text("namespace"),
        arguments=["-d", shared_file("config", "spherobot.rviz")],
        parameters=[{"use_sim_time": arguments.flag("use_sim_time")}],
        remappings=list(remappings),
    )
    return [rviz]
