"""`spherobot run`."""

from __future__ import annotations

import argparse
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from spherobot_bringup.cli.commands import values
from spherobot_bringup.cli.commands.output_files import (
    add_route_option,
    refuse_to_replace,
    report_file,
    with_file,
)
from spherobot_bringup.cli.outcome import MissionFailed, Outcome, all_off_map, missed_fields
from spherobot_bringup.cli.terminal import progress
from spherobot_bringup.wording import counted, goal_label, listed_goals
from spherobot_planners.wording import joules_text

if TYPE_CHECKING:
    from spherobot_sim.result import EnergyUse, RunResult
    from spherobot_sim.scenario import Scenario

SUMMARY = "drive a simulated robot through a scenario"
USAGE = "SCENARIO [options]"
DESCRIPTION = """\
Order the scenario's goals, plan, and drive a simulated robot through them by
lidar. Contacts are judged on the true world. Needs no ROS."""
EXAMPLES = """\
examples:
  spherobot run errands.yaml --report run.html
  spherobot run errands.yaml --seed 7 --json

errands.yaml:
  map: lab.yaml
  start: [11.0, 4.8, 0.0]
  goals: [[17.6, 12.6], [1.6, 1.4, 3.14]]"""

_TRACK_SPACING = 0.2  # metres


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("scenario", type=Path, metavar="SCENARIO", help="the scenario's YAML file")
    add("--report", type=report_file, metavar="FILE.html", help="write a page that replays the run")
    add_route_option(parser)
    add("--seed", type=values.seed, metavar="N", help="replace the scenario's seed")


def execute(arguments: argparse.Namespace) -> Outcome:
    return simulate(
        arguments.scenario, arguments.report, arguments.seed, arguments.route, arguments.json
    )


def simulate(
    file: Path,
    report: Path | None,
    seed: int | None = None,
    route: Path | None = None,
    as_json: bool = False,
) -> Outcome:
    import numpy as np

    from spherobot_planners.formats.routes import save_route
    from spherobot_planners.world.earth import georeference_of
    from spherobot_planners.world.polyline import distances_along
    from spherobot_sim.run import run_scenario
    from spherobot_sim.scenario_file import load_scenario

    refuse_to_replace(report, [file])
    scenario = load_scenario(file)
    refuse_to_replace(route, [file, *scenario.files.values()])
    georeference = route and georeference_of(scenario.map, "--route is written")
    if seed is not None:
        scenario = replace(scenario, run=scenario.run.updated({"seed": seed}))
    count = len(scenario.goals)
    with progress("Planning", count) as update:

        def show(time: float, done: int) -> None:
            update(f"Driving: {min(done, count)} of {count} goals, {time:.0f} s simulated", done)

        result = run_scenario(scenario, show, record=bool(report or route or as_json))

    def write_route(file: Path) -> None:
        assert georeference
        reached = [scenario.goals[index] for index in result.arrivals]
        driven = result.trajectory[:, 1:3]
        _, kept = np.unique(distances_along(driven) // _TRACK_SPACING, return_index=True)
        save_route(file, georeference, driven[[*kept, -1]], reached, scenario.name)

    def write_report(file: Path) -> None:
        from spherobot_bringup.report.page import save_report

        save_report(file, scenario, result)
        outcome.fields["report"] = str(file.absolute())

    failure = all_off_map([m.error for m in result.missed], count) or MissionFailed(result.reason)
    error = None if result.status == "succeeded" else failure
    outcome = Outcome(_lines(scenario, result), _fields(scenario, result), error)
    outcome = with_file(outcome, "Route", route, write_route)
    where = f"{report.absolute()} (open it in a browser)" if report else ""
    return with_file(outcome, "Report", report, write_report, where)


def _lines(scenario: Scenario, result: RunResult) -> list[str]:
    goals = scenario.goals
    lines = [
        f"Mission {result.status}: {len(result.arrivals)} of {counted(len(goals), 'goal')}, "
        f"{result.distance_m:.1f} m in {result.time_s:.1f} s, "
        f"{counted(len(result.contacts), 'contact')}"
    ]
    if result.energy:
        lines.append(_energy_line(scenario, result.energy))
    reasons = {miss.goal: miss.reason for miss in result.missed}
    for index in listed_goals(result.order, len(goals)):
        label = goal_label(index, goals[index])
        if index in result.arrivals:
            lines.append(f"  {result.arrivals[index]:8.1f} s  {label}")
        else:
            lines.append(f"  {'missed':>10}  {label}: {reasons.get(index, result.reason)}")
    return lines


def _energy_line(scenario: Scenario, energy: EnergyUse) -> str:
    line = f"Energy: {joules_text(energy.used[-1])} metered"
    if energy.planned is not None:
        line += f", {joules_text(energy.planned)} planned"
    if energy.ratio is not None:
        line += f" ({energy.ratio - 1:+.1%})"
    elif energy.planned:
        line += " (not driven to its end)"
    if energy.needed is not None and energy.needed != energy.planned:
        line += f", {joules_text(energy.needed)} needed for every goal"
    if scenario.battery.capacity:
        line += f", {joules_text(max(scenario.battery.held - energy.used[-1], 0.0))} left"
    return line


def _fields(scenario: Scenario, result: RunResult) -> dict[str, Any]:
    energy = {}
    if result.energy:
        energy = {
            "energy_j": result.energy.used[-1],
            "planned_energy_j": result.energy.planned,
            "energy_ratio": result.energy.ratio,
            "needed_energy_j": result.energy.needed,
        }
    return {
        "status": result.status,
        "order": [index for index in result.order if index in result.arrivals],
        "arrivals": [{"index": index, "time_s": t} for index, t in result.arrivals.items()],
        "missed": missed_fields(result.missed, scenario.goals),
        "time_s": result.time_s,
        "distance_m": result.distance_m,
        **energy,
        "contacts": len(result.contacts),
        "contact_details": [
            {"time_s": c.time, "x": c.x, "y": c.y, "walker": c.walker, "at_fault": c.at_fault}
            for c in result.contacts
        ],
        "mode_changes": [{"time_s": time, "mode": mode} for time, mode in result.mode_changes],
        "events": [{"time_s": time, "message": message} for time, message in result.events],
        "trajectory": result.trajectory.tolist(),
    }
