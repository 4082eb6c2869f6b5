import numpy as np
from numpy.typing import NDArray

from spherobot_planners.arrays import Floats

Numbers = NDArray[np.intc]

class Merger:
    def __init__(
        self,
        free: NDArray[np.uint8],
        width: int,
        spots: Floats,
        kinds: NDArray[np.uint8],
        links: Numbers,
        two_way: int,
    ) -> None: ...
    def merge(
        self, sites: Numbers, blocks: Numbers, tile: int
    ) -> tuple[Numbers, Numbers, Numbers, Numbers]: ...

def a_star(
    starts: Numbers, targets: Numbers, costs: Floats, places: Floats, start: int, goal: int
) -> Numbers: ...
