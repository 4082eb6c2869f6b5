import numpy as np
from numpy.typing import NDArray

from spherobot_planners.arrays import Floats

def cast(solid: NDArray[np.uint8], x: float, y: float, angles: Floats, reach: float) -> Floats: ...
def distance(solid: NDArray[np.uint8], x: float, y: float, reach: float) -> float: ...
