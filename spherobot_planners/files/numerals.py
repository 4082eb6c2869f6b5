"""Numbers as people and spreadsheets spell them."""

import math
import re
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from spherobot_planners.arrays import Floats
from spherobot_planners.errors import InputError
from spherobot_planners.files.text import shown

_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*|,[0-9]+)?|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = re.compile(
    r"[+-]?[1-9][0-9]{0,2}([ '\u2019.,])[0-9]{3}(?:\1[0-9]{3})*(?!\1)(?:[.,][0-9]+)?"
)
_NOT_FINITE = re.compile(r"[+-]?\.?(nan|inf|infinity)|#[A-Z/0]+[!?]?", re.IGNORECASE)
_DEGREES = re.compile(
    r"([NSEW]?) *([\d.,]+) *(?:[\u00b0\u00ba :] *(?:([\d.,]+) *['\u2032\u2019 :]? *"
    r"(?:(?<![\d.,])([\d.,]+) *(?:[\"\u2033\u201d]|'')?)?)?)? *([NSEW]?)"
)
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


def parse_latitude(text: str) -> float | None:
    """Degrees from `-45.51`, `45.51 S`, or degrees, minutes and seconds with their signs."""
    return _parse_degrees(text, "NS")


def parse_longitude(text: str) -> float | None:
    return _parse_degrees(text, "EW")


def _parse_degrees(text: str, hemispheres: str) -> float | None:
    if (number := parse_number(text)) is not None:
        return number
    text = plain_minus(text.strip()).upper()
    if len(text) > 40 or not (match := _DEGREES.fullmatch(text.removeprefix("-"))):
        return None
    side = match[1] + match[5] + ("-" if text.startswith("-") else "")
    written = [part for part in match.groups()[1:4] if part]
    parts = [number for part in written if (number := parse_number(part)) is not None]
    is_sound = len(parts) == len(written) and all(part.isdigit() for part in written[:-1])
    if not is_sound or max(parts[1:], default=0) >= 60 or side not in ("", "-", *hemispheres):
        return None
    degrees = sum(part / 60**place for place, part in enumerate(parts))
    return -degrees if side in ("-", hemispheres[1]) else degrees


def looks_numeric(text: str) -> bool:
    """Whether `text` stands where a number was meant, be it one that we will refuse."""
    text = plain_minus(text)
    return any(form.fullmatch(text) for form in (_NUMBER, _GROUPED, _NOT_FINITE))


def may_be_thousands(text: str) -> bool:
    """Whether the mark in `text` could as well group thousands, as in 1,250."""
    return _THOUSANDS.fullmatch(plain_minus(text.strip())) is not None


def counts_up(values: Floats) -> bool:
    """Whether these are 0, 1, 2 ... or 1, 2, 3 ..., as row numbers are."""
    return len(values) > 1 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def both_readings(text: str) -> str:
    decimal = text.replace(",", ".").rstrip("0")
    decimal += "0" if decimal.endswith(".") or may_be_thousands(decimal) else ""
    return f"is ambiguous: for {text} write {decimal} or {re.sub('[.,]', '', text)}"


class DecimalMarks:
    """Reads a table's numbers, letting the rest of `text` tell what the mark in 1,250 is."""

    def __init__(self, text: str, delimiter: str) -> None:
        self._text = text
        self._delimiter = delimiter

    @cached_property
    def _doubtful(self) -> str:
        """The marks that might group thousands in this table."""
        if "," not in self._text:
            return ""
        comma_shown, point_shown = self._is_shown_decimal(","), self._is_shown_decimal(".")
        # Semicolons are what spreadsheets write where the comma is the decimal mark.
        if not point_shown and (comma_shown or (self._delimiter == ";" and "." not in self._text)):
            return "." if "." in self._text else ""
        return ",." if comma_shown or not point_shown else ","

    def _is_shown_decimal(self, mark: str) -> bool:
        mark = re.escape(mark)
        not_three_after = rf"{mark}(?:\d{{1,2}}(?!\d)|\d{{4}}|\d{{3}}[eE])"
        no_group_before = rf"{mark}(?:(?<=\d{{4}}.)|(?<=(?<!\d)0.))\d"
        return re.search(f"{not_three_after}|{no_group_before}", self._text) is not None

    def _plain(self, text: str) -> str | None:
        """`text` with decimal points, or None if its numbers must be looked at one by one."""
        if self._doubtful and re.search(rf"[{self._doubtful}]\d{{3}}(?!\d)", text):
            return None
        return plain_minus(text).replace(",", ".")

    def read_all(self, cells: Sequence[str]) -> Floats | None:
        """The quick way, with NaN for an empty cell; None if any cell needs a closer look."""
        text = self._plain("\n".join(cells))
        if text is None or text.encode().translate(None, b"0123456789+-.eE\n"):
            return None
        try:
            values = np.array([cell or "nan" for cell in text.split("\n")], dtype=np.float64)
        except ValueError:
            return None
        return values if len(values) == len(cells) and not np.isinf(values).any() else None

    def read_each(self, cells: Sequence[str], where: Callable[[int], str]) -> Floats:
        """With NaN for an empty cell. `where` names the cell at an index, for a message."""
        values = self.read_all(cells)
        if values is None:
            values = np.array(
                [self._read(c, where(i)) if c else np.nan for i, c in enumerate(cells)]
            )
        return values

    def _read(self, cell: str, where: str) -> float:
        cell = plain_minus(cell)
        if may_be_thousands(cell) and cell[-4] in self._doubtful:
            raise InputError(f"{where} {both_readings(cell)}")
        number = parse_number(cell)
        if number is None and (grouped := _GROUPED.fullmatch(cell)):
            number = parse_number(cell.replace(grouped[1], ""))
        if number is None:
            raise InputError(f"{where} must be a number, not {shown(cell)}")
        return number
