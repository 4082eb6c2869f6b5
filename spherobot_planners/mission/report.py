"""What a mission is asked, and what it tells its user."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from spherobot_planners.arrays import Floats
from spherobot_planners.errors import SpherobotError
from spherobot_planners.world.pose import Goal

GoalOrder = Literal["given", "best", "through"]
Status = Literal["running", "succeeded", "partial", "failed", "cancelled", "replaced"]


@dataclass(frozen=True)
class MissionRequest:
    goals: Sequence[Goal]
    order: GoalOrder = "given"
    """`through` keeps the given order and stops only at the last goal."""
    keep_last: bool = False
    """In the best order, the last goal stays last."""
    return_to_start: bool = False
    seed: int = 0


class Event(NamedTuple):
    time: float
    message: str


class Miss(NamedTuple):
    """A goal that was not reached; `goal` is its index in the request."""

    goal: int
    error: SpherobotError

    @property
    def reason(self) -> str:
        return str(self.error)


@dataclass
class Report:
    """The live record of one request. It no longer changes once `status` is not `running`."""

    request: MissionRequest
    status: Status = "running"
    error: SpherobotError | None = None
    """What ended the mission early or kept it from home, or else the first miss."""
    completed: bool = False
    """Whether every goal had its turn, so that nothing ended the mission early."""
    order: list[int] = field(default_factory=list)
    current: int | None = None
    """The goal being driven to; None while ordering and on the way home."""
    arrivals: dict[int, float] = field(default_factory=dict)
    missed: list[Miss] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    route: Floats | None = None
    """The route being driven; a new array whenever it changes."""
    remaining: float = 0.0
    """Metres left of that route."""
    recoveries: int = 0
    mode_changes: list[tuple[float, str]] = field(default_factory=list)
    """When the base confirmed each mode that it was asked for."""
    needed_energy: float | None = None
    """Joules that the request takes as asked; None where energy is not reckoned."""
    planned_energy: float | None = None
    """Joules for what was set out on, which is less if goals were left out."""
    planned_goals: list[int] = field(default_factory=list)
    """The goals that `planned_energy` pays for."""

    def tell(self, time: float, message: str) -> None:
        self.events.append(Event(time, message))

    def label(self, goal: int) -> str:
        name = self.request.goals[goal].name
        return f"goal {goal} ({name})" if name else f"goal {goal}"
