from spherobot_planners.control.state import Velocity
from spherobot_planners.perception._field import ObstacleField
from spherobot_planners.perception.mover import Mover
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.world.pose import Pose

def can_stop(
    pose: Pose,
    command: Velocity,
    robot: RobotProfile,
    delay: float,
    field: ObstacleField,
    least_gap: float,
    movers: list[Mover],
) -> bool: ...
