"""What happened in a simulated run."""

from dataclasses import dataclass, field
from typing import NamedTuple

from spherobot_planners.arrays import Floats
from spherobot_planners.mission.report import Event, Miss


class TimedPath(NamedTuple):
    time: float
    points: Floats


class EnergyUse(NamedTuple):
    """In joules."""

    used: Floats
    """Metered over the true trajectory, at every control step."""
    planned: float | None
    """For the goals that the robot set out to; None if it ended before that was known."""
    needed: float | None
    """For the mission as it was asked."""
    as_planned: bool = False
    """Whether the robot went to all the places that `planned` pays for."""

    @property
    def ratio(self) -> float | None:
        """Metered over planned; None unless both are for the same journey."""
        return float(self.used[-1]) / self.planned if self.as_planned and self.planned else None


class Contact(NamedTuple):
    """The beginning of one touch, judged on the true world."""

    time: float
    x: float
    y: float
    walker: str | None = None
    """The id of the mover that was touched; None for the static world."""
    at_fault: bool = True
    """False if the robot was not driving at the walker, or had no second to see them."""


@dataclass(frozen=True)
class RunResult:
    status: str
    """`succeeded`, `partial` or `failed`."""
    reason: str
    """Why the run did not succeed; empty if it did."""
    order: list[int]
    """Indices into the scenario's goals, from 0, in the order they were to be visited."""
    arrivals: dict[int, float]
    """The time at which each reached goal was reached."""
    missed: list[Miss]
    contacts: list[Contact]
    trajectory: Floats
    """The true [t, x, y, yaw, v, w] at every control step."""
    clearance: Floats
    """The true gap between the body and the nearest obstacle at every step, up to 1 m."""
    plans: list[TimedPath]
    """Each route from the moment it was adopted."""
    scans: list[TimedPath]
    """Lidar returns in the map frame, thinned for the replay."""
    events: list[Event]
    time_s: float
    distance_m: float
    walkers: list[TimedPath] = field(default_factory=list)
    """The true movers at the times of `scans`, as rows of number, x, y, radius."""
    tracks: list[TimedPath] = field(default_factory=list)
    """What the robot believes, as rows of x, y, vx, vy, radius, sigma, and its growth a second."""
    sensed: list[TimedPath] = field(default_factory=list)
    """Sensed static obstacles; each entry holds until the next."""
    energy: EnergyUse | None = None
    """Only where there is a terrain, a battery budget or a planner that weighs energy."""
    attitude: Floats | None = None
    """The true roll and pitch at every control step, for a body that can tilt."""
    mode_changes: list[tuple[float, str]] = field(default_factory=list)
    """When the base had taken up each mode that it was asked for."""
