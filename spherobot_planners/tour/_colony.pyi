import numpy as np
from numpy.typing import NDArray

from spherobot_planners.arrays import Floats

class TourColony:
    def __init__(
        self,
        costs: NDArray[np.int64],
        neighbours: NDArray[np.intc],
        appeal: Floats,
        one_way: bool,
        seed: int,
    ) -> None: ...
    def restart(self) -> None: ...
    def iterate(self, ants: int, iteration: int, iterations: int) -> bool: ...
    def record(self) -> int: ...
    def best_order(self) -> list[int]: ...
