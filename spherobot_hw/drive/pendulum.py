"""Drives a pendulum sphere: from a wanted velocity to motor speed and servo angle."""

import math
from typing import Any

from numpy.typing import ArrayLike

from spherobot_hw.drive.attitude import AttitudeFilter
from spherobot_hw.drive.dynamics import PendulumDynamics
from spherobot_hw.drive.filters import RockingFilter, Shaper
from spherobot_hw.imu.chips import GRAVITY, Vector
from spherobot_hw.imu.vectors import ZERO
from spherobot_planners.arguments import finite_number, number_list, real_numbers
from spherobot_planners.control.state import towards
from spherobot_planners.errors import InputError
from spherobot_planners.files.documents import document_of
from spherobot_planners.formats.profile import profile_from_value
from spherobot_planners.robot.profile import RobotProfile

_SPEED_LAG, _LEAN_LAG = 0.7, 0.9  # of each shaping lag, in radians of the rocking
_PITCH_DAMPING, _ROLL_DAMPING = 0.25, 0.2  # damping ratios
_MOTOR_DELAY, _SERVO_DELAY = 0.07, 0.09  # typical seconds from a reading to its effect
_QUICKEST_DECAY = 1.7  # 1/s that the motor's delay allows, however quickly the sphere rocks
_GUARD_FROM, _GUARD_AHEAD = 1.15, 1.5  # times max_lean; radians of the rocking
_GUARD_GAIN = 0.3  # twice this can itself set a sphere rocking
_TRIM_RATE, _TRIM_LAG = 0.12, 1.6  # for each radian of the rocking, and in such radians
_TRIM_SPEED = 0.15  # m/s under which a yaw rate says little about the lean
_STEADY_LEAN = 0.1  # rad/s
_TIGHTEST_WIDENING = 1.1  # at which the tightest turn is driven
_HARDEST_SWING = 0.5  # rad that an acceleration may need
_SWING_LIMITS = (1.05, 1.5)  # rad over which the motor gives up pushing
_SETTLED = 0.01  # m/s
_DAMPING_ROOM = 0.3  # m/s by which the motor may outrun the profile

_BLIND_SPEED = 0.2  # times sqrt(g r)
_BLIND_LAGS = 2.0
_IMU_PATIENCE = 0.1
_UPRIGHT = 0.35  # cosine of the most tilt that a first reading may show
_CALM = 1.5  # m/s2
_LONGEST_PERIOD = 0.25
_FASTEST_TURN, _HARDEST_BLOW = 100.0, 1000.0  # beyond any IMU's range
_WILD_RATE, _WILD_MEMORY, _DISTRUST = 1.0, 2.0, 10.0  # rad/s, s, s


class PendulumDrive:
    """Estimates attitude, damps rocking and holds the curvature. Call `step` at 50 Hz.

    Args:
        robot: What the scenario key `robot` takes: a profile's name, a file or a mapping.

    Raises:
        InputError: For a wrong argument, here and in `step`. The message names it.

    Example:
        >>> drive = PendulumDrive("pendulum")
        >>> drive.step(0.0, 0.0, 0.0, gyro=(0, 0, 0), accel=(0, 0, 9.81), motor_speed=0.0)
        (0.0, 0.0)
    """

    def __init__(self, robot: Any = "pendulum") -> None:
        self._robot = robot = _pendulum_profile(robot)
        self._dynamics = PendulumDynamics(robot)
        self._max_accel = min(robot.max_accel, _HARDEST_SWING / self._dynamics.swing_per_accel)
        self._attitude: AttitudeFilter | None = None
        self._time = self._imu_time = self._distrusted_until = -math.inf
        self._imu_fault = ""
        self._output, self._jolt = (0.0, 0.0), ZERO
        self._trim = self._rocking = 0.0
        self._ramp = 0.0
        self._speed, self._lean, self._lean_error = Shaper(2), Shaper(3), Shaper(2)
        self._pitching, self._rolling = RockingFilter(_MOTOR_DELAY), RockingFilter(_SERVO_DELAY)
        self.roll = self.pitch = 0.0
        """Of the sensors' frame, by REP 103. With no IMU, they are what the model expects."""
        self.speed = self.yaw_rate = 0.0
        """Over the ground, for odometry. The motor's speed is not that while the weight swings."""
        self.reason = ""
        """Why the robot is slower than asked; empty if all is well."""

    def step(
        self,
        t: float,
        speed: float,
        yaw_rate: float,
        *,
        gyro: ArrayLike | None = None,
        accel: ArrayLike | None = None,
        motor_speed: float | None = None,
    ) -> tuple[float, float]:
        """The motor speed in m/s and the servo's angle, positive to the left, to send now.

        Args:
            t: The time in seconds.
            speed, yaw_rate: The wanted velocity. An arc that is too tight for the speed is
                driven more slowly. NaN means stop.
            gyro, accel: In rad/s and m/s2, with x forward, y left and z up. Without them, or
                with NaN in them, the robot goes slowly and `reason` says so.
            motor_speed: The measured rate of the shell against the frame, times the radius.
        """
        t = finite_number("t", t)
        speed, yaw_rate = real_numbers(speed=speed, yaw_rate=yaw_rate)
        imu = (
            _reading("gyro", gyro, 0.0, _FASTEST_TURN),
            _reading("accel", accel, 0.1, _HARDEST_BLOW),
        )
        (measured,) = real_numbers(motor_speed=math.nan if motor_speed is None else motor_speed)
        if not abs(measured) < _FASTEST_TURN * self._robot.radius:
            measured = self._output[0]
        if t == self._time:
            return self._output
        period, self._time = t - self._time, t
        if not 0 < period <= _LONGEST_PERIOD:
            self._imu_time = self._distrusted_until = -math.inf
            self._restart(measured)
            period = 0.02

        self._observe(*imu, measured, period)
        attitude = self._trusted_attitude()
        if not math.isfinite(speed + yaw_rate):
            speed, yaw_rate, self.reason = 0.0, 0.0, "the command is not a number"
        self._shape(speed, yaw_rate, attitude is None, period)
        motor, lean = self._feed_forward()
        if attitude:
            motor, lean = self._feed_back(attitude, motor, lean, period)
        if not self._ramp and abs(motor) < _SETTLED and abs(self._speed.value) < _SETTLED:
            motor = 0.0  # lets the motor rest, and the gyro's bias be learnt
        fastest = max(self._robot.max_speed, self._robot.max_reverse_speed) + _DAMPING_ROOM
        motor, lean = towards(0.0, motor, fastest), towards(0.0, lean, self._robot.max_lean)
        self._jolt = (motor - self._output[0], lean - self._output[1], 0.0)
        self._output = motor, lean
        return self._output

    def halt(self) -> None:
        """Say that the motor has been stopped by other means, so that it starts from rest."""
        self._restart(0.0)

    def _restart(self, speed: float) -> None:
        self._ramp = towards(0.0, speed, self._robot.max_speed)
        self._speed.reset(self._ramp)
        self._rocking = 0.0

    def _observe(
        self, gyro: Vector | None, accel: Vector | None, motor_speed: float, period: float
    ) -> None:
        radius, silence = self._robot.radius, self._time - self._imu_time
        if silence > period + _IMU_PATIENCE:
            self._attitude, self._imu_fault = None, "the IMU gives no readings"
        if gyro and accel:
            # The first reading is taken for gravity, which that of a fall or a blow is not.
            is_gravity = abs(math.hypot(*accel) - GRAVITY) < _CALM
            if self._attitude is None and is_gravity and accel[2] > _UPRIGHT * GRAVITY:
                self._attitude, silence = AttitudeFilter(radius, accel), period
            if self._attitude:
                self._attitude.step(gyro, accel, motor_speed, self._jolt, silence)
                self._imu_time = self._time
            else:
                self._imu_fault = (
                    "the IMU does not feel gravity along its z axis; check its mounting and units"
                )
        if attitude := self._attitude:
            self.roll, self.pitch = attitude.roll, attitude.pitch
            self.yaw_rate = attitude.axle_rates[2]
            level = math.hypot(attitude.up[0], attitude.up[2])
            self.speed = (motor_speed + radius * attitude.axle_rates[1]) * level
        else:
            self.roll = -self._lean.value
            self.pitch = -self._dynamics.swing_per_accel * self._speed.rate
            self.speed = motor_speed * math.cos(self.roll)
            self.yaw_rate = -motor_speed * math.sin(self.roll) / radius

    def _trusted_attitude(self) -> AttitudeFilter | None:
        """Feedback from an IMU that is turned the wrong way would rock the sphere over."""
        if self._rocking > _WILD_RATE:
            self._rocking, self._distrusted_until = 0.0, self._time + _DISTRUST
        if self._attitude is None:
            fault = self._imu_fault
        elif self._time < self._distrusted_until:
            fault = (
                "the sphere keeps rocking; check the IMU's axes, the servo's sign and the profile"
            )
        else:
            self.reason = ""
            return self._attitude
        self.reason = f"driving slowly: {fault}"
        return None

    def _shape(self, speed: float, yaw_rate: float, blind: bool, period: float) -> None:
        """Moves the reference speed and lean towards the command, too gently to start rocking."""
        robot, dynamics = self._robot, self._dynamics
        if speed:
            lean = towards(0.0, math.atan(robot.radius * yaw_rate / speed), robot.max_lean)
        else:
            lean = self._lean.value if abs(self._speed.value) > _SETTLED else 0.0
        fastest = robot.max_speed if speed > 0 else robot.max_reverse_speed
        if lean:
            widening = max(robot.max_lean / abs(lean), _TIGHTEST_WIDENING)
            fastest = min(fastest, dynamics.speed_at_widening(widening))
        if blind:
            fastest = min(fastest, _BLIND_SPEED * math.sqrt(GRAVITY * robot.radius))
        self._ramp = towards(self._ramp, towards(0.0, speed, fastest), self._max_accel * period)
        time_scale = (_BLIND_LAGS if blind else 1.0) / dynamics.frequency()
        self._speed.step(self._ramp, _SPEED_LAG * time_scale, period)
        self._lean.step(lean, _LEAN_LAG * time_scale, period)

    def _feed_forward(self) -> tuple[float, float]:
        dynamics, speed = self._dynamics, self._speed.value
        # A leaning shell rolls on a smaller circle.
        motor = self._speed.input_for(dynamics.frequency()) / math.cos(self._lean.value)
        return motor, self._lean.input_for(dynamics.frequency(speed)) * dynamics.widening(speed)

    def _feed_back(
        self, attitude: AttitudeFilter, motor: float, lean: float, period: float
    ) -> tuple[float, float]:
        roll_rate, pitch_rate, _ = attitude.axle_rates
        roll_rate += self._lean.rate
        pitch_rate += self._dynamics.swing_per_accel * self._speed.acceleration
        unasked = math.hypot(roll_rate, pitch_rate) - 2 * abs(self._lean.rate)
        rocking = min(max(unasked, 0.0), 2 * _WILD_RATE)
        self._rocking += (rocking - self._rocking) * period / _WILD_MEMORY
        motor = self._short_of_the_top(motor + self._pitch_damping(pitch_rate, period), attitude)
        # Limited first, or asking for too much lean would crowd out the damping.
        lean = towards(0.0, lean + self._trimmed(lean, period), self._robot.max_lean)
        return motor, lean + self._roll_damping(roll_rate, period) + self._roll_guard(attitude)

    def _pitch_damping(self, rate: float, period: float) -> float:
        """The motor gives way to the swing, which takes the energy out of it."""
        frequency = self._dynamics.frequency()
        self._pitching.step(rate, frequency, period)
        damping = min(_PITCH_DAMPING, _QUICKEST_DECAY / frequency)
        gain = 2 * damping / (frequency * self._dynamics.swing_per_accel)
        return gain * self._pitching.angle

    def _roll_damping(self, rate: float, period: float) -> float:
        dynamics = self._dynamics
        frequency = dynamics.frequency(self._speed.value)
        self._rolling.step(rate, frequency, period)
        authority = dynamics.stiffness + dynamics.recoil * frequency**2
        return 2 * _ROLL_DAMPING * frequency * dynamics.inertia / authority * self._rolling.rate

    def _roll_guard(self, attitude: AttitudeFilter) -> float:
        """Leans back against a roll that is about to go too far, as a wrong profile lets it."""
        coming = attitude.roll + attitude.axle_rates[0] * _GUARD_AHEAD / self._dynamics.frequency()
        return _GUARD_GAIN * (coming - towards(0.0, coming, _GUARD_FROM * self._robot.max_lean))

    def _trimmed(self, lean: float, period: float) -> float:
        """The lean that makes up for a side slope, a servo off centre or a wrong profile."""
        robot, dynamics, speed = self._robot, self._dynamics, self.speed
        shortfall = speed * math.tan(self._lean.value) - self.yaw_rate * robot.radius
        error = shortfall * speed / (speed**2 + _TRIM_SPEED**2)
        # While the lean changes, a shortfall is only the servo being late.
        error /= 1 + (self._lean.rate / _STEADY_LEAN) ** 2
        # Rocking is smoothed away, as an integrator would feed it.
        self._lean_error.step(error, _TRIM_LAG / dynamics.frequency(), period)
        change = _TRIM_RATE * dynamics.frequency() * self._lean_error.value * period
        if abs(lean + self._trim) < robot.max_lean or change * (lean + self._trim) < 0:
            self._trim += change * dynamics.widening(speed)
        self._trim = towards(0.0, self._trim, robot.max_lean)
        return self._trim

    def _short_of_the_top(self, motor: float, attitude: AttitudeFilter) -> float:
        """Against a wall, the motor would wind the weight over the top."""
        first, last = _SWING_LIMITS
        swing = attitude.swing * math.copysign(1.0, motor)
        if swing <= first:
            return motor
        self.reason = "the pendulum is at its limit: the way is blocked or too steep"
        return motor * max(last - swing, 0.0) / (last - first)


def _pendulum_profile(robot: Any) -> RobotProfile:
    if not isinstance(robot, RobotProfile):
        robot = profile_from_value(document_of(robot, "PendulumDrive", "robot"))
    if robot.drive != "pendulum":
        raise InputError("PendulumDrive: robot has a wheeled drive; give it `profile: pendulum`")
    if robot.pendulum_arm >= robot.radius:
        raise InputError(
            f"robot: a pendulum_arm of {robot.pendulum_arm:g} m does not fit "
            f"in a radius of {robot.radius:g} m"
        )
    return robot


def _reading(name: str, values: ArrayLike | None, least: float, most: float) -> Vector | None:
    """None unless a working sensor could have given it."""
    if values is None:
        return None
    x, y, z = number_list(name, values, 3).tolist()
    return (x, y, z) if least <= math.hypot(x, y, z) <= most else None
