"""Checks on what a program passes to us. A reading that is merely NaN is not a wrong argument."""

import math
import numbers

import numpy as np

from spherobot_planners.arrays import Floats
from spherobot_planners.errors import InputError


def real_numbers(**named: object) -> list[float]:
    for name, value in named.items():
        if type(value) is not float and not _is_number(value):
            raise InputError(f"{name} must be a number, not {value!r}")
    return [float(value) for value in named.values()]  # type: ignore[arg-type]


def finite_number(name: str, value: object) -> float:
    (number,) = real_numbers(**{name: value})
    if not math.isfinite(number):
        raise InputError(f"{name} must be finite, not {number}")
    return number


def number_list(name: str, values: object, length: int | None = None) -> Floats:
    wanted = f"{name} must be a flat list of {f'{length} ' if length else ''}numbers"
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(wanted) from None
    if array.ndim != 1 or length not in (None, len(array)):
        raise InputError(f"{wanted}, not of shape {array.shape}")
    return array


def _is_number(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim == 0 and value.dtype.kind in "iuf"
    if isinstance(value, int):
        return not isinstance(value, bool) and abs(value) < 1e300
    return isinstance(value, numbers.Real)
