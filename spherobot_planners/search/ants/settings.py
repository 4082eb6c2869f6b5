"""The settings that every ant planner takes."""

import dataclasses
from typing import Any

from spherobot_planners.search.planner import PlannerSettings
from spherobot_planners.settings import Settings, setting


@dataclasses.dataclass(frozen=True)
class ColonySettings(PlannerSettings):
    seed: int = setting(0, "The same seed gives the same path.", "", 0, 2**32 - 1)
    ants: int = setting(20, "Ants sent out in each iteration.", "", 1, 10_000)
    iterations: int = setting(100, "Most iterations of a colony.", "", 1, 100_000)
    patience: int = setting(
        30, "Stop after this many iterations without a better path; 0 never does.", "", 0, 100_000
    )
    work_limit: float = setting(
        100.0, "Stop when the ants have weighed this many steps.", "million", 0.001, 1e9
    )
    time_limit: float = setting(
        20.0, "A last guard: return the best path so far after this long.", "s", 0.001, 86_400
    )
    pheromone: bool = setting(True, "Ants lay pheromone and follow it.")
    pheromone_weight: float = setting(1.0, "Exponent of the pheromone (alpha).", "", 0, 10)
    heuristic_weight: float = setting(2.0, "Exponent of the heuristic (beta).", "", 0, 50)


def with_default(settings: type[Settings], name: str, default: Any) -> Any:
    """Declare an inherited setting again, changing only its default."""
    definition = dataclasses.replace(settings.definitions()[name], default=default)
    return dataclasses.field(default=default, metadata={"definition": definition})
