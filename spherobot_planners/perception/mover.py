"""A moving obstacle, as the tracker knows it."""

from typing import NamedTuple

from spherobot_planners.arrays import Point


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
        x, y = self.x + seconds * self.vx, self.y + seconds * self.vy
        return self._replace(x=x, y=y, sigma=self.sigma + seconds * self.sigma_rate)
