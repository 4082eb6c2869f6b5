"""`spherobot plan`."""

import argparse

from spherobot_bringup.commands import planning, values
from spherobot_bringup.outcome import Outcome
from spherobot_bringup.terminal import progress
from spherobot_bringup.wording import counted, position

SUMMARY = "find a path between two points"
USAGE = "MAP --start X,Y --goal X,Y [options]"
DESCRIPTION = """\
Find a path on which the robot's body touches nothing.
Positions are metres in the map frame, x to the right and y up."""
EXAMPLES = """\
examples:
  spherobot plan lab.yaml --start 11,4.8 --goal 1.6,1.4 --plot path.png
  spherobot plan lab.yaml --start 11,4.8 --goal 1.6,1.4 --planner astar --json"""

_MOST_LISTED = 30


def add_arguments(parser: argparse.ArgumentParser) -> None:
    planning.add_map_and_start(parser)
    parser.add_argument(
        "--goal", type=values.point, required=True, metavar="X,Y", help="where the path ends"
    )
    planning.add_options(parser)


def execute(arguments: argparse.Namespace) -> Outcome:
    with progress("Planning"):
        grid = planning.read_map(arguments)
        path = planning.planner_for(grid, arguments).plan(arguments.start, arguments.goal)

    summary = f"{path.length:.2f} m by {arguments.planner}"
    lines = [f"Path of {summary}, {counted(len(path.points), 'point')}"]
    if len(path.points) <= _MOST_LISTED:
        lines += [f"  {position(point)}" for point in path.points]
    else:
        lines[0] += " (--json lists them)"
    lines += [f"Note: {note}" for note in path.notes]
    if arguments.plot:
        from spherobot_bringup.drawing.plots import save_route_plot
        from spherobot_planners.world.pose import Goal

        title = f"{arguments.map.name}: {summary}"
        save_route_plot(arguments.plot, grid, path.points, [Goal(*arguments.goal)], title)
        lines.append(f"Plot: {arguments.plot}")
    fields = {
        "planner": arguments.planner,
        "length_m": path.length,
        "notes": list(path.notes),
        "points": path.points.tolist(),
    }
    return Outcome(lines, fields)
