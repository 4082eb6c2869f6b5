from collections.abc import Callable

from spherobot_planners.arrays import Floats, Indices

class CorridorGraph:
    def __init__(
        self, points: Floats, cells: Indices, cell_count: int, lanes: Indices, penalties: Floats
    ) -> None: ...
    def cheapest(
        self, start: int, goal: int, toll: float, check_cancel: Callable[[], None]
    ) -> tuple[list[int], float]: ...
