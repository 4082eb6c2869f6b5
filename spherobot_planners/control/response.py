"""How late and how slowly the robot obeys, learnt while it drives.

A command takes effect after a *delay*, and the robot then closes on it with a first-order *lag*.
Many pairs of the two are run side by side on the commands sent, and the pair that explains the
odometry best is believed. Speed and yaw rate each have their own.
"""

import math
from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from spherobot_planners.arrays import Floats
from spherobot_planners.control.state import Velocity, towards
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.world.pose import Pose, along_arc

_DELAYS = np.arange(0.0, 0.51, 0.025)
_LAGS = np.array([0.0, 0.03, 0.06, 0.1, 0.15, 0.2, 0.25, 0.3, 0.37, 0.45, 0.55, 0.7, 0.9, 1.2])
_TOTALS = _DELAYS[:, None] + _LAGS
_PRIOR = (_TOTALS / 0.6) ** 2  # minus the log of how likely each pair is before any evidence
_HISTORY = 3.0  # seconds of commands
_TELLING = 0.04  # the spread among the models' forecasts at which a reading tells them apart
_MEMORY = 300  # such readings
_LEAST_READINGS, _KNOWN_WITHIN = 8, 0.04
_NOISE_FLOOR, _READINGS_PER_INDEPENDENT = 0.004, 4.0
_LEAN_LAG = 0.5  # until it is measured: a pendulum sphere must swing its weight to steer
_TRIAL = 2.0  # seconds of driving after which the best fit is used, with its doubt
_REFIT = 0.25  # seconds
_GAINS = (0.75, 1.25)  # a wheel's radius or a motor's strength may be off


class Response(NamedTuple):
    """In seconds. `doubt` is one standard deviation of delay plus lag."""

    delay: float
    lag: float
    doubt: float
    is_known: bool = False


class Forecast(NamedTuple):
    """The robot as it will be when a command that is sent now takes effect."""

    delay: float
    pose: Pose
    velocity: Velocity
    lags: tuple[float, float]
    """Of speed and yaw rate, from then on."""
    curvature: float
    """That of a sphere's lean, which it keeps however slowly it rolls."""


_FIRST_GUESS = Response(0.1, 0.15, 0.15)


class ResponseModel:
    def __init__(self, robot: RobotProfile) -> None:
        self._robot = robot
        self._sums = np.zeros((3, len(_DELAYS), len(_LAGS), 2))
        """Of forecast x forecast, forecast x reading and reading x reading, for each model."""
        self._readings = np.zeros(2)
        self._fitted = [_FIRST_GUESS, _FIRST_GUESS]
        self._driven_for = 0.0
        self.forget_commands()

    def forget_commands(self) -> None:
        self._times = [-1e18]
        self._commands = [Velocity()]
        self._lagged = [np.zeros((len(_LAGS), 2))]
        """What each lag has made of the earlier commands by each of `_times`."""
        self._heard_at, self._fitted_at = -math.inf, [-math.inf, -math.inf]

    @property
    def speed(self) -> Response:
        return self._either(*self._fitted)

    @property
    def yaw_rate(self) -> Response:
        response = self._either(*reversed(self._fitted))
        if response.is_known and self._fitted[1].is_known:
            return response
        return response._replace(
            lag=max(response.lag, _LEAN_LAG * bool(self._robot.turning_radius))
        )

    @property
    def is_untried(self) -> bool:
        """Whether to go slowly. Noisy odometry may need a faster drive before it tells enough."""
        return not self.speed.is_known and self._driven_for < _TRIAL

    def sent(self, time: float, command: Velocity) -> None:
        elapsed, last, robot = time - self._times[-1], self._commands[-1], self._robot
        if elapsed <= 0:
            return
        self._driven_for += min(elapsed, _TRIAL) if last.speed else 0.0
        # No robot follows a sudden stop faster than its limits, and that is no lag.
        speed = towards(last.speed, command.speed, robot.max_accel * elapsed)
        yaw_rate = towards(last.yaw_rate, command.yaw_rate, robot.max_yaw_accel * elapsed)
        self._lagged.append(last + (self._lagged[-1] - last) * _decay(elapsed)[:, None])
        self._times.append(time)
        self._commands.append(Velocity(speed, yaw_rate))
        while self._times[1] < time - _HISTORY:
            del self._times[0], self._commands[0], self._lagged[0]

    def learn(self, time: float, measured: Velocity) -> None:
        """Take the odometry's velocity, which held at `time`."""
        if time <= self._heard_at or len(self._times) < 2:
            return
        self._heard_at = time
        moments = time - _DELAYS - 1e-6
        first = max(bisect_right(self._times, moments[-1]) - 1, 0)
        times = np.array(self._times[first:])
        rows = np.maximum(times.searchsorted(moments) - 1, 0)
        commands = np.array(self._commands[first:])[rows, None]
        decay = _decay(np.maximum(moments - times[rows], 1e-9)[:, None])[..., None]
        forecasts = commands + (np.array(self._lagged[first:])[rows] - commands) * decay
        for channel, reading in enumerate(measured):
            forecast = forecasts[..., channel]
            if forecast[:, :8].max() - forecast[:, :8].min() <= _TELLING:
                continue
            sums = self._sums[..., channel]
            sums *= 1 - 1 / _MEMORY
            sums[0] += forecast * forecast
            sums[1] += forecast * reading
            sums[2] += reading * reading
            self._readings[channel] += 1 - self._readings[channel] / _MEMORY
            if not self._fitted[channel].is_known or time - self._fitted_at[channel] > _REFIT:
                self._fitted[channel] = _fit(sums, self._readings[channel])
                self._fitted_at[channel] = time

    def forecast(
        self, time: float, measured_at: float, pose: Pose, velocity: Velocity, curvature: float
    ) -> Forecast:
        """Rolls the odometry forward through the commands that are under way."""
        responses = self.speed, self.yaw_rate
        delay = min(response.delay for response in responses)
        lags = [response.lag + response.delay - delay for response in responses]
        moment, rates = min(measured_at, time) - delay, list(velocity)
        row = max(bisect_right(self._times, moment + 1e-9) - 1, 0)
        while moment < time - 1e-9:
            until = min(self._times[row + 1], time) if row + 1 < len(self._times) else time
            moves = []
            for channel, (command, lag) in enumerate(zip(self._commands[row], lags, strict=True)):
                decay = math.exp((moment - until) / lag) if lag else 0.0
                rate = command + (rates[channel] - command) * decay
                moves.append(command * (until - moment) - lag * (rate - rates[channel]))
                rates[channel] = rate
            speed, yaw_rate = self._commands[row]
            wanted = yaw_rate / speed if speed else curvature
            curvature = wanted + (curvature - wanted) * decay
            pose, moment, row = along_arc(pose, *moves), until, row + 1
        return Forecast(delay, pose, Velocity(*rates), (lags[0], lags[1]), curvature)

    def _either(self, own: Response, other: Response) -> Response:
        """The same link and motors serve both, so one that is known stands in for the other."""
        return other if other.is_known and not own.is_known else own


def _decay(elapsed: Floats | float) -> Floats:
    return np.exp(-elapsed / np.maximum(_LAGS, 1e-12))


def _fit(sums: Floats, readings: float) -> Response:
    if readings < _LEAST_READINGS:
        return _FIRST_GUESS
    own, shared, measured = sums
    gain = np.clip(shared / (own + 1e-12), *_GAINS)
    errors = measured - 2 * gain * shared + gain * gain * own
    variance = max(errors.min() / readings, _NOISE_FLOOR**2) * _READINGS_PER_INDEPENDENT
    surprise = errors / (2 * variance) + _PRIOR
    weights = np.exp(surprise.min() - surprise)
    row, column = np.unravel_index(surprise.argmin(), surprise.shape)
    doubt = math.sqrt((weights * (_TOTALS - _TOTALS[row, column]) ** 2).sum() / weights.sum())
    return Response(float(_DELAYS[row]), float(_LAGS[column]), doubt, doubt < _KNOWN_WITHIN)
