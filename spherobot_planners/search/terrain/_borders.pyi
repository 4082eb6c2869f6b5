import numpy as np
from numpy.typing import NDArray

from spherobot_planners.arrays import Floats

class BorderIndex:
    def __init__(
        self,
        edges: Floats,
        flips: NDArray[np.intc],
        corner: Floats,
        side: float,
        codes: NDArray[np.intc],
        firsts: NDArray[np.intc],
        members: NDArray[np.intc],
    ) -> None: ...
    def codes_at(self, points: Floats) -> NDArray[np.intc]: ...
    def cuts(self, points: Floats) -> Floats: ...
