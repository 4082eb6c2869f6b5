"""The `spherobot` command: parse, run one command, print its outcome."""

import io
import os
import sys
import traceback
from collections.abc import Sequence
from contextlib import redirect_stdout

from spherobot_bringup.cli.exit_codes import exit_code
from spherobot_bringup.cli.outcome import Outcome
from spherobot_bringup.cli.parser import parse
from spherobot_bringup.cli.terminal import complain, reported_warnings
from spherobot_bringup.wording import printable
from spherobot_planners.errors import SpherobotError


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit code."""
    words = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Held back until a flush, so that a closed pipe shows there and not inside argparse.
        sys.stdout.reconfigure(errors="backslashreplace", write_through=False)
    try:
        with reported_warnings() as warnings:
            outcome = _execute(words)
        _print(outcome, warnings, as_json="--json" in words)
    except (OSError, KeyboardInterrupt) as error:
        # Python flushes stdout once more on leaving, which would fail or block again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError | KeyboardInterrupt):
            complain("error", f"cannot write the output: {error.strerror}")
        return exit_code(error)
    return exit_code(outcome.error)


def _execute(words: list[str]) -> Outcome:
    try:
        arguments = parse(words)
        # A plug-in planner that prints must not spoil the JSON.
        with redirect_stdout(sys.stderr):
            return arguments.execute(arguments)
    except SystemExit:  # after --help or --version; a closed pipe must show up here
        sys.stdout.flush()
        raise
    except KeyboardInterrupt:
        return Outcome(error=KeyboardInterrupt("interrupted"))
    except MemoryError:
        return Outcome(error=MemoryError("out of memory; try a smaller or coarser map"))
    except (SpherobotError, OSError) as error:
        return Outcome(error=error)
    except Exception as defect:
        traceback.print_exc()
        return Outcome(error=defect)


def _print(outcome: Outcome, warnings: Sequence[str], as_json: bool) -> None:
    lines = [outcome.to_json(warnings)] if as_json else map(printable, outcome.lines)
    for line in lines:
        print(line, flush=True)
    if outcome.error is not None:
        complain("error", outcome.message)
