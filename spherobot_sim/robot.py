"""What every simulated robot has: a true state, sensors, and a record of what it touches."""

import math
from abc import ABC, abstractmethod

from spherobot_planners.arrays import Floats
from spherobot_planners.control.state import STOP, Velocity
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.world.pose import Pose
from spherobot_sim.result import Contact
from spherobot_sim.scenario import SimulatedLidarSettings
from spherobot_sim.world import TrueWorld

RANGE_MIN = 0.01
CLEARANCE_LIMIT = 1.0
_RELEASED = 0.02  # the gap at which one touch of a wall is over
_FAULT_SPEED, _FAULT_NOTICE = 0.1, 1.0


class SimulatedRobot(ABC):
    """`pose` and `velocity` are the truth. Walkers do not yield, and pass through the body."""

    def __init__(
        self, world: TrueWorld, profile: RobotProfile, lidar: SimulatedLidarSettings, start: Pose
    ) -> None:
        self.world, self.profile, self.lidar = world, profile, lidar
        self.time, self.distance = 0.0, 0.0
        self.pose, self.velocity = start, STOP
        self.attitude: tuple[float, float] | None = None
        """The true roll and pitch of the lidar; None for a body that cannot tilt."""
        self.tilt: tuple[float, float] | None = None
        """The robot's own estimate of `attitude`."""
        self.contacts: list[Contact] = []
        self.angle_increment = math.tau / lidar.beams
        self.scan_duration = 0.0
        """Seconds from a scan's first beam to its end, which is now."""
        self._against_wall = False
        self._touching: dict[int, int] = {}
        self._wall_gap, self._walker_gap = self._gap_to_walls(start), CLEARANCE_LIMIT

    @property
    def clearance(self) -> float:
        """The true gap to the nearest wall or walker, up to `CLEARANCE_LIMIT`."""
        return min(self._wall_gap, self._walker_gap)

    @property
    def odometry(self) -> tuple[Pose, Velocity]:
        """The robot's own reckoning, which begins at its start pose."""
        return self.pose, self.velocity

    @property
    def at_rest(self) -> bool:
        return self.velocity == STOP

    def place(self, pose: Pose) -> None:
        """Set the robot down there, at rest."""
        self.pose, self.velocity = pose, STOP
        self._wall_gap, self._walker_gap = self._gap_to_walls(pose), CLEARANCE_LIMIT

    @abstractmethod
    def scan(self) -> Floats:
        """Ranges from straight behind, anticlockwise; infinite where nothing returns."""

    @abstractmethod
    def drive(self, command: Velocity, duration: float) -> None:
        """Obey `command` for `duration`, as well as the drive can."""

    def _gap_to_walls(self, pose: Pose) -> float:
        radius = self.profile.radius
        return self.world.wall_distance(pose.point, radius + CLEARANCE_LIMIT) - radius

    def _meet_wall(self, pose: Pose, gap: float) -> None:
        if gap < 0 and not self._against_wall:
            self.contacts.append(Contact(self.time, pose.x, pose.y))
        self._against_wall = gap < (_RELEASED if self._against_wall else 0)

    def _meet_walkers(self) -> None:
        movers = self.world.movers
        if movers is None:
            return
        (x, y, yaw), touching, self._walker_gap = self.pose, {}, CLEARANCE_LIMIT
        for label, walker_x, walker_y, radius in movers.at(self.time).tolist():
            number, dx, dy = int(label), walker_x - x, walker_y - y
            distance = math.hypot(dx, dy)
            gap = distance - radius - self.profile.radius
            self._walker_gap = min(self._walker_gap, gap)
            if gap >= 0:
                continue
            touching[number] = index = self._touching.get(number, len(self.contacts))
            if index == len(self.contacts):
                self.contacts.append(Contact(self.time, x, y, movers.names[number], False))
            # Driving at the walker at any moment of the touch puts the robot at fault.
            ahead = (dx * math.cos(yaw) + dy * math.sin(yaw)) / (distance + 1e-12)
            is_noticed = self.time - movers.appeared[number] >= _FAULT_NOTICE
            if self.velocity.speed * ahead > _FAULT_SPEED and is_noticed:
                self.contacts[index] = self.contacts[index]._replace(at_fault=True)
        self._touching = touching
