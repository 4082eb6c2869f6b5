"""Navigation by energy: on simulated hills, or with terrain:=FILE on a robot of your own."""

from typing import Any

from spherobot_bringup.launch import graph, launch_actions, terrain_graph

ARGUMENTS = {
    "scenario": (str(terrain_graph.HILLS), "The scenario to simulate, if no terrain is given."),
    "speed": ("1.0", "Simulated seconds in a real one."),
    "terrain": ("", "A terrain file; with one, nothing is simulated."),
    "map": ("", "With terrain: an occupancy map to lay over it."),
    "profile": ("pendulum", "With terrain: a robot profile's name or file."),
    "battery": ("", "With terrain: joules in a full battery, to keep missions within it."),
    "use_sim_time": ("", "Take the time from the clock topic; by default only when simulating."),
}


def actions(arguments: launch_actions.Arguments) -> list[Any]:
    terrain = arguments.file("terrain")
    arguments = arguments.with_default("use_sim_time", str(not terrain))
    if terrain:
        nodes = terrain_graph.navigation(
            terrain,
            battery=arguments.number("battery") if arguments.text("battery") else None,
            map_file=arguments.file("map"),
            profile=arguments.text("profile"),
            **arguments.common(),
        )
    else:
        nodes = graph.simulation(
            arguments.file("scenario"), speed=arguments.number("speed"), **arguments.common()
        )
    return launch_actions.stack_actions(arguments, nodes)


def generate_launch_description() -> Any:
    return launch_actions.describe(actions, ARGUMENTS, simulated=True)
