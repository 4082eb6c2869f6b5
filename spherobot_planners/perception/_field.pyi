from spherobot_planners.arrays import Floats, Point

class ObstacleField:
    reach: float
    def __init__(
        self, squares: Floats, yaw: float, centre: Point, span: float, radius: float, reach: float
    ) -> None: ...
    def gap_at(self, x: float, y: float) -> float: ...
