"""A robot with mass, whose lidar tilts with it."""

import math
from collections.abc import Sequence

import numpy as np

from spherobot_hw.config import HardwareConfig, MotorSettings, ServoSettings
from spherobot_planners.arrays import Floats
from spherobot_planners.control.state import STOP, Velocity
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.world.pose import Pose
from spherobot_planners.world.specks import unknown_underfoot
from spherobot_sim.physics.beams import beam_ranges
from spherobot_sim.physics.body import MujocoBody
from spherobot_sim.physics.drive_train import DriveTrain
from spherobot_sim.physics.speed_loop import TICK
from spherobot_sim.robot import SimulatedRobot
from spherobot_sim.scenario import Scenario

_RESTING = Velocity(0.01, 0.02)
_REST_TIME, _LONGEST_STOP = 0.3, 10.0  # on a slope that is too steep, it never comes to rest
_TOUCH = 1e-4  # metres


class PhysicalRobot(SimulatedRobot):
    """`hardware` describes the motors; by default they are chosen to suit the profile."""

    def __init__(self, scenario: Scenario, hardware: HardwareConfig | None = None) -> None:
        self._config = config = hardware or hardware_for(scenario.robot)
        super().__init__(scenario.true_world(), config.robot, scenario.lidar, scenario.start)
        walls = (scenario.world or scenario.map).copy()
        walls.blocked.flat[unknown_underfoot(walls, scenario.start.point, config.robot.radius)] = (
            False
        )
        self._physics = scenario.physics
        self._terrain, self._random = scenario.terrain, np.random.default_rng(scenario.run.seed)
        self.body = MujocoBody(config, self._physics, walls, scenario.terrain, scenario.start)
        self._angles = np.linspace(-math.pi, math.pi, self.lidar.beams, endpoint=False)
        self._owed = 0.0
        self.place(scenario.start)

    @property
    def odometry(self) -> tuple[Pose, Velocity]:
        return self._drive.pose, self._drive.velocity

    @property
    def at_rest(self) -> bool:
        still, stopping = self.time - self._moved_at, self.time - self._driven_at
        return still >= _REST_TIME or stopping >= _LONGEST_STOP

    def place(self, pose: Pose) -> None:
        super().place(pose)
        self.body.place(pose)
        self._drive = DriveTrain(self._config, self._physics, self.body, pose, self._random)
        self._moved_at = self._driven_at = -math.inf
        self._measured_at, self.attitude = pose.point, self.body.angles[:2]
        self._estimate_tilt()

    def scan(self) -> Floats:
        noise = self._random.normal(0.0, self.lidar.noise, self.lidar.beams)
        return self.look(self._angles, self.lidar.range_max) + noise

    def look(self, bearings: Floats, reach: float, mount: Floats | None = None) -> Floats:
        """Exact ranges from the lidar, or from `mount`: a point of the frame, from its centre."""
        body, rotation = self.body, self.body.rotation
        if mount is None:
            mount = np.array([0.0, 0.0, self.profile.scan_height - body.centre_height])
        directions = np.column_stack([np.cos(bearings), np.sin(bearings)]) @ rotation[:, :2].T
        origin, height = body.centre + rotation @ mount, self._physics.wall_height
        return beam_ranges(self.world, self._terrain, height, self.time, origin, directions, reach)

    def drive(self, command: Velocity, duration: float) -> None:
        ticks = round((self._owed + duration) / TICK)
        self._owed += duration - ticks * TICK
        end = self.time + duration
        for _ in range(ticks):
            self._step(*self._drive.tick(command), TICK)
        self.time = end
        if command != STOP:
            self._driven_at = end
        self._take_stock()
        self._estimate_tilt()

    def power(self, duties: Sequence[float], lean: float, duration: float) -> None:
        """In place of `drive`, for a motor board that runs elsewhere."""
        self._step(duties, lean, duration)
        self._take_stock()

    def _step(self, duties: Sequence[float], lean: float, seconds: float) -> None:
        self.body.step(duties, lean, seconds)
        self.time += seconds
        point = self.body.point
        # A touch can be over within one control step, so it is looked for wherever it may be.
        if math.dist(point, self._measured_at) >= self._wall_gap - _TOUCH:
            self._measure_gap(Pose(*point))

    def _take_stock(self) -> None:
        roll, pitch, yaw = self.body.angles
        pose = Pose(*self.body.point, yaw)
        self.distance += math.dist(pose.point, self.pose.point)
        self.pose, self.attitude, self.velocity = pose, (roll, pitch), self.body.velocity
        if (
            abs(self.velocity.speed) > _RESTING.speed
            or abs(self.velocity.yaw_rate) > _RESTING.yaw_rate
        ):
            self._moved_at = self.time
        self._measure_gap(pose)
        self._meet_walkers()

    def _measure_gap(self, pose: Pose) -> None:
        self._measured_at, self._wall_gap = pose.point, self._gap_to_walls(pose)
        self._meet_wall(pose, self._wall_gap - _TOUCH)

    def _estimate_tilt(self) -> None:
        # A wheeled robot stands square on the ground, and its IMU is taken to know how.
        self.tilt = self._drive.tilt or (self.attitude if self._physics.imu else None)


def hardware_for(robot: RobotProfile) -> HardwareConfig:
    """Motors with speed to spare, and encoders as fine for their size as the usual ones."""
    usual, separation = MotorSettings(), max(robot.radius, 0.02)
    top_speed = min(
        1.4 * max(robot.max_speed, robot.max_reverse_speed, robot.max_yaw_rate * separation / 2), 20
    )
    lever = robot.radius if robot.drive == "pendulum" else robot.wheel_radius
    counts = 7000 * math.tau * lever / top_speed  # 7000 a second at top speed
    motors = usual.updated(
        {
            "counts_per_turn": min(max(counts, 8), 1e6),
            "wheel_separation": separation,
            "top_speed": max(top_speed, 0.02),
        }
    )
    return HardwareConfig(robot=robot, motors=motors, servo=ServoSettings(gain=500.0))
