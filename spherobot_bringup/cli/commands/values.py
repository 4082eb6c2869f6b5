"""Readers of the values typed after a flag."""

import argparse
import math
import re
from contextlib import suppress


def point(text: str) -> tuple[float, float]:
    try:
        x, y = map(float, re.split(r"\s*,\s*|\s+", text.strip("()[] ")))
    except ValueError:
        x = y = math.nan
    if not (math.isfinite(x) and math.isfinite(y)):
        raise argparse.ArgumentTypeError(f"expected X,Y in metres, such as -2.5,3, not {text!r}")
    return x, y


def number(text: str) -> float:
    """Any number; the setting that receives it knows its range."""
    with suppress(ValueError):
        return int(text)
    try:
        return float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected a number such as 0.25, not {text!r}") from None


def seed(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,10}", text) or int(text) >= 2**32:
        wanted = f"a whole number from 0 to {2**32 - 1}"
        raise argparse.ArgumentTypeError(f"expected {wanted}, not {text!r}")
    return int(text)


def option(text: str) -> tuple[str, bool | float | str]:
    """`NAME=VALUE`, where the value is a number, true, false or a word."""
    name, _, value = (part.strip() for part in text.partition("="))
    if not name or not value:
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, not {text!r}")
    with suppress(argparse.ArgumentTypeError):
        return name, number(value)
    return name, {"true": True, "false": False}.get(value.lower(), value)
