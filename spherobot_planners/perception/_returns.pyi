from spherobot_planners.arrays import Floats, Mask
from spherobot_planners.perception.scan import Scan

def lay_flat(
    measured: Floats,
    angle_min: float,
    angle_increment: float,
    range_min: float,
    range_max: float,
    body_radius: float,
    mount: Floats,
    yaw: float,
    travel: float,
    turn: float,
) -> Floats: ...
def free_beyond(scan: Scan, points: Floats) -> Floats: ...
def merged(points: Floats, length: float, time: float) -> Floats: ...
def within(points: Floats, discs: Floats) -> Mask: ...
