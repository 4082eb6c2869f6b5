import numpy as np
from numpy.typing import NDArray

from spherobot_planners.tour.links import TourLinks

class Crossover:
    def __init__(self, links: TourLinks, pheromone: NDArray[np.uint16], rounds: int) -> None: ...
