from spherobot_planners.arrays import Floats
from spherobot_planners.control._field import ObstacleField
from spherobot_planners.robot.profile import RobotProfile

class Lane:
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
    def impasse(self, reach: float) -> tuple[float, float] | None: ...
