"""A disc in the plane, with the limits of its profile and a noisy lidar."""

import math
from collections import deque

import numpy as np

from spherobot_planners.arrays import Floats
from spherobot_planners.control.state import STOP, Velocity, towards
from spherobot_planners.perception.history import History
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.world.pose import Pose, along_arc
from spherobot_sim.robot import SimulatedRobot
from spherobot_sim.scenario import SimulatedLidarSettings
from spherobot_sim.settings import Imperfections
from spherobot_sim.world import TrueWorld

_SECTORS = 24  # of a swept scan, each taken from its own place
_STILL = 1e-3
_STRIDE = 0.02  # metres between checks for contact


class PlanarRobot(SimulatedRobot):
    """Walls stop the body."""

    def __init__(
        self,
        world: TrueWorld,
        profile: RobotProfile,
        lidar: SimulatedLidarSettings,
        start: Pose,
        seed: int,
        imperfections: Imperfections | None = None,
    ) -> None:
        super().__init__(world, profile, lidar, start)
        self._random = np.random.default_rng(seed)
        self._flaws = imperfections or Imperfections()
        self._under_way: deque[tuple[float, Velocity]] = deque()
        self._obeyed, self._trail = STOP, History(angle=2)
        self._trail.add(0.0, *start)
        self.scan_duration = 1 / lidar.rate if self._flaws.swept_scans else 0.0
        angles = np.linspace(-math.pi, math.pi, lidar.beams, endpoint=False)
        self._sectors = np.array_split(angles, _SECTORS if self.scan_duration else 1)

    @property
    def at_rest(self) -> bool:
        commands = (self.velocity, self._obeyed, *(command for _, command in self._under_way))
        return all(command == STOP for command in commands)

    def scan(self) -> Floats:
        lidar, parts = self.lidar, []
        for sector, angles in enumerate(self._sectors):
            time = self.time - self.scan_duration * (1 - (sector + 0.5) / len(self._sectors))
            x, y, yaw = self._trail.at(time) if self.scan_duration else self.pose
            parts.append(self.world.ranges(time, (x, y), angles + yaw, lidar.range_max))
        return np.concatenate(parts) + self._random.normal(0.0, lidar.noise, lidar.beams)

    def drive(self, command: Velocity, duration: float) -> None:
        self._under_way.append((self.time + self._flaws.delay, command))
        while self._under_way and (wait := self._under_way[0][0] - self.time) < duration - 1e-6:
            if wait > 1e-6:
                self._obey(wait)
                duration -= wait
            self._obeyed = self._under_way.popleft()[1]
        self._obey(duration)
        self._trail.add(self.time, *self.pose)

    def _obey(self, duration: float) -> None:
        profile, (speed, yaw_rate) = self.profile, self.velocity
        wanted = self._possible(self._obeyed)
        if self._flaws.lag and math.dist(wanted, self.velocity) > _STILL:
            kept = math.exp(-duration / self._flaws.lag)
            wanted = Velocity(
                *(w + kept * (v - w) for v, w in zip(self.velocity, wanted, strict=True))
            )
        velocity = Velocity(
            towards(speed, wanted.speed, profile.max_accel * duration),
            towards(yaw_rate, wanted.yaw_rate, profile.max_yaw_accel * duration),
        )
        if profile.turning_radius:
            tightest = abs(velocity.speed) / profile.turning_radius
            velocity = velocity._replace(yaw_rate=towards(0.0, velocity.yaw_rate, tightest))
        mean = Velocity((speed + velocity.speed) / 2, (yaw_rate + velocity.yaw_rate) / 2)
        self.velocity = velocity
        self.move(mean, duration)

    def move(self, velocity: Velocity, duration: float) -> None:
        """Move at exactly `velocity`, unless a wall is in the way."""
        travel = velocity.speed * duration
        parts = 1 if abs(travel) < self._wall_gap else max(math.ceil(abs(travel) / _STRIDE), 1)
        for _ in range(parts):
            pose = along_arc(self.pose, travel / parts, velocity.yaw_rate * duration / parts)
            gap = self._gap_to_walls(pose) if travel else self._wall_gap
            self._meet_wall(pose, gap)
            if gap < min(self._wall_gap, 0):
                self.velocity = Velocity(0.0, self.velocity.yaw_rate)
                self.pose = self.pose._replace(yaw=pose.yaw)
            else:
                self.pose, self._wall_gap = pose, gap
                self.distance += abs(travel) / parts
        self.time += duration
        self._meet_walkers()

    def _possible(self, command: Velocity) -> Velocity:
        profile = self.profile
        speed = min(max(command.speed, -profile.max_reverse_speed), profile.max_speed)
        yaw_rate = towards(0.0, command.yaw_rate, profile.max_yaw_rate)
        if abs(speed) < profile.min_speed:
            speed = 0.0
        if speed == 0 and abs(yaw_rate) < profile.min_yaw_rate:
            yaw_rate = 0.0
        return Velocity(speed, yaw_rate)
