"""Roll and pitch of a pendulum sphere's frame, from its IMU and its motor.

An accelerometer alone takes every start and turn for a tilt. But the shell rolls, so the gyro and
the motor together give the true velocity. The accelerometer is integrated to a velocity as well,
and the two drift apart only if gravity was taken off in the wrong direction.
"""

import math

from spherobot_hw.imu.chips import GRAVITY, Vector
from spherobot_hw.imu.vectors import ZERO, add, cross, dot, turned_against, unit
from spherobot_planners.control.state import towards

_BANDWIDTH = 0.6  # rad/s; slower changes of tilt are taken from the accelerometer
_WAKING_BANDWIDTH, _WAKING_TIME = 1.8, 3.0  # added at first, while the gyro's bias is unknown
_HEIGHT_RATE, _TELLING_RATE = 3.0, 0.3  # 1/s, and the rad/s of rocking that show the IMU's height
_FIRST_GUESS = 0.7  # seconds in which a correction is blamed on the first reading, not on bias
_LARGEST_MISMATCH = 0.3  # m/s; more is a skid or a blow
_STILL_MOTOR, _STILL_GYRO, _STILL_TIME = 0.005, 0.02, 0.3
_MOST_BIAS = 0.1  # rad/s; the bridge has taken off a larger one already


class AttitudeFilter:
    """Vectors are in the frame: x forward, y left along the axle, z up."""

    def __init__(self, radius: float, accel: Vector) -> None:
        self._radius = radius
        self.up = unit(accel)
        self.rotation = ZERO
        """The gyro's reading without its bias."""
        self._bias = self._mean_gyro = self._steady_whirl = ZERO
        self._velocity: Vector | None = None
        self._accel = accel
        self._height = 0.0  # of the IMU above the centre, where rocking whirls it about
        self._age = self._still_for = 0.0

    @property
    def roll(self) -> float:
        return math.atan2(self.up[1], self.up[2])

    @property
    def pitch(self) -> float:
        return math.atan2(-self.up[0], math.hypot(self.up[1], self.up[2]))

    @property
    def swing(self) -> float:
        """How far the weight is forward of the vertical, about the axle."""
        return math.atan2(self.up[0], self.up[2])

    @property
    def axle_rates(self) -> Vector:
        """How fast the axle rolls, the frame pitches about it, and its heading turns."""
        (x, y, z), (p, q, r) = self.up, self.rotation
        level = max(math.hypot(x, z), 0.1)
        yaw_rate = (p * x + r * z) / level**2
        return (p * z - r * x) / level, q - yaw_rate * y, yaw_rate

    def step(self, gyro: Vector, accel: Vector, motor_speed: float, period: float) -> None:
        self._age += period
        self._learn_bias_at_rest(gyro, motor_speed, period)
        before, self.rotation = self.rotation, add(gyro, self._bias, -1.0)
        turn = add(add(ZERO, before, period / 2), self.rotation, period / 2)
        self.up = turned_against(self.up, turn)
        rolling = cross(add((0.0, motor_speed, 0.0), self.rotation, self._radius), self.up)
        whirl = (self.rotation[1], -self.rotation[0], 0.0)
        velocity = add(rolling, whirl, self._height)
        if self._velocity is not None:
            felt = turned_against(add(self._velocity, self._accel, period / 2), turn)
            felt = add(add(felt, accel, period / 2), self.up, -GRAVITY * period)
            mismatch = add(felt, velocity, -1.0)
            bandwidth = _BANDWIDTH + _WAKING_BANDWIDTH * math.exp(-self._age / _WAKING_TIME)
            velocity = add(felt, mismatch, -min(3 * bandwidth * period, 1.0))
            self._correct(mismatch, whirl, bandwidth, period)
        self._velocity, self._accel = velocity, accel

    def _correct(self, mismatch: Vector, whirl: Vector, bandwidth: float, period: float) -> None:
        """With the velocity's, these gains put three poles at `bandwidth`."""
        level = add(mismatch, self.up, -dot(mismatch, self.up))
        level = add(ZERO, level, _LARGEST_MISMATCH / max(math.hypot(*level), _LARGEST_MISMATCH))
        tilt = add(ZERO, level, 3 * bandwidth**2 / GRAVITY * period)
        if self._age > _FIRST_GUESS:
            self._bias = add(self._bias, cross(self.up, tilt), bandwidth / 3)
        self.up = unit(add(self.up, tilt))
        # A steady turn whirls the IMU too, but that cannot be told from a tilt.
        whirl = add(whirl, self._steady_whirl, -1.0)
        self._steady_whirl = add(self._steady_whirl, whirl, min(3 * bandwidth * period, 1.0))
        too_low = dot(level, whirl) / (dot(whirl, whirl) + _TELLING_RATE**2)
        self._height = towards(
            0.0, self._height + _HEIGHT_RATE * too_low * period, 2 * self._radius
        )

    def _learn_bias_at_rest(self, gyro: Vector, motor_speed: float, period: float) -> None:
        """Only this finds the bias about the vertical."""
        self._mean_gyro = add(self._mean_gyro, add(gyro, self._mean_gyro, -1.0), min(5 * period, 1))
        steady = math.dist(gyro, self._mean_gyro) < _STILL_GYRO and math.hypot(*gyro) < _MOST_BIAS
        still = steady and abs(motor_speed) < _STILL_MOTOR
        self._still_for = self._still_for + period if still else 0.0
        if self._still_for > _STILL_TIME:
            self._bias = add(self._bias, add(self._mean_gyro, self._bias, -1.0), min(2 * period, 1))
