import numpy as np
from numpy.typing import NDArray

def tree_bottlenecks(costs: NDArray[np.int64]) -> NDArray[np.int64]: ...
def neighbours(
    costs: NDArray[np.int64], bottlenecks: NDArray[np.int64], count: int
) -> NDArray[np.intc]: ...
