"""The self-contained HTML report of a run."""

import json
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template

from spherobot_bringup.report import picture
from spherobot_bringup.report.replay_data import replay_data
from spherobot_bringup.wording import listed_goals
from spherobot_planners.files.writing import atomic_write
from spherobot_planners.wording import joules_text, position_text
from spherobot_sim.result import Contact, RunResult
from spherobot_sim.scenario import Scenario

_SCRIPTS = (
    "recording.js",
    "pen.js",
    "movers.js",
    "zones.js",
    "layers.js",
    "map_view.js",
    "chart.js",
    "player.js",
)
_COLOURS = ("UNSEEN", "UNMAPPED", "GONE", "PATH", "GOAL", "MISSED", "MODE")


def save_report(file: Path, scenario: Scenario, result: RunResult) -> None:
    data = json.dumps(replay_data(scenario, result), separators=(",", ":"), allow_nan=False)
    page = Template(_asset("report.html")).substitute(
        name=escape(scenario.name),
        status=escape(result.status),
        reason=escape(result.reason),
        setup=escape(_setup(scenario)),
        summary=_summary(scenario, result),
        goals=_goal_rows(scenario, result),
        events=_event_rows(result),
        colours="".join(f"--{name.lower()}:{getattr(picture, name)};" for name in _COLOURS),
        style=_asset("report.css"),
        script="\n".join(map(_asset, _SCRIPTS)),
        data=data.replace("<", "\\u003c"),  # no name can close the script element
    )
    atomic_write(file, page.encode(errors="replace"))


def _asset(name: str) -> str:
    return (files("spherobot_bringup.report") / "assets" / name).read_text(encoding="utf-8")


def _setup(scenario: Scenario) -> str:
    robot = scenario.robot
    return (
        f"Simulated run ({scenario.run.simulator}) · {scenario.planner} · "
        f"radius {robot.radius:g} m · up to {robot.max_speed:g} m/s · seed {scenario.run.seed}"
    )


def _summary(scenario: Scenario, result: RunResult) -> str:
    figures = {
        "Goals reached": f"{len(result.arrivals)} of {len(scenario.goals)}",
        "Time": f"{result.time_s:.1f} s",
        "Distance": f"{result.distance_m:.1f} m",
        "Mean speed": f"{result.distance_m / result.time_s if result.time_s else 0:.2f} m/s",
        "Least clearance": f"{result.clearance.min():.2f} m",
        "Contacts": str(len(result.contacts)),
    }
    if result.energy:
        figures["Energy used"] = joules_text(result.energy.used[-1])
        if result.energy.ratio is not None:
            figures["Energy used"] += f" ({result.energy.ratio - 1:+.1%})"
        if result.energy.planned is not None:
            figures["Planned"] = joules_text(result.energy.planned)
    if any(contact.walker is not None for contact in result.contacts):
        figures["Contacts"] += f" ({sum(c.at_fault for c in result.contacts)} at fault)"
    return "".join(f"<div><dt>{name}</dt><dd>{text}</dd></div>" for name, text in figures.items())


def _seek_button(time: float) -> str:
    return f'<button class="seek" data-time="{time:.6f}">{time:.1f} s</button>'


def _goal_rows(scenario: Scenario, result: RunResult) -> str:
    reasons = {miss.goal: miss.reason for miss in result.missed}
    rows = []
    for index in listed_goals(result.order, len(scenario.goals)):
        goal = scenario.goals[index]
        if index in result.arrivals:
            state, outcome = "reached", f"Reached at {_seek_button(result.arrivals[index])}"
        else:
            state, outcome = "missed", f"Missed: {escape(reasons.get(index, result.reason))}"
        rows.append(
            f'<li class="{state}"><span class="number">{index}</span>'
            f"<span><bdi>{escape(goal.name)}</bdi> "
            f"<small>{position_text(goal.point)}</small></span>"
            f"<p>{outcome}</p></li>"
        )
    return "\n".join(rows)


def _event_rows(result: RunResult) -> str:
    contacts = [(contact.time, _contact_phrase(contact)) for contact in result.contacts]
    return "\n".join(
        f"<li>{_seek_button(time)}<span>{escape(message)}</span></li>"
        for time, message in sorted([*result.events, *contacts], key=lambda event: event[0])
    )


def _contact_phrase(contact: Contact) -> str:
    place = position_text((contact.x, contact.y))
    if contact.walker is None:
        return f"contact at {place}"
    blame = "at fault" if contact.at_fault else "not at fault"
    return f"contact with walker {contact.walker} at {place}, robot {blame}"
