from spherobot_planners.arrays import Floats, Point
from spherobot_planners.world.clearance import Words

def ascent(rows: Words, columns: Words, x: float, y: float, top: float) -> list[Point]: ...
def bridges(
    rows: Words, columns: Words, least: float, top: float, low: Floats, high: Floats
) -> Floats: ...
