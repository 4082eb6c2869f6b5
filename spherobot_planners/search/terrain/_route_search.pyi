from collections.abc import Callable, Sequence

from spherobot_planners.arrays import Floats, Indices
from spherobot_planners.search.terrain._segments import SegmentCosts

class RouteSearch:
    def __init__(
        self,
        ground: SegmentCosts,
        places: Floats,
        cells: Indices,
        directions: int,
        stride: int,
        reach: float,
    ) -> None: ...
    def run(
        self,
        source: int,
        mode: int,
        grace: float,
        targets: Sequence[int],
        bounds: Floats,
        check: Callable[[], None],
    ) -> None: ...
    def trace(self, target: int) -> Floats: ...
