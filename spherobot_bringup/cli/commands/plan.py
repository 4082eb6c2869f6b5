"""`spherobot plan`."""

import argparse

from spherobot_bringup.cli.commands import battery, planning, route_output, values
from spherobot_bringup.cli.commands.output_files import add_route_option
from spherobot_bringup.cli.outcome import Outcome
from spherobot_bringup.cli.terminal import progress
from spherobot_bringup.wording import counted
from spherobot_planners.wording import position_text

SUMMARY = "find a path between two points"
USAGE = "MAP --start X,Y --goal X,Y [options]"
DESCRIPTION = """\
Find a path on which the robot's body touches nothing.
Positions are metres in the map frame, x to the right and y up. On a map that
knows its place on Earth they may be degrees, as 45.1N,7.2E or lat=45.1,lon=7.2."""
EXAMPLES = """\
examples:
  spherobot plan lab.yaml --start 11,4.8 --goal 1.6,1.4 --plot path.png
  spherobot plan lab.yaml --start 11,4.8 --goal 1.6,1.4 --planner astar --json
  spherobot plan hills_terrain.yaml --start 3,14 --goal 32,14 --plot hills.png
  spherobot plan field.tif --start 45.001N,7.001E --goal 45.002N,7.003E --route way.gpx"""

_MOST_LISTED = 30


def add_arguments(parser: argparse.ArgumentParser) -> None:
    planning.add_map_and_start(parser)
    parser.add_argument(
        "--goal", type=values.place, required=True, metavar="X,Y", help="where the path ends"
    )
    add_route_option(parser)
    planning.add_options(parser)


def execute(arguments: argparse.Namespace) -> Outcome:
    from spherobot_planners.world.pose import Goal

    available = battery.available_energy(arguments)
    with progress("Planning"):
        planner = planning.planner_for(planning.read_map(arguments), arguments)
        path = planner.plan(arguments.start, arguments.goal)
        battery.check_path(planner, path, available)
        account = route_output.account_of(planner, [path])

    summary = f"{path.length:.2f} m by {arguments.planner}"
    lines = [f"Path of {summary}, {counted(len(path.points), 'point')}"]
    if len(path.points) <= _MOST_LISTED:
        lines += [f"  {position_text(point)}" for point in path.points]
    else:
        lines[0] += " (--json lists them)"
    lines += account.lines if account else []
    lines += [f"Note: {note}" for note in path.notes]
    fields = {
        "planner": arguments.planner,
        "length_m": path.length,
        **(account.fields if account else {}),
        "notes": list(path.notes),
        "points": path.points.tolist(),
    }
    goals = [Goal(*arguments.goal)]
    return route_output.with_files(
        Outcome(lines, fields), arguments, planner, [path], goals, summary
    )
