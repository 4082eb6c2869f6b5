"""`spherobot demo`."""

import argparse
from dataclasses import replace
from pathlib import Path

from spherobot_bringup.cli.commands.output_files import report_file
from spherobot_bringup.cli.commands.run import simulate
from spherobot_bringup.cli.outcome import Outcome

SUMMARY = "run a bundled mission and write its replay"
USAGE = "[options]"
DESCRIPTION = """\
Drive a simulated robot through errands in a bundled lab, and write a page that
replays the run. Needs no ROS and no files of your own."""
EXAMPLES = """\
examples:
  spherobot demo
  spherobot demo --report lab.html"""

_SCENARIO = Path(__file__).parents[2] / "examples" / "demo.yaml"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--report",
        type=report_file,
        default="spherobot-demo.html",
        metavar="FILE.html",
        help="where to write the replay (default: %(default)s)",
    )


def execute(arguments: argparse.Namespace) -> Outcome:
    outcome = simulate(_SCENARIO, arguments.report)
    return replace(outcome, lines=[f"Scenario: {_SCENARIO}", *outcome.lines])
