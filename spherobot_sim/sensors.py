"""What a simulated robot reports of itself, with the errors of a real one."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from spherobot_planners.arrays import Floats
from spherobot_planners.control.state import Velocity
from spherobot_planners.world.earth import georeference_of
from spherobot_planners.world.pose import Pose, compose, inverse, wrap_angle
from spherobot_sim.robot import SimulatedRobot
from spherobot_sim.scenario import Scenario

_POSE_PERIOD = 0.5  # a localiser corrects itself in jumps, this often
_POSE_MEMORY = 2.0  # seconds in which its error changes
_WANDER_MEMORY = 60.0
_VEER = 0.5  # radians a metre, for each unit of `drift`


class SensorReadings(NamedTuple):
    odometry: Pose
    velocity: Velocity
    pose: Pose | None
    """The localiser's; None with a satellite receiver."""
    scans: list[tuple[float, Floats]]
    """Those that have arrived since the last reading, each with the time of its first beam."""
    fix: tuple[float, float, float] | None
    """Latitude, longitude and error, when the receiver reports. They are NaN in an outage."""


class SimulatedSensors:
    def __init__(self, scenario: Scenario, robot: SimulatedRobot) -> None:
        self._robot, self._flaws, self._receiver = robot, scenario.imperfections, scenario.gnss
        self._random = np.random.default_rng([scenario.run.seed, 1])
        self._drifts = self._flaws.drift * self._random.choice([-1.0, 1.0], 3)
        self._odometry = self._reckoned = robot.odometry[0]
        self._pose_error, self._wander = self._random.normal(size=3), self._random.normal(size=2)
        self._pending: deque[tuple[float, float, Floats]] = deque()
        self._counts = {"scan": 0, "pose": 1, "fix": 0}
        if self._receiver:
            self._earth = georeference_of(scenario.terrain or scenario.map, "gnss gives places")
            self._odometry = Pose(0.0, 0.0, self._random.uniform(-math.pi, math.pi))

    def read(self, time: float) -> SensorReadings:
        pose = None if self._receiver else self._localised(time)
        return SensorReadings(*self._drifted(), pose, self._scans(time), self._fix(time))

    def _is_due(self, name: str, time: float, rate: float) -> bool:
        if time * rate < self._counts[name] - 1e-6:
            return False
        self._counts[name] = math.floor(time * rate + 1e-6) + 1
        return True

    def _drifted(self) -> tuple[Pose, Velocity]:
        pose, velocity = self._robot.odometry
        if not (self._flaws.drift or self._receiver):
            return pose, velocity
        (ahead, left, turn), self._reckoned = compose(inverse(self._reckoned), pose), pose
        farther, more_turn, veer = (self._drifts * (1, 1, _VEER) + (1, 1, 0)).tolist()
        step = Pose(farther * ahead, farther * left, more_turn * turn + veer * ahead)
        self._odometry = compose(self._odometry, step)
        speed, yaw_rate = velocity
        return self._odometry, Velocity(farther * speed, more_turn * yaw_rate + veer * speed)

    def _localised(self, time: float) -> Pose:
        flaws, (x, y, yaw) = self._flaws, self._robot.pose
        if self._is_due("pose", time, 1 / _POSE_PERIOD):
            self._pose_error = self._wandered(self._pose_error, _POSE_PERIOD / _POSE_MEMORY)
        sizes = flaws.pose_error, flaws.pose_error, flaws.heading_error
        dx, dy, turn = (self._pose_error * sizes).tolist()
        return Pose(x + dx, y + dy, wrap_angle(yaw + turn))

    def _scans(self, time: float) -> list[tuple[float, Floats]]:
        robot, arrived = self._robot, []
        if self._is_due("scan", time, robot.lidar.rate):
            taken = time - robot.scan_duration
            self._pending.append((time + self._flaws.scan_age, taken, robot.scan()))
        while self._pending and self._pending[0][0] <= time + 1e-6:
            arrived.append(self._pending.popleft()[1:])
        return arrived

    def _fix(self, time: float) -> tuple[float, float, float] | None:
        receiver = self._receiver
        if receiver is None or not self._is_due("fix", time, receiver.rate):
            return None
        self._wander = self._wandered(self._wander, 1 / (receiver.rate * _WANDER_MEMORY))
        if time % receiver.outage_period >= receiver.outage_period - receiver.outage:
            return math.nan, math.nan, math.nan
        noise = math.sqrt(1 - receiver.wander) * self._random.normal(size=2)
        if self._random.random() < receiver.outliers:
            noise = 10 * self._random.normal(size=2)
        error = receiver.error * (math.sqrt(receiver.wander) * self._wander + noise)
        return *self._earth.to_degrees(*(error + self._robot.pose.point)), receiver.error

    def _wandered(self, error: Floats, memories: float) -> Floats:
        """A unit Gauss-Markov error, after so many of its time constants."""
        kept = math.exp(-memories)
        return kept * error + math.sqrt(1 - kept**2) * self._random.normal(size=len(error))
