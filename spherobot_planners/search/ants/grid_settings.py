"""The parts of a colony on a grid, and the papers' baselines as choices among them."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any, TypeVar

from spherobot_planners.search.ants.settings import ColonySettings, with_default
from spherobot_planners.settings import setting

S = TypeVar("S", bound="GridColonySettings")

_PLAIN = {
    "heuristic": "goal",
    "heuristic_weight": 15.0,
    "bend_suppression": False,
    "retraction": False,
    "deposit": "all",
    "pheromone_limits": False,
    "evaporation": 0.3,
    "falling_evaporation": False,
    "shortcuts": False,
    "splicing": False,
}
BASELINES: dict[str, dict[str, Any]] = {
    "none": {},
    "plain": _PLAIN,
    "elitist": _PLAIN | {"deposit": "elitist"},
    "adaptive": _PLAIN | {"evaporation": 0.5, "falling_evaporation": True},
}


@dataclasses.dataclass(frozen=True)
class GridColonySettings(ColonySettings):
    heuristic_weight: float = with_default(ColonySettings, "heuristic_weight", 3.0)
    baseline: str = setting(
        "none",
        "Take this baseline's values for the settings that are not given.",
        choices=tuple(BASELINES),
    )
    heuristic: str = setting(
        "a_star",
        "Judge a step by what it adds to g + h, by g + h itself, or by h alone.",
        choices=("a_star", "a_star_sum", "goal"),
    )
    bend_suppression: bool = setting(True, "Prefer steps and routes with fewer bends.")
    turn_cost: float = setting(0.2, "What each bend counts as (phi).", "steps", 0, 100)
    angle_cost: float = setting(0.2, "What a bend's angle counts as (psi).", "steps/rad", 0, 100)
    retraction: bool = setting(True, "An ant backs out of a dead end instead of dying there.")
    deposit: str = setting(
        "best",
        "Who lays pheromone: the best route, all ants, both, or each ant by its rank.",
        choices=("best", "all", "elitist", "ranked"),
    )
    pheromone_limits: bool = setting(True, "Keep the pheromone within MAX-MIN limits.")
    evaporation: float = setting(0.1, "Share of pheromone lost per iteration (rho).", "", 0.001, 1)
    falling_evaporation: bool = setting(False, "Evaporation falls along a Gaussian to a fifth.")
    shortcuts: bool = setting(True, "An ant cuts the loops out of its own trail.")
    splicing: bool = setting(
        True, "In refining, the best route takes any stretch that an ant did better."
    )
    smoothing: bool = setting(True, "Pull the ants' route taut.")
    most_nodes: int = setting(
        2500, "A map with more free cells is coarsened to about this many.", "", 100, 1_000_000
    )
    given: frozenset[str] = dataclasses.field(default=frozenset(), compare=False)
    """The settings named by the user, which a baseline leaves alone."""

    def updated(self: S, values: Mapping[str, Any], where: str = "") -> S:
        # A complete list, as ROS parameters are, does not tell which of them the user chose.
        named = () if values.keys() >= self.definitions().keys() else values
        return dataclasses.replace(super().updated(values, where), given=self.given.union(named))

    def block_for(self, cells: int) -> int:
        """The side of the blocks that bring this many free cells down to `most_nodes`."""
        return max(math.ceil(math.sqrt(cells / self.most_nodes)), 1)

    def with_baseline(self: S) -> S:
        known = self.definitions()
        values = ((k, v) for k, v in BASELINES[self.baseline].items() if k not in self.given)
        return self.updated({k: v for k, v in values if getattr(self, k) == known[k].default})
