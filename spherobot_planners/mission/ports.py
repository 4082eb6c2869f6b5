"""What a mission needs from the planner and the controller, which may be other processes."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol, TypeVar

from spherobot_planners.arrays import Floats, Point
from spherobot_planners.control.state import DriveStatus
from spherobot_planners.errors import PlanningError
from spherobot_planners.tour.budget import Allowance, BudgetRequest

Answer = TypeVar("Answer", covariant=True)


class Job(Protocol[Answer]):
    """Work that runs beside control; a `concurrent.futures.Future` is one."""

    def done(self) -> bool: ...

    def result(self) -> Answer:
        """Only called once done. Raises a SpherobotError if the work failed."""

    def cancel(self) -> object: ...


class Route(NamedTuple):
    points: Floats
    notes: tuple[str, ...] = ()


class Ordering(NamedTuple):
    order: list[int]
    missed: dict[int, PlanningError]


class Planning(Protocol):
    """No call may wait for its answer."""

    def order(
        self, start: Point, goals: Sequence[Point], closed: bool, keep_last: bool, seed: int
    ) -> Job[Ordering]: ...

    def route(self, start: Point, targets: Sequence[Point]) -> Job[Route]:
        """One route that passes each target in turn."""

    def is_clear(self, points: Floats) -> Job[bool]: ...

    def fit(self, request: BudgetRequest, available: float, drain: float) -> Job[Allowance]:
        """As `fit_to_battery`."""


class Driving(Protocol):
    """A `ControlLoop`, or a link to one. `status` is active as soon as a task has been given."""

    @property
    def status(self) -> DriveStatus: ...

    def follow(self, points: Floats, yaw: float | None) -> None: ...

    def back_up(self, distance: float) -> None: ...

    def turn(self, angle: float) -> None: ...

    def stop(self) -> None: ...

    def forget_obstacles(self) -> None: ...
