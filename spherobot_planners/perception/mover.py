"""A moving obstacle, as the tracker knows it."""

import math
from typing import NamedTuple

from spherobot_planners.arrays import Point
from spherobot_planners.world.pose import Pose, compose


class Mover(NamedTuple):
    """A disc at (x, y) that moves at (vx, vy).

    `sigma` is the uncertainty of its position in metres, and grows by `sigma_rate` a second.
    """

    x: float
    y: float
    vx: float
    vy: float
    radius: float
    sigma: float
    sigma_rate: float

    @property
    def point(self) -> Point:
        return self.x, self.y

    def after(self, seconds: float) -> "Mover":
        """The forecast, for someone who walks straight on."""
        x, y, vx, vy, radius, sigma, rate = self
        return Mover(
            x + seconds * vx, y + seconds * vy, vx, vy, radius, sigma + seconds * rate, rate
        )

    def standing(self) -> "Mover":
        """The same mover, if it stops dead."""
        return Mover(self.x, self.y, 0.0, 0.0, self.radius, self.sigma, 0.0)

    def turning(self) -> "Mover":
        """The same mover, if it may go any way at its speed."""
        return self.standing()._replace(sigma_rate=math.hypot(self.vx, self.vy))

    def placed(self, frame: Pose) -> "Mover":
        """The same mover, if it is given relative to `frame`, in the frame that this is in."""
        x, y, _ = compose(frame, Pose(self.x, self.y))
        vx, vy, _ = compose(Pose(0.0, 0.0, frame.yaw), Pose(self.vx, self.vy))
        return Mover(x, y, vx, vy, self.radius, self.sigma, self.sigma_rate)
