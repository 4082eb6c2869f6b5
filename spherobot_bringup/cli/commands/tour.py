"""`spherobot tour`."""

import argparse
from pathlib import Path

from spherobot_bringup.cli.commands import battery, planning, route_output
from spherobot_bringup.cli.commands.output_files import add_route_option
from spherobot_bringup.cli.outcome import GoalsMissed, Outcome, all_off_map, missed_fields
from spherobot_bringup.cli.terminal import progress
from spherobot_bringup.wording import counted, goal_label

SUMMARY = "order many goals and find the route through them"
USAGE = "MAP --start X,Y --goals FILE [options]"
DESCRIPTION = """\
Order the goals by the length of the real paths between them, and join them into
one route. An unreachable goal is named and the others are still visited."""
EXAMPLES = """\
examples:
  spherobot tour lab.yaml --start 11,4.8 --goals goals.csv --plot tour.png
  spherobot tour lab.yaml --start 11,4.8 --goals goals.csv --closed --json

goals.csv:
  name,x,y
  Kitchen,17.6,12.6
  Workshop,1.6,1.4"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    planning.add_map_and_start(parser)
    add = parser.add_argument
    add(
        "--goals",
        type=Path,
        required=True,
        metavar="FILE",
        help="the goals: CSV, YAML, GPX, KML, GeoJSON or a QGroundControl plan",
    )
    add("--closed", action="store_true", help="come back to the start")
    add("--keep-last", action="store_true", help="visit the file's last goal last")
    add("--keep-order", action="store_true", help="visit the goals in the file's order")
    add_route_option(parser)
    planning.add_options(parser)


def execute(arguments: argparse.Namespace) -> Outcome:
    from spherobot_planners.formats.goals import goals_on, read_places
    from spherobot_planners.tour.ordering import check_goal_count
    from spherobot_planners.tour.planning import plan_tour

    places = read_places(arguments.goals)
    available = battery.available_energy(arguments)
    if available is not None or not arguments.keep_order:
        remedy = "split them, or use --keep-order without --battery"
        check_goal_count(len(places), arguments.goals, remedy)
    world = planning.read_map(arguments)
    goals = goals_on(world, places)
    budget_lines: list[str] = []
    budget_fields: dict[str, object] = {}
    with progress(f"Ordering {counted(len(goals), 'goal')}"):
        planner = planning.planner_for(world, arguments)
        tour = plan_tour(
            planner,
            arguments.start,
            [goal.point for goal in goals],
            closed=arguments.closed,
            keep_last=arguments.keep_last,
            keep_order=arguments.keep_order,
            seed=arguments.seed,
        )
        if available is not None:
            tour, line, budget_fields = battery.fit_tour(planner, tour, goals, arguments, available)
            budget_lines = [line]
        account = route_output.account_of(planner, tour.legs)

    summary = f"{tour.length:.2f} m through {len(tour.order)} of {counted(len(goals), 'goal')}"
    lines = [f"Tour of {summary}"]
    stops = [goal_label(index, goals[index]) for index in tour.order] + ["back to the start"]
    notes = []
    for stop, leg in zip(stops, tour.legs, strict=False):
        lines.append(f"  {leg.length:8.2f} m  {stop}")
        notes += [f"{stop}: {note}" for note in leg.notes]
    missed = sorted(tour.missed.items())
    lines += [f"  {'missed':>10}  {goal_label(i, goals[i])}: {error}" for i, error in missed]
    lines += [*(account.lines if account else []), *budget_lines]
    lines += [f"Note: {note}" for note in notes]
    fields = {
        "status": "succeeded" if not missed else "partial" if tour.order else "failed",
        "planner": arguments.planner,
        "order": list(tour.order),
        "missed": missed_fields(missed, goals),
        "length_m": tour.length,
        "leg_lengths_m": [leg.length for leg in tour.legs],
        **(account.fields if account else {}),
        **budget_fields,
        "notes": notes,
        "points": tour.points.tolist(),
    }
    shortfall = GoalsMissed(f"{len(missed)} of {counted(len(goals), 'goal')} cannot be visited")
    failure = all_off_map(list(tour.missed.values()), len(goals)) or shortfall
    outcome = Outcome(lines, fields, failure if missed else None)
    return route_output.with_files(
        outcome, arguments, planner, tour.legs, goals, summary, tour.missed
    )
