"""Goal lists: tables, and YAML or JSON lists."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from spherobot_planners.errors import InputError
from spherobot_planners.files.document_value import DocumentValue, key_form
from spherobot_planners.files.documents import count_values, parse_document
from spherobot_planners.files.limits import MAX_COORDINATE, MAX_DOCUMENT_BYTES, MAX_GOALS
from spherobot_planners.files.numerals import counts_up, looks_numeric
from spherobot_planners.files.table_layout import Column
from spherobot_planners.files.tables import (
    ANGLE_UNITS,
    LENGTH_UNITS,
    numeric_share,
    parse_table,
)
from spherobot_planners.files.text import FilePath, read_text, warn
from spherobot_planners.world.pose import Goal

_YAW_NAMES = ("yaw", "theta", "heading", "angle")
_YAW_KEYS = {
    name + unit: radians
    for name in _YAW_NAMES
    for unit, radians in (("", 1.0), ("_rad", 1.0), ("_deg", math.pi / 180))
}
_KEYS = ("x", "y", "name", *_YAW_KEYS)
_COLUMNS = (
    Column("x", required=True, aliases=("pos_x", "position_x", "goal_x"), units=LENGTH_UNITS),
    Column("y", required=True, aliases=("pos_y", "position_y", "goal_y"), units=LENGTH_UNITS),
    Column("yaw", aliases=_YAW_NAMES[1:], units=ANGLE_UNITS),
    Column("name", is_text=True, aliases=("label", "goal", "waypoint")),
)
_VALUES_PER_GOAL = 30  # room for a whole pose and some remarks
_DOCUMENT_START = re.compile(r"[\[{]|- |-$|---|(goals|version) *:", re.IGNORECASE | re.MULTILINE)


def load_goals(path: FilePath) -> list[Goal]:
    """Read a table with columns x, y and optionally yaw and name, or a YAML or JSON list."""
    text = read_text(path, MAX_DOCUMENT_BYTES)
    if not _is_document(text, Path(path).suffix.lower()):
        return _goals_from_table(text, path)
    if count_values(text) > _VALUES_PER_GOAL * MAX_GOALS:
        raise InputError(f"{path}: too long for a list of goals, whose limit is {MAX_GOALS:,}")
    root = parse_document(text, path)
    if root.is_mapping:
        return goals_from_list(root.own_fields(("goals",), required=("goals",))["goals"])
    root.label = "goals"
    return goals_from_list(root)


def goals_from_value(value: DocumentValue) -> list[Goal]:
    """A list of goals, or the name of a file of them."""
    if isinstance(value.value, str):
        return load_goals(value.path())
    if not value.is_list:
        raise value.must_be("a list of goals or a file")
    return goals_from_list(value)


def goals_from_list(node: DocumentValue) -> list[Goal]:
    items = node.items()
    if not items:
        raise node.error("holds no goal")
    if len(items) > MAX_GOALS:
        raise node.error(f"holds {len(items):,} goals, over the limit of {MAX_GOALS:,}")
    return _places(items)


def place_from_value(node: DocumentValue) -> Goal:
    """`[x, y]`, `[x, y, yaw]`, or a mapping of x, y and optionally yaw and name."""
    return _places([node])[0]


def _places(items: list[DocumentValue]) -> list[Goal]:
    goals = [_place(item) for item in items]
    unused = {
        key: value
        for item in reversed(items)
        if item.is_mapping
        for key, value in item.entries().items()
        if key_form(key) not in _KEYS
    }
    for value in list(unused.values())[:5]:
        warn(f"{value.where} is not used; a place has x, y, yaw and name")
    _warn_of_degrees(goals, [item.place for item in items])
    return goals


def _place(node: DocumentValue) -> Goal:
    if not node.is_mapping:
        if node.is_list and len(node.items()) == 3 and node.items()[2].value is None:
            node = replace(node, value=node.items()[:2], source="")
        x, y, *yaw = node.numbers((2, 3), "[x, y] or [x, y, yaw]")
        return Goal(x, y, yaw[0] if yaw else None)
    if any(key.isdigit() and item.value is None for key, item in node.entries().items()):
        raise node.error("seems to hold decimal commas; between braces, write decimal points")
    fields = node.fields(_KEYS, required=("x", "y"), others=True)
    yaws = [key for key in fields if key in _YAW_KEYS]
    if len(yaws) > 1:
        raise fields[yaws[1]].error(f"means the same as {yaws[0]}; give only one")
    return Goal(
        fields["x"].number(),
        fields["y"].number(),
        fields[yaws[0]].number() * _YAW_KEYS[yaws[0]] if yaws else None,
        fields["name"].text() if "name" in fields else "",
    )


def _is_document(text: str, suffix: str) -> bool:
    if suffix in (".yaml", ".yml", ".json", ".csv", ".tsv"):
        return suffix not in (".csv", ".tsv")
    first = re.search(r"(?m)^[ \t]*([^#\s].*)", text)
    is_title = first is not None and re.match(r"(?i)goals *:(?! *(\[|$))", first[1])
    return first is not None and not is_title and _DOCUMENT_START.match(first[1]) is not None


def _goals_from_table(text: str, path: FilePath) -> list[Goal]:
    table = parse_table(text, path, _COLUMNS, _guess_header, MAX_GOALS)
    xs, ys, yaws = (table.numbers[name].tolist() for name in ("x", "y", "yaw"))
    goals = [
        Goal(x, y, None if math.isnan(yaw) else yaw, name)
        for x, y, yaw, name in zip(xs, ys, yaws, table.texts["name"], strict=True)
    ]
    if not goals:
        raise InputError(f"{path}: there is no goal below the header")
    for row, goal in enumerate(goals):
        if max(abs(goal.x), abs(goal.y)) > MAX_COORDINATE:
            raise InputError(f"{table.place(row)}: x and y must be within {MAX_COORDINATE:g} m")
    sums = [sum(xs[:-1]), sum(ys[:-1])]
    if re.match(r"(?i)(grand )?(total|sum)", goals[-1].name) and np.allclose(goals[-1].point, sums):
        raise InputError(f"{table.place(-1)}: this row is a total, not a goal; remove it")
    if not table.units.get("yaw"):
        _warn_of_degrees(goals, [table.place(row) for row in range(len(goals))])
    return goals


def _guess_header(rows: list[list[str]]) -> list[str]:
    """x, y and yaw are side by side; a name is before or after them."""
    shares = numeric_share(rows)
    start = next((index for index, share in enumerate(shares) if share >= 0.5), 0)
    if 0.5 <= shares[0] < 1 and all(len(row) > 2 and looks_numeric(row[2]) for row in rows):
        raise InputError("the first column mixes text and numbers, so it may be x or a name")
    header = [""] * start + ["x", "y"]
    after_y = shares[len(header)] if len(shares) > len(header) else 0
    if 0 < after_y < 1:
        raise InputError("the column after y mixes text and numbers, so it may be yaw or a name")
    if after_y != 0:
        header.append("yaw")
        if len(shares) > len(header) and shares[len(header)] == 1:
            raise InputError("there are more numbers than x, y and yaw (decimal commas?)")
        if _may_number_goals([row[start:] for row in rows]):
            raise InputError("the first number may be x or may number the goals")
    named = next((index for index in range(start) if not math.isnan(shares[index])), None)
    if named is not None:
        header[named] = "name"
    elif len(shares) > len(header):
        header.append("name")
    return header


def _may_number_goals(rows: list[list[str]]) -> bool:
    if not all(len(row) > 2 and re.fullmatch("[0-9]{1,9}", row[0]) for row in rows):
        return False
    stands_out = len(rows) > 2 or not "".join(rows[0][1:3]).isdigit()
    return stands_out and counts_up(np.array([float(row[0]) for row in rows]))


def _warn_of_degrees(goals: list[Goal], places: list[str]) -> None:
    for goal, place in zip(goals, places, strict=True):
        if goal.yaw is not None and abs(goal.yaw) > 6.3:
            warn(f"{place}: yaw {goal.yaw:g} is more than a full turn; yaw is in radians")
            return
