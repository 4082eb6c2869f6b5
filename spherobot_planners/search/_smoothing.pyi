from spherobot_planners.arrays import Floats
from spherobot_planners.world.clearance import Words

def smooth(
    rows: Words, columns: Words, points: Floats, radius: float, roomy: float, rounds: int
) -> Floats: ...
