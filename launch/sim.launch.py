"""Navigation on the built-in simulator. It waits for goals; the scenario's own are not driven."""

from typing import Any

from spherobot_bringup.launch import graph, launch_actions

ARGUMENTS = {
    "scenario": (str(graph.DEMO_SCENARIO), "The scenario that gives world, robot and start."),
    "speed": ("1.0", "Simulated seconds in a real one."),
}


def actions(arguments: launch_actions.Arguments) -> list[Any]:
    nodes = graph.simulation(
        arguments.file("scenario"), speed=arguments.number("speed"), **arguments.common()
    )
    return launch_actions.stack_actions(arguments, nodes)


def generate_launch_description() -> Any:
    return launch_actions.describe(actions, ARGUMENTS, simulated=True)
