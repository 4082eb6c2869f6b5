from spherobot_planners.arrays import Floats
from spherobot_planners.perception._field import ObstacleField
from spherobot_planners.robot.profile import RobotProfile

class ElasticBand:
    points: Floats
    limits: Floats
    blocked_at: float
    def __init__(
        self,
        stations: Floats,
        spacing: float,
        here: int,
        beyond: float,
        field: ObstacleField,
        robot: RobotProfile,
    ) -> None: ...
    def impasse(self) -> tuple[float, float] | None: ...
