"""The robot's devices and the bridge that joins them. Only the `nodes` need ROS."""

from importlib import import_module
from typing import Any

_HOMES = {"PendulumDrive": "drive.pendulum"}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that flashing the board does not need numpy.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
