"""Output files: checked while parsing so that no long work is wasted, and written last."""

import argparse
import os
import tempfile
import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from spherobot_bringup.cli.outcome import Outcome
from spherobot_planners.errors import InputError, SpherobotError, SpherobotWarning

PLOT_FORMATS = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


class OutputFailed(SpherobotError):
    """The result stands, but a file that was asked for could not be made."""


def with_file(
    outcome: Outcome, label: str, file: Path | None, write: Callable[[Path], None], where: str = ""
) -> Outcome:
    """Write `file` if one is asked for. However that fails, the result is still given."""
    if file is None:
        return outcome
    try:
        write(file)
    except Exception as error:  # drawing libraries raise many kinds
        cause = "out of memory" if isinstance(error, MemoryError) else str(error) or repr(error)
        failure = (
            error
            if isinstance(error, InputError)
            else OutputFailed(f"{file} was not written: {cause}")
        )
        status = outcome.fields.get("status", "succeeded").replace("succeeded", "partial")
        if outcome.error:
            warnings.warn(str(failure), SpherobotWarning, stacklevel=2)
        return replace(
            outcome, fields=outcome.fields | {"status": status}, error=outcome.error or failure
        )
    return replace(outcome, lines=[*outcome.lines, f"{label}: {where or file}"])


def add_route_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--route",
        type=lambda text: writable(text, (".gpx", ".geojson", ".json")),
        metavar="FILE",
        help="write the route in latitude and longitude, as GPX or GeoJSON",
    )


def plot_file(text: str) -> Path:
    return writable(text, PLOT_FORMATS)


def report_file(text: str) -> Path:
    return writable(text, (".html", ".htm"))


def refuse_to_replace(output: Path | None, inputs: Iterable[Path]) -> None:
    """Fail if `output` is one of `inputs`, by whatever name or link."""
    for source in inputs:
        if output and output.exists() and source.exists() and output.samefile(source):
            raise InputError(f"cannot write {output}: it would replace the input {source}")


def writable(text: str, suffixes: tuple[str, ...]) -> Path:
    path = Path(text)
    try:
        if path.is_dir():
            cause = "it is a folder"
        elif path.suffix.lower() not in suffixes:
            cause = f"its name must end in {', '.join(suffixes[:-1])} or {suffixes[-1]}"
        elif not path.parent.is_dir():
            cause = f"there is no folder {path.parent}"
        elif path.exists() and not os.access(path, os.W_OK):
            cause = "it is read-only"
        else:
            tempfile.TemporaryFile(dir=path.parent).close()
            return path
    except OSError as error:
        cause = error.strerror or str(error)
    raise argparse.ArgumentTypeError(f"cannot write {text}: {cause}")
