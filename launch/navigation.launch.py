"""Navigation alone, for a robot that publishes scan, odom and tf and obeys cmd_vel."""

from typing import Any

from spherobot_bringup.launch import graph, launch_actions

ARGUMENTS = {
    "map": ("", "A map file to load and publish; leave it out if another node publishes the map."),
    "profile": ("", "A robot profile's name or file."),
}


def actions(arguments: launch_actions.Arguments) -> list[Any]:
    nodes = graph.navigation(
        map_file=arguments.file("map"), profile=arguments.text("profile"), **arguments.common()
    )
    return launch_actions.stack_actions(arguments, nodes)


def generate_launch_description() -> Any:
    return launch_actions.describe(actions, ARGUMENTS, simulated=False)
