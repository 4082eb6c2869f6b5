"""The simulated robot: a body with limits, a noisy lidar, and a record of what it touches."""

import math

import numpy as np

from spherobot_planners.arrays import Floats
from spherobot_planners.control.state import STOP, Velocity, towards
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.world.pose import Pose, along_arc
from spherobot_sim.result import Contact
from spherobot_sim.scenario import SimulatedLidarSettings
from spherobot_sim.world import TrueWorld

RANGE_MIN = 0.01
CLEARANCE_LIMIT = 1.0
_STRIDE = 0.02  # metres between checks for contact
_RELEASED = 0.02  # the gap at which one touch of a wall is over
_FAULT_SPEED, _FAULT_NOTICE = 0.1, 1.0


class SimulatedRobot:
    """Walls stop the body. Walkers do not yield, and pass through it."""

    def __init__(
        self,
        world: TrueWorld,
        profile: RobotProfile,
        lidar: SimulatedLidarSettings,
        start: Pose,
        seed: int,
    ) -> None:
        self.world, self.profile, self.lidar = world, profile, lidar
        self.time, self.distance = 0.0, 0.0
        self.contacts: list[Contact] = []
        self.angle_increment = math.tau / lidar.beams
        self._angles: Floats = np.linspace(-math.pi, math.pi, lidar.beams, endpoint=False)
        self._random = np.random.default_rng(seed)
        self._against_wall = False
        self._touching: dict[int, int] = {}
        self.place(start)

    @property
    def clearance(self) -> float:
        """The true gap to the nearest wall or walker, up to `CLEARANCE_LIMIT`."""
        return min(self._wall_gap, self._walker_gap)

    def place(self, pose: Pose) -> None:
        self.pose, self.velocity = pose, STOP
        self._wall_gap = self._gap_to_walls(pose)
        self._walker_gap = CLEARANCE_LIMIT

    def scan(self) -> Floats:
        """Ranges from straight behind, anticlockwise; infinite where nothing returns."""
        lidar, bearings = self.lidar, self._angles + self.pose.yaw
        ranges = self.world.ranges(self.time, self.pose.point, bearings, lidar.range_max)
        return ranges + self._random.normal(0.0, lidar.noise, lidar.beams)

    def drive(self, command: Velocity, duration: float) -> None:
        """Obey `command` for `duration`, as far as the drive's limits allow."""
        profile, (speed, yaw_rate) = self.profile, self.velocity
        wanted = self._possible(command)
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
            if gap < 0 and not self._against_wall:
                self.contacts.append(Contact(self.time, pose.x, pose.y))
            self._against_wall = gap < (_RELEASED if self._against_wall else 0)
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

    def _gap_to_walls(self, pose: Pose) -> float:
        radius = self.profile.radius
        return self.world.wall_distance(pose.point, radius + CLEARANCE_LIMIT) - radius

    def _meet_walkers(self) -> None:
        movers = self.world.movers
        if movers is None:
            return
        walkers = movers.at(self.time)
        offsets = walkers[:, 1:3] - self.pose.point
        distances = np.hypot(*offsets.T)
        gaps = distances - walkers[:, 3] - self.profile.radius
        self._walker_gap = float(gaps.min(initial=CLEARANCE_LIMIT))
        heading = (math.cos(self.pose.yaw), math.sin(self.pose.yaw))
        touching = {}
        for row in np.flatnonzero(gaps < 0):
            number = int(walkers[row, 0])
            touching[number] = index = self._touching.get(number, len(self.contacts))
            if index == len(self.contacts):
                name = movers.names[number]
                self.contacts.append(Contact(self.time, self.pose.x, self.pose.y, name, False))
            # Driving at the walker at any moment of the touch puts the robot at fault.
            approach = self.velocity.speed * (offsets[row] @ heading) / (distances[row] + 1e-12)
            if approach > _FAULT_SPEED and self.time - movers.appeared[number] >= _FAULT_NOTICE:
                self.contacts[index] = self.contacts[index]._replace(at_fault=True)
        self._touching = touching
