"""What the launch files share: their arguments, and the graph as launch actions."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from ament_index_python.packages import (
    PackageNotFoundError,
    get_package_prefix,
    get_package_share_directory,
)
from launch.actions import DeclareLaunchArgument, LogInfo, OpaqueFunction, Shutdown
from launch.launch_description import LaunchDescription
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from spherobot_bringup.launch.graph import TF_REMAPPINGS, NodeSpec
from spherobot_planners.errors import InputError
from spherobot_planners.files.documents import read_document

Declared = Mapping[str, tuple[str, str]]
"""The default and the description of each launch argument."""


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
        **declared,
    }

    def actions(context: Any) -> list[Any]:
        return build(Arguments(context.launch_configurations))

    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in arguments.items()
    ]
    return LaunchDescription([*declarations, OpaqueFunction(function=actions)])


def node_actions(nodes: Iterable[NodeSpec]) -> list[Node]:
    return [node_action(node, "spherobot", node.name) for node in nodes]


def node_action(node: NodeSpec, package: str, executable: str) -> Node:
    """A node that refuses its input ends the launch; after any other death the rest stay up."""
    values = {name: _typed(value) for name, value in node.parameters.items()}
    return Node(
        package=package,
        executable=executable,
        name=node.name,  # or the values below would lose against the file's sections
        namespace=node.namespace,
        parameters=[*node.params_files, *([values] if values else [])],
        remappings=list(node.remappings),
        output="screen",
        on_exit=lambda event, _: [Shutdown()] if event.returncode == 2 else None,
    )


def rviz_actions(
    arguments: Arguments, remappings: Iterable[tuple[str, str]] = TF_REMAPPINGS
) -> list[Any]:
    if not arguments.flag("rviz"):
        return []
    try:
        get_package_prefix("rviz2")
    except PackageNotFoundError:
        return [LogInfo(msg="RViz is not installed (ros-jazzy-rviz2); going on without it")]
    rviz = Node(
        package="rviz2",
        executable="rviz2",
        namespace=arguments.text("namespace"),
        arguments=["-d", shared_file("config", "spherobot.rviz")],
        parameters=[{"use_sim_time": arguments.flag("use_sim_time")}],
        remappings=list(remappings),
    )
    return [rviz]


def _typed(value: Any) -> Any:
    # launch_ros would read a file called 1.0 as a number.
    return ParameterValue(value, value_type=str) if isinstance(value, str) else value
