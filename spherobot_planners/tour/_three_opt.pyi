import numpy as np
from numpy.typing import NDArray

class Round:
    def __init__(
        self, costs: NDArray[np.int64], neighbours: NDArray[np.intc], chains: bool
    ) -> None: ...
