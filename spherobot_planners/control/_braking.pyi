from spherobot_planners.arrays import Floats
from spherobot_planners.control._field import ObstacleField
from spherobot_planners.control.state import Velocity
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.world.pose import Pose

def can_stop(
    pose: Pose,
    command: Velocity,
    robot: RobotProfile,
    delay: float,
    field: ObstacleField,
    least_gap: float,
    movers: Floats,
) -> bool: ...
