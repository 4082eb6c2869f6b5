"""Checks on output paths, made while parsing so that no long work is wasted."""

import argparse
import os
import tempfile
from collections.abc import Iterable
from pathlib import Path

from spherobot_planners.errors import InputError

PLOT_FORMATS = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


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
