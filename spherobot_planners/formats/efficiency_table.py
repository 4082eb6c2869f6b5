"""A motor's efficiency by torque, as a profile writes it or names it."""

import dataclasses

from spherobot_planners.files.document_value import DocumentValue
from spherobot_planners.files.limits import MAX_DOCUMENT_BYTES
from spherobot_planners.files.table_layout import Column
from spherobot_planners.files.tables import parse_table
from spherobot_planners.files.text import read_text
from spherobot_planners.robot.profile import RobotProfile

_MAX_ROWS = 10_000
_COLUMNS = (
    Column("torque", True, units={"nm": 1, "n m": 1, "n.m": 1, "n*m": 1, "n·m": 1, "mnm": 0.001}),
    Column("efficiency", True, aliases=("eta",), units={"%": 0.01, "percent": 0.01}),
)


def with_efficiency(robot: RobotProfile, fields: dict[str, DocumentValue]) -> RobotProfile:
    """`robot` with the table among `fields`. A plain `efficiency` replaces an inherited table."""
    node = fields.get("efficiency_table")
    if node is None:
        return dataclasses.replace(robot, efficiency_table=()) if "efficiency" in fields else robot
    if node.is_list:
        rows = [row.numbers((2,), "[torque, efficiency]") for row in node.items()]
    elif node.is_mapping:
        entries = node.entries().items()
        rows = [[dataclasses.replace(n, value=key).number(), n.number()] for key, n in entries]
    else:
        file = node.path()
        text = read_text(file, MAX_DOCUMENT_BYTES)
        table = parse_table(text, file, _COLUMNS, lambda _: ("torque", "efficiency"), _MAX_ROWS)
        rows = [list(row) for row in zip(*table.numbers.values(), strict=True)]
    with node.blamed():
        return dataclasses.replace(robot, efficiency_table=tuple((t, share) for t, share in rows))
