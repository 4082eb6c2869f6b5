"""What a mission needs from the planner and the controller, which may be other processes."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol, TypeVar

from spherobot_planners.arrays import Floats, Point
from spherobot_planners.control.state import DriveStatus
from spherobot_planners.errors import PlanningError
from spherobot_planners.search.path import ModeChange
from spherobot_planners.tour.budget import Allowance, BudgetRequest

Answer = TypeVar("Answer", covariant=True)


class Job(Protocol[Answer]):
    """Work that runs beside control; a `concurrent.futures.Future` is one."""

    def done(self) -> bool: ...

    def result(self) -> Answer:
        """Only called once done. Raises a SpherobotError if the work failed."""

    def cancel(self) -> object: ...


class RouteSection(NamedTuple):
    points: Floats
    mode: str | None


class Route(NamedTuple):
    points: Floats
    notes: tuple[str, ...] = ()
    first_mode: str | None = None
    mode_changes: tuple[ModeChange, ...] = ()

    def sections(self) -> list[RouteSection]:
        """The route, cut wherever the mode changes."""
        starts = {0: self.first_mode} | {change.at: change.mode for change in self.mode_changes}
        ends = [*list(starts)[1:], len(self.points)]
        pairs = zip(starts.items(), ends, strict=True)
        return [RouteSection(self.points[start : end + 1], mode) for (start, mode), end in pairs]


class Ordering(NamedTuple):
    order: list[int]
    missed: dict[int, PlanningError]


class Planning(Protocol):
    """No call may wait for its answer."""

    def order(
        self, start: Point, goals: Sequence[Point], closed: bool, keep_last: bool, seed: int
    ) -> Job[Ordering]: ...

    def route(self, start: Point, targets: Sequence[Point], mode: str | None = None) -> Job[Route]:
        """One route that passes each target in turn, for a robot that is now in `mode`."""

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
