from spherobot_planners.arrays import Floats
from spherobot_planners.control._band import ElasticBand
from spherobot_planners.control.context import ControlContext

class Rollouts:
    def __init__(
        self, now: ControlContext, band: ElasticBand, horizon: float, steps: int
    ) -> None: ...
    def score(self, manoeuvres: Floats) -> tuple[Floats, Floats]: ...
    def trace(self, manoeuvre: Floats) -> Floats: ...
