"""Type names for the arrays and tuples that pass between packages."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Point = tuple[float, float]
CancelCheck = Callable[[], bool]
"""Polled during long work; returning True ends the work with `Cancelled`."""
