"""From a wanted velocity to wheel speeds, within the robot's limits."""

import math

from spherobot_hw.board.motor_board import Setpoint
from spherobot_hw.config import HardwareConfig
from spherobot_planners.control.state import STOP, Velocity, towards

_ABSURD = Velocity(20.0, 50.0)  # twice what any profile allows
_HEADROOM = 0.95  # of the motors' top speed, so that the speed loop can still steer
_LONGEST_STEP = 0.05
_WARNING_TIME = 2.0
_SETTLING = 2.0


class CommandRamp:
    """Holds the newest command for as long as it is fresh, and ramps towards it."""

    def __init__(self, config: HardwareConfig) -> None:
        self._config = config
        self._target: Velocity | None = None
        self._velocity = STOP
        self._commanded_at = self._stepped_at = self._warned_at = -math.inf
        self._warning = ""

    def command(self, velocity: Velocity, time: float) -> None:
        """A command that cannot be meant stops the robot. One that is too fast is slowed."""
        speed, yaw_rate = velocity
        if not (abs(speed) <= _ABSURD.speed and abs(yaw_rate) <= _ABSURD.yaw_rate):
            self._warn(f"refused a command of {speed:g} m/s and {yaw_rate:g} rad/s", time)
            self.stop()
            return
        if self._config.is_pendulum and yaw_rate and not speed:
            self._warn("a pendulum drive cannot turn on the spot", time)
        self._target, self._commanded_at = self._limited(velocity), time

    def stop(self) -> None:
        """Stop at once, and move again only on a new command."""
        self._target, self._velocity = None, STOP

    def restart_ramp(self) -> None:
        self._velocity = STOP

    def warning(self, now: float) -> str:
        return self._warning if now - self._warned_at < _WARNING_TIME else ""

    def wanted(self, now: float) -> Velocity | None:
        """The newest command within the limits; None if it is stale or has been stopped."""
        config, life = self._config, self._config.board.command_timeout
        if config.is_pendulum and self._target == STOP:
            # Braking would fling the weight forward, so a stop that has begun is seen through.
            life += config.robot.max_speed / config.robot.max_accel + _SETTLING
        if now - self._commanded_at > life:
            self.stop()
        return self._target

    def step(self, now: float) -> Setpoint:
        """For a wheeled drive."""
        config, robot = self._config, self._config.robot
        period, self._stepped_at = min(max(now - self._stepped_at, 0.0), _LONGEST_STEP), now
        target = self.wanted(now) or STOP
        speed = towards(self._velocity.speed, target.speed, robot.max_accel * period)
        yaw_rate = towards(self._velocity.yaw_rate, target.yaw_rate, robot.max_yaw_accel * period)
        self._velocity = Velocity(speed, yaw_rate)
        difference = yaw_rate * config.motors.wheel_separation / 2
        return Setpoint(speed - difference, speed + difference)

    def _limited(self, velocity: Velocity) -> Velocity:
        """The same arc, driven no faster than the profile and the motors allow."""
        config, robot, (speed, yaw_rate) = self._config, self._config.robot, velocity
        if speed < 0 and not robot.max_reverse_speed:
            speed = 0.0
        wheel = abs(speed)
        if config.is_pendulum:
            yaw_rate = towards(0.0, yaw_rate, abs(speed) / robot.turning_radius)
        else:
            wheel += abs(yaw_rate) * config.motors.wheel_separation / 2
        excess = max(
            1.0,
            abs(speed) / (robot.max_speed if speed >= 0 else robot.max_reverse_speed),
            abs(yaw_rate) / robot.max_yaw_rate,
            wheel / (_HEADROOM * config.motors.top_speed),
        )
        return Velocity(speed / excess, yaw_rate / excess)

    def _warn(self, warning: str, time: float) -> None:
        self._warning, self._warned_at = warning, time
