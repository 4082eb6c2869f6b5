"""The energy that a robot's model says it has used, from where it has really been."""

import numpy as np

from spherobot_planners.arrays import Floats, Point
from spherobot_planners.robot.energy import EnergyModel
from spherobot_planners.search.terrain.path import slopes_and_lengths
from spherobot_planners.world.terrain import Terrain


class EnergyMeter:
    """Sums straight steps over the terrain's surface; with no terrain the ground is level.

    Moves shorter than `least_step` wait to be joined to the next, so that jitter costs nothing.
    """

    def __init__(self, model: EnergyModel, terrain: Terrain | None, least_step: float = 0) -> None:
        self._model, self._terrain, self._least_step = model, terrain, least_step
        self._place: Floats | None = None
        self._time = 0.0
        self._rate = float(model.drive_rate(model.torque(0.0)))
        self.joules = 0.0

    def pending(self, position: Point) -> float:
        """About how many joules the move that is still waiting will add."""
        if self._place is None:
            return 0.0
        return self._rate * float(np.hypot(*(self._place[:2] - position)))

    def record(self, time: float, position: Point) -> None:
        model, last = self._model, self._place
        if last is not None:
            self.joules += model.robot.idle_power * max(time - self._time, 0.0)
        self._time = time
        if last is not None and np.hypot(*(last[:2] - position)) <= self._least_step:
            return
        height = self._terrain.height_at(position)[0] if self._terrain else 0.0
        if np.isnan(height):
            return
        self._place = np.array([*position, height])
        if last is not None:
            slopes, lengths = slopes_and_lengths((self._place - last)[None])
            energy = float(model.drive_energy(slopes, lengths, model.quick_torque(slopes))[0])
            self.joules, self._rate = self.joules + energy, energy / lengths[0]
