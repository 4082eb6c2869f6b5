"""Robot profiles by name, from a file, or written inside another document."""

import os
from dataclasses import replace

from spherobot_planners.errors import InputError
from spherobot_planners.files.document_value import DocumentValue, key_form
from spherobot_planners.files.documents import read_document
from spherobot_planners.files.text import FilePath
from spherobot_planners.formats.efficiency_table import with_efficiency
from spherobot_planners.robot.modes import Mode
from spherobot_planners.robot.profile import PROFILES, RobotProfile
from spherobot_planners.settings import unknown_name

_MAX_BASES = 8


def load_profile(path_or_name: FilePath) -> RobotProfile:
    """A built-in profile, or a file of settings that may name its base as `profile`."""
    if isinstance(path_or_name, str):
        if key_form(path_or_name) in PROFILES:
            return PROFILES[key_form(path_or_name)]
        if _is_bare_word(path_or_name) and not os.path.exists(path_or_name):  # noqa: PTH110
            raise InputError(unknown_name("profile", path_or_name, PROFILES))
    return _from_mapping(read_document(path_or_name), 0)


def profile_from_value(node: DocumentValue, depth: int = 0) -> RobotProfile:
    """A profile's name, a file's name, or a mapping of settings."""
    if node.is_mapping:
        return _from_mapping(node, depth)
    if not isinstance(node.value, str):
        raise node.must_be("a profile's name, a file or a mapping")
    if key_form(node.value) in PROFILES:
        return PROFILES[key_form(node.value)]
    if _is_bare_word(node.value) and not os.path.exists(node.file.parent / node.value):  # noqa: PTH110
        raise InputError(f"{node.place}: {unknown_name('profile', node.value[:60], PROFILES)}")
    if depth >= _MAX_BASES:
        raise node.error(f"leads through more than {_MAX_BASES} files; do they name each other?")
    return _from_mapping(read_document(node.path()), depth + 1)


def _from_mapping(node: DocumentValue, depth: int) -> RobotProfile:
    fields = node.own_fields(("profile", "efficiency_table", "modes", *RobotProfile.definitions()))
    base = profile_from_value(fields["profile"], depth) if "profile" in fields else RobotProfile()
    robot = with_efficiency(node.settings_among_others(base), fields)
    if "modes" not in fields:
        return robot
    modes = _modes(fields["modes"])
    with fields["modes"].blamed():
        return replace(robot, modes=modes)


def _modes(node: DocumentValue) -> tuple[Mode, ...]:
    """A list of modes that each give a `name`, or a mapping from names to modes."""
    named = node.entries().items() if node.is_mapping else [("", item) for item in node.items()]
    modes = []
    for key, item in named:
        required = ("surfaces",) if node.is_mapping else ("name", "surfaces")
        fields = item.fields((*required, *Mode.definitions()), required)
        name = fields["name"].text() if "name" in fields else key
        with item.blamed():
            mode = Mode(name.strip())
        mode = item.settings_among_others(mode)
        surfaces = [key_form(word) for text in mode.surfaces for word in text.split(",")]
        modes.append(replace(mode, surfaces=tuple(surfaces)))
    return tuple(modes)


def _is_bare_word(name: str) -> bool:
    return not any(mark in name for mark in "./\\")
