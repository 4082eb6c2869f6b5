"""The argument parser, assembled from the commands."""

import argparse
import re
from typing import Any, NoReturn

from spherobot_bringup.cli.commands import compare, demo, doctor, plan, run, tour
from spherobot_planners.errors import InputError

COMMANDS = {
    "demo": demo,
    "plan": plan,
    "tour": tour,
    "compare": compare,
    "run": run,
    "doctor": doctor,
}

_EPILOG = """\
examples:
  spherobot demo
  spherobot plan lab.yaml --start 11,4.8 --goal 1.6,1.4 --plot path.png
  spherobot tour lab.yaml --start 11,4.8 --goals goals.csv
  spherobot run demo.yaml --report run.html

Exit code: 0 success, 1 no path or a failed mission, 2 bad input.
`spherobot COMMAND --help` explains each command."""


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break with the next new flag.
        super().__init__(
            allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter, **options
        )

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see `{self.prog} --help`)")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import PackageNotFoundError, version

        try:
            print(f"spherobot {version('spherobot')}")
        except PackageNotFoundError:
            print("spherobot (not installed; running from source)")
        parser.exit()


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="spherobot",
        description="Plan paths, order goals and simulate missions for a small spherical robot.",
        epilog=_EPILOG,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, module in COMMANDS.items():
        command = commands.add_parser(
            name,
            help=module.SUMMARY,
            usage=f"%(prog)s {module.USAGE}",
            description=module.DESCRIPTION,
            epilog=module.EXAMPLES,
        )
        module.add_arguments(command)
        command.add_argument("--json", action="store_true", help="print one JSON object")
        command.set_defaults(execute=module.execute)
    return parser


def parse(words: list[str]) -> argparse.Namespace:
    return build_parser().parse_args(_attach_negative_values(words) or ["--help"])


def _attach_negative_values(words: list[str]) -> list[str]:
    """Join `--start -2.5,3`, whose value argparse would take for a flag."""
    joined: list[str] = []
    for word in words:
        if joined and re.fullmatch(r"--[\w-]+", joined[-1]) and re.match(r"-[\d.]", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined
