from collections.abc import Callable, Iterable

from spherobot_planners.arrays import Floats, Indices, Point
from spherobot_planners.world.clearance import Words

class Graph:
    def __init__(self, rows: Words, columns: Words) -> None: ...
    def walls_changed(self, in_columns: bool, first: int, last: int) -> None: ...
    def set_links(self, links: Floats) -> Indices: ...
    def node_at(self, x: float, y: float) -> int: ...
    def routes(
        self,
        start: Point,
        goals: Iterable[Point],
        one_way_links: Iterable[tuple[float, ...]],
        cancel: Callable[[], None],
    ) -> list[Floats | None]: ...
