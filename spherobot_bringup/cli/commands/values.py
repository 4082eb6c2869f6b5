"""Readers of the values typed after a flag."""

import argparse
import math
import re
from contextlib import suppress
from typing import NamedTuple


class LatitudeLongitude(NamedTuple):
    latitude: float
    longitude: float


def place(text: str) -> tuple[float, float]:
    """`X,Y` in metres; or degrees, as `45.1N,7.2E` or `lat=45.1,lon=7.2` in either order."""
    with suppress(argparse.ArgumentTypeError):
        return point(text)
    from spherobot_planners.files.numerals import parse_latitude, parse_longitude

    parts = re.split(r"\s*,\s*|(?<=[NSEWnsew])\s+(?=\d)", text.strip("()[]{} "))
    for first, second in (parts, parts[::-1]) if len(parts) == 2 else ():
        north = re.fullmatch(r"(?i)lat(?:itude)? *[=:](.+)|([NS].+|.+[NS])", first)
        east = re.fullmatch(r"(?i)l(?:on|ng|ong|ongitude) *[=:](.+)|([EW].+|.+[EW])", second)
        latitude = north and parse_latitude(north[1] or north[2])
        longitude = east and parse_longitude(east[1] or east[2])
        if latitude is not None and longitude is not None:
            return LatitudeLongitude(latitude, longitude)
    raise argparse.ArgumentTypeError(
        "expected X,Y in metres, such as -2.5,3, or degrees as 45.1N,7.2E or lat=45.1,lon=7.2, "
        f"not {text!r}"
    )


def datum(text: str) -> tuple[float, ...]:
    """`LAT,LON`, bare or as for `place`, and perhaps `,YAW`."""
    degrees, _, yaw = text.rpartition(",") if text.count(",") == 2 else (text, "", "0")
    try:
        return *place(degrees), float(yaw.strip(")] "))
    except (argparse.ArgumentTypeError, ValueError):
        wanted = "LAT,LON in degrees, such as 45.1,7.2, and perhaps a yaw in radians"
        raise argparse.ArgumentTypeError(f"expected {wanted}, not {text!r}") from None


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
