"""The node graph on a terrain."""

from pathlib import Path
from typing import Any

from spherobot_bringup import graph

HILLS = Path(__file__).parent / "examples" / "hills.yaml"


def navigation(terrain: str, battery: float | None = None, **keywords: Any) -> list[graph.NodeSpec]:
    """`graph.navigation`, planning by energy. `battery` is the capacity in joules."""
    budget = {} if battery is None else {"battery.capacity": battery}
    parameters: dict[str, graph.Values] = {
        "planner_server": {"terrain": terrain, "default_planner": "energy_astar"},
        "bt_navigator": {"terrain": terrain, **budget},
    }
    return graph.navigation(parameters=parameters, **keywords)
