from spherobot_planners.perception._field import ObstacleField

class HybridAStar:
    def __init__(
        self,
        start: tuple[float, float, float],
        gear: int,
        target: tuple[float, float, float],
        final_gear: int,
        tolerances: tuple[float, float, float],
        field: ObstacleField,
        least_gap: float,
        span: float,
        radius: float,
        stride: float,
        may_reverse: bool,
        sway_per_curvature: float,
    ) -> None: ...
    @property
    def exhausted(self) -> bool: ...
    def advance(self, expansions: int) -> list[tuple[float, float, float, int, float]] | None: ...
