from spherobot_planners.arrays import Floats
from spherobot_planners.control._band import ElasticBand
from spherobot_planners.control.state import Velocity
from spherobot_planners.perception._field import ObstacleField
from spherobot_planners.perception.mover import Mover
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.world.pose import Pose

class Rollouts:
    def __init__(
        self,
        pose: Pose,
        velocity: Velocity,
        robot: RobotProfile,
        band: ElasticBand,
        field: ObstacleField,
        least_gap: float,
        movers: list[Mover],
        period: float,
        horizon: float,
        steps: int,
    ) -> None: ...
    def score(self, manoeuvres: Floats) -> tuple[Floats, Floats]: ...
    def trace(self, manoeuvre: Floats) -> Floats: ...
