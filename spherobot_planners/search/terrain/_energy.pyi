from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from spherobot_planners.arrays import Floats, Indices, Point

class EnergySearch:
    expanded: int
    def __init__(
        self,
        heights: Floats,
        room: NDArray[np.uint8],
        cell_size: Point,
        efforts: Floats,
        sines: tuple[float, float],
        braking: float,
        idle: float,
        weight: float,
    ) -> None: ...
    def run(
        self,
        sources: Indices,
        source_costs: Floats,
        targets: Indices,
        target_costs: Floats,
        bounds: Floats,
        check: Callable[[], None],
    ) -> Floats: ...
    def trace(self, cell: int) -> Indices: ...
    def energy_to(self, cell: int, parts: int) -> tuple[int, float]: ...
