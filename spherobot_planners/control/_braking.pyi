from spherobot_planners.control.context import ControlContext
from spherobot_planners.control.state import Velocity

def can_stop(now: ControlContext, command: Velocity, delay: float) -> bool: ...
