"""Turns robot.launch.py's arguments into launch actions."""

from typing import Any

from ament_index_python.packages import get_packages_with_prefixes

from spherobot_bringup.launch import graph, launch_actions, robot_graph
from spherobot_bringup.launch.stack_options import StackOptions
from spherobot_hw.config_file import load_config
from spherobot_planners.errors import InputError


def robot_actions(arguments: launch_actions.Arguments) -> list[Any]:
    common, emulate, profile = (
        arguments.common(),
        arguments.flag("emulate"),
        arguments.text("profile"),
    )
    if arguments.text("scenario") and not emulate:
        raise InputError("scenario is for emulate:=true; without that, the real robot would drive")
    installed, description = get_packages_with_prefixes(), ""
    if not emulate or "robot_state_publisher" in installed:
        config = load_config(common["params_file"], profile, common["namespace"])
        description = robot_graph.description(arguments.file("urdf"), config.robot)
    nodes = robot_graph.robot(
        launch_actions.shared_file("config"),
        localization=arguments.text("localization"),
        map_file=arguments.file("map"),
        terrain=arguments.file("terrain"),
        start=arguments.text("start"),
        profile=profile,
        scenario_file=(arguments.file("scenario") or str(graph.DEMO_SCENARIO)) if emulate else "",
        description=description,
        **common,
    )
    # A computer that only plans needs none of the robot's packages.
    here = StackOptions(nodes=arguments.text("nodes")).applied(nodes)
    if missing := sorted({node.package for node in here} - installed.keys()):
        names = " ".join(f"ros-$ROS_DISTRO-{package.replace('_', '-')}" for package in missing)
        raise InputError(f"ROS packages are missing: sudo apt install {names}")
    return launch_actions.stack_actions(arguments, nodes)
