"""A sphere in MuJoCo, moved by the duty of its motors and the angle of its servo.

A map may have millions of cells, so MuJoCo gets only a plane that is kept tangent to the ground
under the robot, and a few blocks that are moved to the nearest walls.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from spherobot_hw.config import HardwareConfig
from spherobot_hw.imu.chips import Vector
from spherobot_planners.arrays import Floats, Point
from spherobot_planners.control.state import Velocity, towards
from spherobot_planners.errors import DeviceError, InputError
from spherobot_planners.world.grid import OccupancyGrid
from spherobot_planners.world.pose import Pose
from spherobot_planners.world.terrain import Terrain
from spherobot_sim.physics.model import WALL_BLOCKS, sphere_model
from spherobot_sim.physics.settings import PhysicsSettings
from spherobot_sim.physics.surroundings import nearest_cells, tangent_plane

SERVO_SPEED = 5.0  # rad/s
_NEAR_WALL = 0.25  # radii of gap under which the blocks are set up
_GROUND_STRIDE = 0.05  # radii between two updates of the ground
_FAR_BELOW = (0.0, 0.0, -1e3)


def load_mujoco() -> Any:
    try:
        import mujoco
    except ImportError:
        raise InputError(
            "`simulator: mujoco` needs MuJoCo, which is not installed; run `pip install mujoco`, "
            "or install spherobot with its extra `physics`"
        ) from None
    return mujoco


class MujocoBody:
    """Coordinates are the map's outside, and counted from the last `place` inside."""

    def __init__(
        self,
        config: HardwareConfig,
        physics: PhysicsSettings,
        walls: OccupancyGrid,
        terrain: Terrain | None,
        start: Pose,
    ) -> None:
        self._mujoco = mujoco = load_mujoco()
        self._physics, self._walls, self._terrain = physics, walls, terrain
        self._radius, self._has_servo = config.robot.radius, config.is_pendulum
        self._sphere = sphere = sphere_model(config, physics, walls.resolution)
        self.centre_height = sphere.centre_height
        self._model = model = mujoco.MjModel.from_xml_string(sphere.xml)
        self._data = mujoco.MjData(model)
        first = model.joint(sphere.motors[0]).dofadr[0]
        self._motors = slice(first, first + len(sphere.motors))
        self.motor_work = 0.0
        """Joules that the motors have put out or taken up at their shafts."""
        self.place(start)

    def place(self, pose: Pose) -> None:
        """At rest, and upright on the ground."""
        mujoco, data = self._mujoco, self._data
        mujoco.mj_resetData(self._model, data)
        self._origin = np.array([pose.x, pose.y, 0.0])
        self._ground_at = self._walls_at = (math.inf, math.inf)
        self._free_run, self._normal = 0.0, np.array([0.0, 0.0, 1.0])
        if self._terrain:
            self._origin[2] = np.nan_to_num(self._terrain.height_at(pose.point)[0])
        data.mocap_quat[1:] = _heading(self._walls.origin.yaw)
        self._move_surroundings()
        data.qpos[2] = self.centre_height / self._normal[2]
        mujoco.mju_mulQuat(data.qpos[3:7], data.mocap_quat[0], _heading(pose.yaw))
        if self._has_servo:
            data.qpos[3:7] = _heading(pose.yaw)
        mujoco.mj_forward(self._model, data)

    def step(self, duties: Sequence[float], lean: float, seconds: float) -> None:
        """Duties run from -1 to 1, left first."""
        model, data, motors = self._model, self._data, self._motors
        self._move_surroundings()
        data.ctrl[: len(duties)] = duties
        if self._has_servo:
            data.ctrl[1] = towards(data.ctrl[1], lean, SERVO_SPEED * seconds)
        steps = math.ceil(seconds / self._physics.time_step - 1e-9)
        model.opt.timestep, before = seconds / steps, data.time
        self._mujoco.mj_step(model, data, steps)
        if data.time < before + seconds / 2:  # MuJoCo starts again when its numbers blow up
            raise DeviceError("the physics became unstable; lower `time_step` under `physics`")
        torques = (data.qfrc_actuator[motors] + data.qfrc_passive[motors]).tolist()
        for torque, rate in zip(torques, data.qvel[motors].tolist(), strict=True):
            self.motor_work += abs(torque * rate - self._sphere.gear_friction * abs(rate)) * seconds

    @property
    def centre(self) -> Floats:
        return self._origin + self._data.qpos[:3]

    @property
    def point(self) -> Point:
        x, y, _ = self.centre.tolist()
        return x, y

    @property
    def rotation(self) -> Floats:
        """Its columns are the frame's axes."""
        matrix = np.empty(9)
        self._mujoco.mju_quat2Mat(matrix, self._data.qpos[3:7])
        return matrix.reshape(3, 3)

    @property
    def angles(self) -> Vector:
        """The frame's roll, pitch and yaw, by REP 103."""
        (xx, _, _), (yx, _, _), (zx, zy, zz) = self.rotation.tolist()
        return math.atan2(zy, zz), math.atan2(-zx, math.hypot(zy, zz)), math.atan2(yx, xx)

    @property
    def velocity(self) -> Velocity:
        """Of the centre, square to the axle, and of the axle's heading."""
        rotation, (east, north) = self.rotation, self._data.qvel[:2].tolist()
        (x, y, z), (p, q, r) = rotation[:, 1].tolist(), (rotation @ self._data.qvel[3:6]).tolist()
        level = max(math.hypot(x, y), 1e-3)
        return Velocity((east * y - north * x) / level, r - z * (p * x + q * y) / level**2)

    @property
    def imu(self) -> tuple[Vector, Vector]:
        """What a perfect gyro and accelerometer would read."""
        p, q, r, x, y, z = self._data.sensordata.tolist()
        return (p, q, r), (x, y, z)

    @property
    def travels(self) -> list[float]:
        """How far each motor has turned, in metres of its wheel's or the shell's rim."""
        first, last = self._motors.start + 1, self._motors.stop + 1
        return [angle * self._sphere.lever for angle in self._data.qpos[first:last].tolist()]

    def _move_surroundings(self) -> None:
        data, radius = self._data, self._radius
        x, y, z = data.qpos[:3].tolist()
        point = (self._origin[0] + x, self._origin[1] + y)
        if self._terrain and math.dist(self._ground_at, (x, y)) > _GROUND_STRIDE * radius:
            self._ground_at = (x, y)
            if plane := tangent_plane(self._terrain, point, radius):
                height, self._normal = plane
                data.mocap_pos[0] = x, y, height - self._origin[2]
                self._mujoco.mju_quatZ2Vec(data.mocap_quat[0], self._normal)
        if math.dist(self._walls_at, (x, y)) >= self._free_run:
            self._walls_at, reach = (x, y), 3 * radius
            cells = nearest_cells(self._walls, point, reach, WALL_BLOCKS) - self._origin[:2]
            nearest = math.dist(cells[0], (x, y)) if len(cells) else math.inf
            gap = min(nearest - self._walls.resolution * math.sqrt(0.5), reach) - radius
            self._free_run = max(gap - _NEAR_WALL * radius, _GROUND_STRIDE * radius)
            data.mocap_pos[1:] = _FAR_BELOW
            data.mocap_pos[1 : len(cells) + 1] = np.column_stack([cells, np.full(len(cells), z)])


def _heading(yaw: float) -> Floats:
    return np.array([math.cos(yaw / 2), 0.0, 0.0, math.sin(yaw / 2)])
