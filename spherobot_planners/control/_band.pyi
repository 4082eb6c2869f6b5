from spherobot_planners.arrays import Floats
from spherobot_planners.control.context import ControlContext

class ElasticBand:
    points: Floats
    limits: Floats
    blocked_at: float
    def __init__(
        self, stations: Floats, spacing: float, here: int, beyond: float, now: ControlContext
    ) -> None: ...
    def impasse(self) -> tuple[float, float] | None: ...
