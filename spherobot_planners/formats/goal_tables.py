"""Goals as a table."""

import math
import re

import numpy as np

from spherobot_planners.errors import InputError
from spherobot_planners.files.limits import MAX_GOALS
from spherobot_planners.files.numerals import counts_up, looks_numeric
from spherobot_planners.files.table_layout import find_header
from spherobot_planners.files.tables import numeric_share, parse_table
from spherobot_planners.files.text import FilePath, shown, warn
from spherobot_planners.formats.places import (
    IN_DEGREES,
    IN_METRES,
    QUATERNION_PARTS,
    StatedPlace,
    superseded,
    warn_of_yaws,
)


def places_in_table(text: str, path: FilePath) -> list[StatedPlace]:
    top = text.split("\n", 2000)[:2000]
    in_degrees = not find_header(top, IN_METRES, path) and find_header(top, IN_DEGREES, path)
    table = parse_table(
        text, path, IN_DEGREES if in_degrees else IN_METRES, _guess_header, MAX_GOALS
    )
    columns = {name: table.numbers[name].tolist() for name in table.numbers if name in table.units}
    places = [
        StatedPlace(
            table.place(row),
            {key: column[row] for key, column in columns.items() if not math.isnan(column[row])},
            name,
        )
        for row, name in enumerate(table.texts["name"])
    ]
    if not places:
        raise InputError(f"{path}: there is no goal below the header")
    is_total = not in_degrees and re.match(r"(?i)(grand )?(total|sum)", places[-1].name)
    if is_total and all(np.isclose(columns[axis][-1], sum(columns[axis][:-1])) for axis in "xy"):
        raise InputError(f"{table.place(-1)}: this row is a total, not a goal; remove it")
    if unused := [*table.unused, *(table.headings[name] for name in superseded(columns))]:
        names = ", ".join(map(shown, unused[:20])) + (" and others" if unused[20:] else "")
        subject = f"columns {names} are" if unused[1:] else f"column {names} is"
        warn(f"{path}: the {subject} not used")
    warn_of_yaws(places, table.headings.get("yaw", ""), table.units.get("yaw", ""))
    return places


def _guess_header(rows: list[list[str]]) -> list[str]:
    """x, y and yaw are side by side; a name is before or after them."""
    shares = numeric_share(rows)
    if shares == [1, 1, 0, *[1] * 7]:  # a PoseStamped, from `ros2 topic echo --csv`
        return ["", "", "", "x", "y", "z", *QUATERNION_PARTS]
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
