"""Finding a file that another file names."""

import os
from pathlib import Path, PureWindowsPath

from spherobot_planners.errors import InputError
from spherobot_planners.files.text import warn


def locate(name: str, folder: Path, where: str) -> Path:
    """The file `name`, taken from `folder`. `where` says who named it, for messages.

    Files move between machines together, so failing that, one of the same name in `folder` is
    used, with a warning.
    """
    if not name.strip():
        raise InputError(f"{where} must name a file")
    name = _as_on_disk(name)
    spellings = (name, name.replace("\\", "/"), os.path.expanduser(name))  # noqa: PTH111
    for spelling in spellings:
        if os.path.exists(folder / spelling):  # noqa: PTH110 (Path.exists can raise)
            return folder / spelling
    beside = namesake(PureWindowsPath(name).name, folder)
    if beside is None:
        raise InputError(f"{where}: no such file: {folder / name}")
    warn(f"{where}: {name} does not exist here; using {beside}")
    return beside


def _as_on_disk(name: str) -> str:
    """Where the locale cannot spell a name, as under a service's ASCII, the disk has UTF-8."""
    try:
        os.fsencode(name)
    except UnicodeEncodeError:
        return os.fsdecode(name.encode(errors="replace"))
    return name


def namesake(name: str, folder: Path) -> Path | None:
    """The one file with this name; in any letter case, as Windows and macOS would find it."""
    try:
        alike = [file for file in folder.iterdir() if file.name.lower() == name.lower()]
    except OSError:
        return None
    found = [file for file in alike if file.name == name] or alike
    return found[0] if len(found) == 1 else None
