"""Writing files whole, and tables that a spreadsheet cannot mistake for formulas."""

import contextlib
import csv
import io
import os
import shutil
import uuid
from collections.abc import Iterable, Sequence
from pathlib import Path

from spherobot_planners.errors import InputError
from spherobot_planners.files.text import FilePath

FORMULA_STARTS = ("=", "+", "-", "@")


def atomic_write(path: FilePath, data: str | bytes) -> None:
    """Give `path` the whole of `data` (text as UTF-8), or leave it as it was."""
    content = data.encode(errors="replace") if isinstance(data, str) else data
    target = Path(path)
    try:
        if target.exists() and not target.is_file():
            target.write_bytes(content)  # a pipe or a device must not be replaced
        else:
            _replace(Path(os.path.realpath(target)), content)
    except FileNotFoundError:
        raise InputError(f"{path}: cannot be written: there is no folder {target.parent}") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be written: {cause}") from None


def _replace(target: Path, content: bytes) -> None:
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError("the file is read-only")
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        with contextlib.suppress(OSError):
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A CSV table. Pass numbers as numbers: text that looks like a formula gets a leading '."""
    output = io.StringIO()
    writer = csv.writer(output)
    for row in (header, *rows):
        writer.writerow(_as_text(cell) if isinstance(cell, str) else cell for cell in row)
    return output.getvalue()


def _as_text(cell: str) -> str:
    risky = cell.lstrip().startswith(FORMULA_STARTS) or cell.startswith(("\t", "\r", "\n"))
    return f"'{cell}" if risky else cell
