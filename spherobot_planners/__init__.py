"""Navigation for small spherical robots. Public are these names, and those in the docs."""

from importlib import import_module
from pkgutil import extend_path
from typing import Any

# Under `colcon test` the source tree comes first on the path and has no compiled kernels.
__path__ = extend_path(__path__, __name__)

_HOMES = {
    "Navigator": "navigator",
    "OccupancyGrid": "world.grid",
    "load_map": "formats.ros_map",
    "load_terrain": "formats.terrain",
    "make_planner": "search.registry",
    "order_goals": "tour.ordering",
    "Controller": "control.controller",
    "ControllerSettings": "control.settings",
    "Recovery": "mission.recoveries.recovery",
    "SpherobotError": "errors",
    "InputError": "errors",
    "PlanningError": "errors",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `spherobot --help` does not wait for numpy.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
