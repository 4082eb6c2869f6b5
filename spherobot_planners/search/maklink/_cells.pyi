from spherobot_planners.arrays import Indices

class Cells:
    links: Indices
    count: int
    def __init__(self, points: Indices, walls: Indices) -> None: ...
    def holding(self, points: Indices) -> Indices: ...
