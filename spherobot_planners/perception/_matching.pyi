import numpy as np
from numpy.typing import NDArray

from spherobot_planners.arrays import Floats

def nearest_walls(
    blocked: NDArray[np.uint8], points: Floats, origin: Floats, reach: Floats
) -> Floats: ...
def first_walls(
    cells: NDArray[np.int8], occupied: int, origin: Floats, ways: Floats, reach: float
) -> Floats: ...
