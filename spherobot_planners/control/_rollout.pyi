from spherobot_planners.arrays import Floats
from spherobot_planners.control._field import ObstacleField
from spherobot_planners.control._lane import Lane
from spherobot_planners.control.state import Velocity
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.world.pose import Pose

class Rollouts:
    def __init__(
        self,
        pose: Pose,
        velocity: Velocity,
        robot: RobotProfile,
        lane: Lane,
        field: ObstacleField,
        least_gap: float,
        movers: Floats,
        period: float,
        horizon: float,
        steps: int,
    ) -> None: ...
    def score(self, manoeuvres: Floats) -> tuple[Floats, Floats]: ...
    def trace(self, manoeuvre: Floats) -> Floats: ...
