from spherobot_planners.arrays import Floats
from spherobot_planners.search.ants.grid_settings import GridColonySettings
from spherobot_planners.search.ants.network import AntNetwork

class GridColony:
    def __init__(
        self,
        network: AntNetwork,
        estimates: Floats,
        start: int,
        goal: int,
        settings: GridColonySettings,
        seed: int,
    ) -> None: ...
    @property
    def best_cost(self) -> float: ...
    def best_nodes(self) -> list[int]: ...
    def send(self, ants: int) -> int: ...
    def lay_pheromone(self, evaporation: float, by_rank: Floats, by_best: float) -> None: ...
