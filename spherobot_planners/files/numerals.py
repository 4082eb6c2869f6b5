"""Numbers as people and spreadsheets spell them."""

import math
import re

_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_DASHES = str.maketrans("\u2212\u2013", "--")


def plain_minus(text: str) -> str:
    """Word processors turn a minus into a typographic one."""
    return text if text.isascii() else text.translate(_DASHES)


def parse_number(text: str) -> float | None:
    """The finite number that `text` spells, with a decimal point or comma; otherwise None."""
    text = plain_minus(text.strip())
    if not _NUMBER.fullmatch(text):
        return None
    number = float(text.replace(",", "."))
    return number if math.isfinite(number) else None


def may_be_thousands(text: str) -> bool:
    """Whether the mark in `text` could as well group thousands, as in 1,250."""
    return _THOUSANDS.fullmatch(plain_minus(text.strip())) is not None
