from collections.abc import Iterable, Sequence

from spherobot_planners.arrays import Point
from spherobot_planners.world.clearance import Words

class Smoother:
    def __init__(self, rows: Words, columns: Words, radius: float, roomy: float) -> None: ...
    def smooth(self, points: Iterable[Sequence[float]], rounds: int) -> list[Point]: ...
