"""Reads the bridge's settings from a ROS parameter file, without ROS."""

import difflib
import re
from collections.abc import Iterator

from spherobot_hw.config import HardwareConfig
from spherobot_planners.errors import InputError
from spherobot_planners.files.document_value import DocumentValue
from spherobot_planners.files.documents import read_document
from spherobot_planners.files.text import FilePath
from spherobot_planners.formats.profile import load_profile
from spherobot_planners.settings import unknown_name
from spherobot_planners.tour.budget import BudgetSettings

NODE_NAME = "bridge"
TILTED_SCAN_TOPIC = "scan_tilted"
_PARAMETERS = "ros__parameters"
_NAVIGATORS = {f"battery.{key}" for key in BudgetSettings.definitions()}


def load_config(path: FilePath = "", profile: str = "", namespace: str = "") -> HardwareConfig:
    """What the bridge would get. `profile` replaces the file's own; `robot.*` applies on top."""
    values: dict[str, DocumentValue] = {}
    if path:
        node_name = "/".join(["", *filter(None, namespace.split("/")), NODE_NAME])
        for pattern, section in _sections(read_document(path), ""):
            if _matches(pattern, node_name):
                values.update(_flattened(section, ""))
    if not profile and "profile" in values:
        profile = values["profile"].text()
    groups = HardwareConfig().groups() | {"robot": load_profile(profile or "wheeled")}

    known = [f"{name}.{key}" for name, group in groups.items() for key in group.definitions()]
    changes: dict[str, dict[str, object]] = {name: {} for name in groups}
    for name, node in values.items():
        group, dot, key = name.partition(".")
        if name in known:
            changes[group][key] = node.setting(groups[group].definitions()[key])
        elif name in _NAVIGATORS or not dot:  # another node's
            continue
        elif group in groups or difflib.get_close_matches(name[:60], known, cutoff=0.88):
            raise InputError(f"{node.place}: {unknown_name('parameter', name[:60], known)}")
    try:
        updated = {name: group.updated(changes[name], name) for name, group in groups.items()}
        return HardwareConfig(**updated)  # type: ignore[arg-type]
    except InputError as error:
        raise InputError(f"{path or profile}: {error}") from None


def _sections(node: DocumentValue, pattern: str) -> Iterator[tuple[str, DocumentValue]]:
    for key, child in node.entries().items():
        if key == _PARAMETERS and pattern:
            yield pattern, child
        elif child.is_mapping and key != _PARAMETERS:
            yield from _sections(child, f"{pattern}/{key.strip('/')}")
        else:
            raise child.error(f"must stand under `{NODE_NAME}:` and then `{_PARAMETERS}:`")


def _matches(pattern: str, node_name: str) -> bool:
    wildcards = {"**": r"(/\w+)*", "*": r"/\w+"}
    parts = (wildcards.get(part, f"/{re.escape(part)}") for part in pattern.split("/")[1:])
    return re.fullmatch("".join(parts), node_name) is not None


def _flattened(node: DocumentValue, prefix: str) -> Iterator[tuple[str, DocumentValue]]:
    for key, child in node.entries().items():
        if child.is_mapping:
            yield from _flattened(child, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", child
