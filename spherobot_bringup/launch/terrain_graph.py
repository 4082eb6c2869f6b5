"""The node graph on a terrain."""

from pathlib import Path
from typing import Any

from spherobot_bringup.launch import graph
from spherobot_planners.search.registry import DEFAULT_TERRAIN_PLANNER

HILLS = Path(__file__).parents[1] / "examples" / "hills.yaml"


def navigation(terrain: str, battery: float | None = None, **keywords: Any) -> list[graph.NodeSpec]:
    """`graph.navigation`, planning by energy. `battery` is the capacity in joules."""
    budget = {} if battery is None else {"battery.capacity": battery}
    parameters: dict[str, graph.Values] = {
        "planner_server": {"terrain": terrain, "default_planner": DEFAULT_TERRAIN_PLANNER},
        "bt_navigator": {"terrain": terrain, **budget},
    }
    return graph.navigation(parameters=parameters, **keywords)
