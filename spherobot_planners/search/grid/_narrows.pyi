from collections.abc import Sequence

from spherobot_planners.arrays import Floats, Point
from spherobot_planners.world.clearance import Words

def ascent(rows: Words, columns: Words, x: float, y: float, top: float) -> list[Point]: ...
def bridges(
    rows: Words,
    columns: Words,
    least: float,
    top: float,
    low: Sequence[float],
    high: Sequence[float],
    narrow: float,
    toll: float,
) -> tuple[Floats, Floats]: ...
