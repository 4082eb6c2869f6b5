"""Phrases shared by the terminal, the plots and the report."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from spherobot_planners.wording import position_text

if TYPE_CHECKING:
    from spherobot_planners.world.pose import Goal


def printable(text: str) -> str:
    """`text` on one line, without the control characters that a terminal would obey."""
    with suppress(UnicodeError):  # a file name that the locale could not decode
        text = text.encode(errors="surrogateescape").decode()
    unsafe = ("Cc", "Cs", "Zl", "Zp")
    return "".join(" " if unicodedata.category(c) in unsafe else c for c in text)


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def goal_label(index: int, goal: Goal) -> str:
    """Goals count from 0 in the order listed, as they do in JSON and in Nav2."""
    return f"goal {index} {goal.name or position_text(goal.point)}"


def listed_goals(order: Sequence[int], count: int) -> list[int]:
    """Every goal's index: those of `order` first, then those left out of it."""
    return list(dict.fromkeys([*order, *range(count)]))
