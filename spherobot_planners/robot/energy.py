"""What it costs a robot to roll over sloping ground at a steady speed. Uphill is positive."""

import math
from abc import ABC, abstractmethod
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from spherobot_planners.arrays import Floats, Mask
from spherobot_planners.errors import InputError
from spherobot_planners.robot.modes import Mode
from spherobot_planners.robot.profile import GRAVITY, RobotProfile

_TABLE_STEPS = 8192
_STEEPEST = math.radians(80)


class EnergyModel(ABC):
    """Slopes are in radians. Past a limit, the values are those at the limit."""

    braking_share: float
    """How much of the work of holding back downhill is drawn from the battery."""
    lever: float
    """Metres travelled for each radian that the motor turns."""
    slope_limits: tuple[float, float]
    """The steepest descent, which is negative, and the steepest climb."""

    def __init__(self, robot: RobotProfile) -> None:
        self.robot = robot

    @abstractmethod
    def _torque(self, slopes: Floats) -> Floats: ...

    def torque(self, slopes: ArrayLike) -> Floats:
        """Of the motor, in N m; negative when it brakes."""
        return self._torque(np.clip(np.asarray(slopes, dtype=np.float64), *self.slope_limits))

    @cached_property
    def table(self) -> tuple[Floats, Floats]:
        """Slopes from limit to limit at even steps of their sine, and the torque on each."""
        low, high = map(math.sin, self.slope_limits)
        slopes = np.arcsin(np.linspace(low, high, _TABLE_STEPS + 1))
        return slopes, self.torque(slopes)

    def quick_torque(self, slopes: Floats) -> Floats:
        return np.interp(slopes, *self.table)

    def can_take(self, slopes: Floats) -> Mask:
        return (slopes >= self.slope_limits[0]) & (slopes <= self.slope_limits[1])

    def effort(self, torques: Floats) -> Floats:
        """Joules a metre at the motor's terminals, with the sign of the torque."""
        efficiency: Floats | float = self.robot.efficiency
        if self.robot.efficiency_table:
            at, values = np.transpose(self.robot.efficiency_table)
            efficiency = np.interp(np.abs(torques), at, values)
        return torques / (self.lever * efficiency)

    def drive_rate(self, torques: Floats) -> Floats:
        """Joules that the motor draws for each metre along the ground."""
        effort = self.effort(torques)
        return np.maximum(effort, -self.braking_share * effort)

    def drive_energy(self, slopes: Floats, lengths: Floats, torques: Floats) -> Floats:
        """Joules for straight steps. One past a limit costs as its height would at the limit."""
        stretch = np.sin(slopes)[:, None] / np.sin(self.slope_limits)
        return lengths * stretch.max(axis=1, initial=1.0) * self.drive_rate(torques)

    @property
    def idle_rate(self) -> float:
        """Joules that everything else draws for each metre at full speed."""
        return self.robot.idle_power / self.robot.max_speed

    @property
    def stop_energy(self) -> float:
        """Joules that it draws in the time that a leg loses to a quarter turn and two ramps."""
        robot = self.robot
        turn = math.pi / 2 / robot.max_yaw_rate + robot.max_yaw_rate / robot.max_yaw_accel
        return robot.idle_power * (turn + robot.max_speed / robot.max_accel)


class PendulumModel(EnergyModel):
    """A shell that is rolled by holding a pendulum out at an angle b from the vertical:

    m g l sin b = delta (M g cos a + m g cos b cos(b - a)) + (M + m) g r sin a
    """

    braking_share = 1.0

    def __init__(self, robot: RobotProfile) -> None:
        super().__init__(robot)
        self.lever = robot.radius
        # At either limit the pendulum is level, which leaves A sin a + B cos a = +-m l.
        climbing = (robot.shell_mass + robot.pendulum_mass) * robot.radius
        rolling = robot.rolling_arm * robot.shell_mass
        share = robot.pendulum_mass * robot.pendulum_arm / math.hypot(climbing, rolling)
        reach, lag = math.asin(min(share, 1.0)), math.atan2(rolling, climbing)
        if reach <= lag:
            raise InputError(
                "the pendulum cannot roll the sphere even on level ground: "
                "pendulum_mass x pendulum_arm must be above shell_mass x rolling_arm"
            )
        self.slope_limits = (
            self._last_certain(max(-reach - lag, -_STEEPEST)),
            self._last_certain(min(reach - lag, _STEEPEST)),
        )

    def _surplus(self, swing: Floats, slope: Floats) -> Floats:
        """The left side of the balance less the right, over g."""
        robot, shell, bob = self.robot, self.robot.shell_mass, self.robot.pendulum_mass
        pressure = shell * np.cos(slope) + bob * np.cos(swing) * np.cos(swing - slope)
        resisting = robot.rolling_arm * pressure + (shell + bob) * robot.radius * np.sin(slope)
        return bob * robot.pendulum_arm * np.sin(swing) - resisting

    def _last_certain(self, limit: float) -> float:
        """On very soft ground the balance has several solutions before the pendulum is level."""
        if self.robot.rolling_arm <= self.robot.pendulum_arm / 2:
            return limit
        slopes, swings = np.linspace(0, limit, 1000), np.linspace(-math.pi / 2, math.pi / 2, 361)
        roots = np.diff(self._surplus(swings, slopes[:-1, None]) > 0).sum(axis=1)
        return float(slopes[max(int(np.argmax(roots > 1)) - 1, 0)]) if (roots > 1).any() else limit

    def _torque(self, slopes: Floats) -> Floats:
        swing, step = np.zeros_like(slopes), math.pi / 4
        for _ in range(44):  # bisection
            swing = swing - np.copysign(step, self._surplus(swing, slopes))
            step /= 2
        return self.robot.pendulum_mass * GRAVITY * self.robot.pendulum_arm * np.sin(swing)


class WheeledModel(EnergyModel):
    """Rolling resistance and climbing. Going down is free, and gives nothing back."""

    braking_share = 0.0

    def __init__(self, robot: RobotProfile) -> None:
        super().__init__(robot)
        if robot.grip <= robot.rolling_resistance:
            raise InputError("the wheels slip on level ground: grip must exceed rolling_resistance")
        self.lever = robot.wheel_radius
        self.slope_limits = -math.atan(robot.grip), math.atan(robot.grip - robot.rolling_resistance)

    def _torque(self, slopes: Floats) -> Floats:
        robot = self.robot
        share_of_weight = robot.rolling_resistance * np.cos(slopes) + np.sin(slopes)
        return robot.mass * GRAVITY * share_of_weight * robot.wheel_radius


class ModeModel(EnergyModel):
    """Legs or jets: a stated draw for each metre, and the work of climbing on top of it."""

    braking_share = 0.0

    def __init__(self, robot: RobotProfile, energy_per_metre: float) -> None:
        super().__init__(replace(robot, efficiency_table=()))
        self._force = energy_per_metre * robot.efficiency
        self.lever, self.slope_limits = energy_model(robot).lever, energy_model(robot).slope_limits

    def _torque(self, slopes: Floats) -> Floats:
        robot = self.robot
        mass = robot.shell_mass + robot.pendulum_mass if robot.drive == "pendulum" else robot.mass
        return self.lever * (self._force + mass * GRAVITY * np.maximum(np.sin(slopes), 0.0))


@lru_cache(maxsize=32)
def surface_model(robot: RobotProfile, mode: Mode, resistance: float) -> EnergyModel:
    """Of one mode, on ground with this multiple of the profile's rolling resistance."""
    if mode.energy_per_metre:
        return ModeModel(robot, mode.energy_per_metre)
    if resistance == 1 or not robot.can_roll(resistance):  # on the latter it can only be leaving
        return energy_model(robot)
    arm = min(robot.rolling_arm * resistance, 1.0)
    drag = min(max(robot.rolling_resistance * resistance, 0.001), 1.0)
    return energy_model(replace(robot, rolling_arm=arm, rolling_resistance=drag))


@lru_cache(maxsize=32)
def energy_model(robot: RobotProfile) -> EnergyModel:
    return PendulumModel(robot) if robot.drive == "pendulum" else WheeledModel(robot)
