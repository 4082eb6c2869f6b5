from typing import Any

class SegmentCosts:
    level_cost: float
    def __init__(self, **parts: Any) -> None: ...
