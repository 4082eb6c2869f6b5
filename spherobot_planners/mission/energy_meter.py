"""The energy that a robot's model says it has used, from where it has really been."""

import numpy as np

from spherobot_planners.arrays import Floats, Point
from spherobot_planners.search.terrain.costing import RouteCosting
from spherobot_planners.search.terrain.path import slopes_and_lengths


class EnergyMeter:
    """Sums straight steps over the terrain's surface; with no terrain the ground is level.

    Moves shorter than `least_step` wait to be joined to the next, so that jitter costs nothing.
    """

    def __init__(self, costing: RouteCosting, least_step: float = 0) -> None:
        self._costing, self._least_step = costing, least_step
        self._place: Floats | None = None
        self._time = 0.0
        self._mode: str | None = None
        self._rate = float(costing.model.drive_rate(costing.model.torque(0.0)))
        self.joules = 0.0

    def pending(self, position: Point) -> float:
        """About how many joules the move that is still waiting will add."""
        if self._place is None:
            return 0.0
        return self._rate * float(np.hypot(*(self._place[:2] - position)))

    def record(self, time: float, position: Point, mode: str | None = None) -> None:
        """`mode` is the one that the base is in. Each change of it is paid for."""
        robot, terrain, last = self._costing.robot, self._costing.terrain, self._place
        if self._mode is not None and mode != self._mode:
            self.joules += sum(new.change_energy for new in robot.modes if new.name == mode)
        self._mode = mode or self._mode
        if last is not None:
            self.joules += robot.idle_power * max(time - self._time, 0.0)
        self._time = time
        if last is not None and np.hypot(*(last[:2] - position)) <= self._least_step:
            return
        height = terrain.height_at(position)[0] if terrain else 0.0
        if np.isnan(height):
            return
        self._place = np.array([*position, height])
        if last is not None:
            model = self._costing.model_at(tuple((last[:2] + position) / 2), self._mode)
            slopes, lengths = slopes_and_lengths((self._place - last)[None])
            energy = float(model.drive_energy(slopes, lengths, model.quick_torque(slopes))[0])
            self.joules, self._rate = self.joules + energy, energy / lengths[0]
