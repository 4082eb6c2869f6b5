from spherobot_planners.arrays import Point
from spherobot_planners.control.context import ControlContext
from spherobot_planners.control.state import Velocity

def stopping_way(now: ControlContext, command: Velocity, delay: float) -> list[Point] | None: ...
