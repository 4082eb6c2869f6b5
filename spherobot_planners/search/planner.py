"""The interface of every point-to-point planner."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from spherobot_planners.arrays import CancelCheck, Floats, Point
from spherobot_planners.errors import Cancelled, InputError
from spherobot_planners.search.path import Path
from spherobot_planners.settings import Settings, setting


@dataclass(frozen=True)
class PlannerSettings(Settings):
    robot_radius: float = setting(0.2, "Least distance from a path to an obstacle.", "m", 0, 100)
    safety_margin: float = setting(0.05, "Further distance, kept where there is room.", "m", 0, 100)
    goal_tolerance: float = setting(
        0.0, "How far a goal may be moved when the robot cannot get to it.", "m", 0, 100
    )


class Planner(ABC):
    """Plans on one world. A planner is made as `PlannerClass(world, settings)`."""

    settings_class: ClassVar[type[PlannerSettings]] = PlannerSettings
    weighs_energy: ClassVar[bool] = False
    """Whether it chooses routes by their energy. It then takes a `robot`, even on a plain map."""

    def __init__(self, world: Any, settings: PlannerSettings | None = None) -> None:
        self.world = world
        self.settings = settings or self.settings_class()

    @abstractmethod
    def plan(self, start: ArrayLike, goal: ArrayLike, cancel: CancelCheck | None = None) -> Path:
        """A path between two (x, y) points, or a `PlanningError` that says why there is none."""

    @abstractmethod
    def costs(self, points: ArrayLike, cancel: CancelCheck | None = None) -> Floats:
        """The cost from each point (row) to each other (column); inf where `plan` would fail."""

    @abstractmethod
    def is_clear(self, points: ArrayLike) -> bool:
        """Whether the robot can still drive along this route."""


def checked_point(name: str, point: Any) -> Point:
    """`point` as two finite floats; `name` says in the message which point it is."""
    try:
        x, y = point.tolist() if isinstance(point, np.ndarray) else point
        if math.isfinite(x) and math.isfinite(y):
            return float(x), float(y)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"the {name} must be two finite numbers, x and y, not {point!r}")


def stop_if_cancelled(cancel: CancelCheck | None) -> None:
    if cancel is not None and cancel():
        raise Cancelled("planning was cancelled")
