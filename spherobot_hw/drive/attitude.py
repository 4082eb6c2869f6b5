"""Roll and pitch of a pendulum sphere's frame, from its IMU and its motor.

An accelerometer alone takes every start and turn for a tilt. But the shell rolls, so the gyro and
the motor together give the true velocity. The accelerometer is integrated to a velocity as well,
and the two drift apart only if gravity was taken off in the wrong direction.
"""

import math

import numpy as np

from spherobot_hw.imu.chips import GRAVITY, Vector
from spherobot_hw.imu.gyro import MAX_BIAS
from spherobot_hw.imu.vectors import ZERO, add, cross, dot, turned_against, unit
from spherobot_planners.arrays import Floats

_VELOCITY, _UP, _BIAS, _HEIGHT, _JOLTS = slice(0, 3), slice(3, 6), slice(6, 9), 9, slice(10, 12)
_SIZES = (3, 3, 3, 1, 2)
# Standard deviations for those parts: at first, and of their drift in a second.
_AT_FIRST = np.repeat((0.05, 0.015, 0.015, 0.15, 1.0), _SIZES)
_DRIFT = np.repeat((0.03, 0.0015, 0.0003, 0.0, 0.01), _SIZES)
_ROLLING_NOISE, _RESTING_NOISE = 0.03, 0.02  # m/s and rad/s
_JOLT_DOUBT = 2.0  # as it is not known when a command takes effect
_FIRST_TILT_IN_MOTION = 0.1
_LARGEST_MISMATCH = 0.3  # m/s; more is a skid or a blow
_STILL_MOTOR, _STILL_GYRO, _STILL_TIME = 0.005, 0.02, 0.3


class AttitudeFilter:
    """An error-state Kalman filter. Vectors are in the frame: x forward, y along the axle, z up.

    Beside velocity, `up` and the gyro's bias, it learns how high above the centre the IMU sits,
    and how much of the jolt from each new command is over before the next reading.
    """

    def __init__(self, radius: float, accel: Vector) -> None:
        self._radius, self._accel = radius, accel
        self.up = unit(accel)
        self.rotation = ZERO
        """The gyro's reading without its bias."""
        self._velocity = self._bias = self._jolts = self._mean_gyro = ZERO
        self._height = self._age = self._still_for = 0.0
        self._covariance = np.diag(_AT_FIRST**2)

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

    def step(
        self, gyro: Vector, accel: Vector, motor_speed: float, jolt: Vector, period: float
    ) -> None:
        """`jolt` is how far the commands have just moved: the motor's as x, the servo's as y."""
        before, self.rotation = self.rotation, add(gyro, self._bias, -1.0)
        if self._age:
            self._predict(
                add(add(ZERO, before, period / 2), self.rotation, period / 2), accel, jolt, period
            )
            self._compare_with_rolling(motor_speed)
        else:
            self._velocity = self._rolling(motor_speed)
            if abs(motor_speed) > _STILL_MOTOR:
                self._covariance[_UP, _UP] = _FIRST_TILT_IN_MOTION**2 * np.eye(3)
        self._accel, self._age = accel, self._age + period
        if self._is_resting(gyro, motor_speed, period):  # only this shows the bias about `up`
            self._correct(add(gyro, self._bias, -1.0), np.eye(12)[_BIAS], _RESTING_NOISE)

    def _rolling(self, motor_speed: float) -> Vector:
        return cross(add((0.0, motor_speed, 0.0), self.rotation, self._radius), self.up)

    def _predict(self, turn: Vector, accel: Vector, jolt: Vector, period: float) -> None:
        self.up = turned_against(self.up, turn)
        velocity = turned_against(add(self._velocity, self._accel, period / 2), turn)
        velocity = add(add(velocity, accel, period / 2), self.up, -GRAVITY * period)
        self._velocity = add(velocity, (self._jolts[0] * jolt[0], self._jolts[1] * jolt[1], 0.0))

        change = np.eye(12)
        change[_VELOCITY, _VELOCITY] = change[_UP, _UP] = np.eye(3) - _crossing(turn)
        change[_VELOCITY, _UP] = -GRAVITY * period * np.eye(3)
        change[0, _JOLTS.start], change[1, _JOLTS.start + 1] = jolt[:2]
        change[_UP, _BIAS] = -period * _crossing(self.up)
        drift = _DRIFT**2 * period
        drift[:2] += np.square(jolt[:2]) * _JOLT_DOUBT**2
        self._covariance = change @ self._covariance @ change.T + np.diag(drift)

    def _compare_with_rolling(self, motor_speed: float) -> None:
        whirl = (self.rotation[1], -self.rotation[0], 0.0)
        mismatch = add(add(self._rolling(motor_speed), whirl, self._height), self._velocity, -1.0)
        # The slope of the ground is not known, so the vertical part says nothing.
        level = add(mismatch, self.up, -dot(mismatch, self.up))
        level = add(ZERO, level, _LARGEST_MISMATCH / max(math.hypot(*level), _LARGEST_MISMATCH))
        self._velocity = add(self._velocity, add(mismatch, level, -1.0))
        effects = np.eye(12)[_VELOCITY]
        effects[:, _HEIGHT] = add(ZERO, whirl, -1.0)
        self._correct(level, effects, _ROLLING_NOISE)

    def _correct(self, mismatch: Vector, effects: Floats, noise: float) -> None:
        shared = effects @ self._covariance
        gain = np.linalg.solve(shared @ effects.T + noise**2 * np.eye(3), shared).T
        covariance = self._covariance - gain @ shared
        self._covariance = (covariance + covariance.T) / 2
        errors = (gain @ mismatch).tolist()
        self._velocity = add(self._velocity, errors[_VELOCITY])
        self.up = unit(add(self.up, errors[_UP]))
        self._bias = add(self._bias, errors[_BIAS])
        self._height += errors[_HEIGHT]
        along, across = errors[_JOLTS]
        self._jolts = add(self._jolts, (along, across, 0.0))

    def _is_resting(self, gyro: Vector, motor_speed: float, period: float) -> bool:
        share = min(period / min(self._age, _STILL_TIME), 1.0)
        self._mean_gyro = add(self._mean_gyro, add(gyro, self._mean_gyro, -1.0), share)
        steady = math.dist(gyro, self._mean_gyro) < _STILL_GYRO and math.hypot(*gyro) < MAX_BIAS
        still = steady and abs(motor_speed) < _STILL_MOTOR
        self._still_for = self._still_for + period if still else 0.0
        return self._still_for > _STILL_TIME


def _crossing(vector: Vector) -> Floats:
    """The matrix that takes the cross product of `vector` with another."""
    x, y, z = vector
    return np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
