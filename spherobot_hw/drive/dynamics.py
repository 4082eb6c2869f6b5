"""How a pendulum sphere rocks, for small angles on level ground.

With the motor and the servo held, the sphere is a roly-poly toy: it rocks forwards and sideways
alike, and almost nothing damps it. Every gain of the drive follows from the numbers here.
"""

import math

from spherobot_planners.robot.energy import GRAVITY
from spherobot_planners.robot.profile import RobotProfile


class PendulumDynamics:
    def __init__(self, robot: RobotProfile) -> None:
        bob, arm, radius = robot.pendulum_mass, robot.pendulum_arm, robot.radius
        rolling_mass = 5 / 3 * robot.shell_mass  # a thin shell's, with its spin
        self._radius = radius
        self.stiffness = bob * GRAVITY * arm
        """N m that right the sphere, for each radian that the weight is out."""
        self.inertia = rolling_mass * radius**2 + bob * (radius - arm) ** 2
        """kg m2, about the point of contact."""
        self.recoil = bob * arm * (radius - arm)
        """kg m2. A weight that is thrown to one side first kicks the shell to the other."""
        self.swing_per_accel = robot.swing_per_accel
        """Radians that the weight must be out for each m/s2, forwards or towards a turn."""

    def widening(self, speed: float) -> float:
        """The servo's angle over the shell's lean in a steady turn."""
        return 1 + self.swing_per_accel * speed**2 / self._radius

    def speed_at_widening(self, widening: float) -> float:
        return math.sqrt((widening - 1) * self._radius / self.swing_per_accel)

    def frequency(self, speed: float = 0.0) -> float:
        """Of sideways rocking, in rad/s. Forward rocking keeps the value at rest."""
        return math.sqrt(self.stiffness * self.widening(speed) / self.inertia)
