"""A robot's size and the limits of its drive."""

import math
from dataclasses import dataclass

from spherobot_planners.errors import InputError
from spherobot_planners.robot.modes import Mode, checked_modes
from spherobot_planners.settings import Settings, setting

GRAVITY = 9.8


@dataclass(frozen=True)
class RobotProfile(Settings):
    drive: str = setting(
        "wheeled", "A pendulum drive cannot turn on the spot.", choices=("wheeled", "pendulum")
    )
    radius: float = setting(0.2, "Radius of the body.", "m", 0.01, 5.0)
    max_speed: float = setting(1.0, "Fastest forward speed.", "m/s", 0.01, 10.0)
    max_reverse_speed: float = setting(0.3, "Fastest backward speed; 0 forbids it.", "m/s", 0, 10)
    min_speed: float = setting(0.0, "Slowest speed that turns the motors.", "m/s", 0.0, 1.0)
    max_yaw_rate: float = setting(2.0, "Fastest turn.", "rad/s", 0.05, 20.0)
    min_yaw_rate: float = setting(0.0, "Slowest turn on the spot that works.", "rad/s", 0.0, 2.0)
    max_accel: float = setting(1.5, "Hardest acceleration and braking.", "m/s2", 0.01, 50.0)
    max_yaw_accel: float = setting(4.0, "Hardest change of turn rate.", "rad/s2", 0.01, 100.0)
    max_lean: float = setting(0.35, "Farthest sideways lean of a pendulum drive.", "rad", 0.05, 1.2)
    lidar_height: float = setting(
        0.0, "Height of the lidar above the ground; 0 means 4 cm above the shell.", "m", 0, 10
    )
    efficiency: float = setting(0.6, "Share of the motor's draw that becomes work.", "", 0.01, 1)
    idle_power: float = setting(0.0, "Draw of everything but the motor.", "W", 0.0, 1e4)
    shell_mass: float = setting(1.0, "Pendulum drive: mass of the shell.", "kg", 0.001, 1e4)
    pendulum_mass: float = setting(3.0, "Pendulum drive: mass of the pendulum.", "kg", 0.001, 1e4)
    pendulum_arm: float = setting(0.15, "Pendulum drive: length of its arm.", "m", 0.001, 5.0)
    rolling_arm: float = setting(0.05, "Pendulum drive: arm of rolling resistance.", "m", 0, 1)
    mass: float = setting(4.0, "Wheeled drive: mass of the whole robot.", "kg", 0.001, 1e4)
    wheel_radius: float = setting(0.04, "Wheeled drive: radius of a wheel.", "m", 0.001, 5.0)
    rolling_resistance: float = setting(0.1, "Wheeled drive: drag over weight.", "", 0.001, 1)
    grip: float = setting(0.7, "Wheeled drive: friction, which limits the slope.", "", 0.01, 3)
    efficiency_table: tuple[tuple[float, float], ...] = ()
    """Pairs of rising torque in N m and efficiency. If there are any, they replace `efficiency`."""
    modes: tuple[Mode, ...] = ()
    """With none, the robot rolls on every surface but water."""

    @property
    def turning_radius(self) -> float:
        """The tightest circle that the robot can drive; 0 if it turns on the spot."""
        return self.radius / math.tan(self.max_lean) if self.drive == "pendulum" else 0.0

    @property
    def scan_height(self) -> float:
        """Metres from the ground to the beams, when the robot stands upright."""
        return self.lidar_height or 2 * self.radius + 0.04

    @property
    def swing_per_accel(self) -> float:
        """Radians that a pendulum must be out for each m/s2, forwards or towards a turn."""
        bob, arm, rolling_mass = self.pendulum_mass, self.pendulum_arm, 5 / 3 * self.shell_mass
        return (rolling_mass * self.radius + bob * (self.radius - arm)) / (bob * GRAVITY * arm)

    def can_cross(self, surface: str, resistance: float) -> bool:
        """Whether it can move on a surface with this multiple of its rolling resistance."""
        if self.modes:
            return any(self.works_on(mode, surface, resistance) for mode in self.modes)
        return surface != "water" and self.can_roll(resistance)

    def works_on(self, mode: Mode, surface: str, resistance: float) -> bool:
        return surface in mode.surfaces and bool(mode.energy_per_metre or self.can_roll(resistance))

    def change_energy(self, mode: Mode) -> float:
        """Joules for a change into `mode`, with the idle draw meanwhile."""
        return mode.change_energy + self.idle_power * mode.change_time

    def can_roll(self, resistance: float) -> bool:
        """Whether the drive overcomes this multiple of its rolling resistance on level ground."""
        if resistance <= 1:
            return True  # a drive that fails on floor gets its message from its energy model
        if self.drive == "pendulum":
            lift = self.pendulum_mass * self.pendulum_arm
            return lift > self.shell_mass * self.rolling_arm * resistance
        return self.grip > self.rolling_resistance * resistance

    def __post_init__(self) -> None:
        super().__post_init__()
        for least, most in (("min_speed", "max_speed"), ("min_yaw_rate", "max_yaw_rate")):
            if getattr(self, least) > getattr(self, most):
                raise InputError(f"{least} must not be above {most} ({getattr(self, most)})")
        object.__setattr__(self, "efficiency_table", _checked_table(self.efficiency_table))
        object.__setattr__(self, "modes", checked_modes(self.modes))


def _checked_table(table: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    try:
        rows = sorted((float(torque), float(share)) for torque, share in table)
    except (TypeError, ValueError):
        raise InputError("efficiency_table must be pairs of torque and efficiency") from None
    for torque, share in rows:
        if not (0 <= torque < math.inf and 0.01 <= share <= 1):
            raise InputError(
                "efficiency_table needs torques from 0 and efficiencies from 0.01 to 1, "
                f"not {share:g} at {torque:g} N m"
            )
    if len(dict(rows)) < len(rows):
        raise InputError("efficiency_table gives one torque twice")
    return tuple(rows)


PROFILES = {
    "wheeled": RobotProfile(),
    "pendulum": RobotProfile(drive="pendulum", max_reverse_speed=0.5, max_accel=1.0),
}
