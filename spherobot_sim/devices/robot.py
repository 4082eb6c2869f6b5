"""A whole robot: the firmware's motors move a body through the world that its sensors see."""

import math
import tempfile
import threading
import time
from pathlib import Path

import numpy as np

from spherobot_hw.board.motor_board import SPEED_OF_SOUND
from spherobot_hw.config import HardwareConfig
from spherobot_hw.imu.chips import GRAVITY, Bus
from spherobot_planners.arrays import Floats
from spherobot_planners.control.state import Velocity, towards
from spherobot_planners.world.pose import Pose
from spherobot_sim.devices.cable import Cable
from spherobot_sim.devices.chip import Chip
from spherobot_sim.devices.imu import IMUS
from spherobot_sim.devices.lidar import EmulatedLidar
from spherobot_sim.planar.robot import PlanarRobot
from spherobot_sim.scenario import SimulatedLidarSettings
from spherobot_sim.world import TrueWorld

STEP = 0.01
_SERVO_SPEED = 5.0  # rad/s
_NO_ECHO_US = 38000
_RANGE_NOISE = 0.005
_MOST_STEPS = 3  # taken as one, to catch up


class EmulatedRobot:
    """Built as `config` describes. Give the bridge `self.config` and `self.open_bus`.

    The lidar is at the centre and the ranger at the front of the shell, both facing forward.
    """

    def __init__(
        self,
        config: HardwareConfig,
        world: TrueWorld,
        start: Pose,
        lidar: str = "A1",
        seed: int = 0,
    ) -> None:
        self.chip = Chip(1.05 * config.top_count_rate)
        self.body = PlanarRobot(world, config.robot, SimulatedLidarSettings(), start, seed)
        self._folder = tempfile.TemporaryDirectory(prefix="spherobot-")
        self.cable = Cable(Path(self._folder.name, "board"), seed)
        self.lidar = EmulatedLidar(Cable(Path(self._folder.name, "lidar"), seed), lidar, self._look)
        self.imu = IMUS[config.imu.model](seed)
        self.config = config.updated(
            board={"port": str(self.cable.path)},
            lidar={"port": str(self.lidar.cable.path), "baud_rate": 0},
            imu={"bus": "an emulated bus", "address": 0},
        )
        self.volts = 0.95 * config.battery.full + 0.05 * config.battery.low
        self.boot_time = 0.5
        self.lean = 0.0
        self._clock = time.monotonic()
        self._random = np.random.default_rng(seed)
        motors = config.motors
        wiring = (
            (motors.reverse_left, motors.reverse_left_encoder),
            (motors.reverse_right, motors.reverse_right_encoder),
        )
        self._forward = [-1 if reverse else 1 for reverse, _ in wiring]
        for motor, (reverse, reverse_encoder) in zip(self.chip.bench.motors, wiring, strict=True):
            motor.encoder_sign = 1 if reverse == reverse_encoder else -1

    def open_bus(self, _path: str) -> Bus:
        return self.imu

    def advance(self, seconds: float = STEP) -> None:
        bench, was_open = self.chip.bench, self.cable.is_open
        received = self.cable.read()
        if self.cable.is_open and not was_open:
            self.chip.reset(self.boot_time)  # as the DTR line does on a real board
        bench.battery_pin_volts = 5 * self.volts / self.config.battery.full_scale
        bench.echo_us = self._echo_time()
        positions = [motor.position for motor in bench.motors]
        sent = self.chip.run(seconds, received)
        if bench.servo_us:
            wanted = (bench.servo_us - self.config.servo.centre) / self.config.servo.gain
            self.lean = towards(self.lean, wanted, _SERVO_SPEED * seconds)

        body, before = self.body, self.body.velocity.speed
        moved = [motor.position - then for motor, then in zip(bench.motors, positions, strict=True)]
        body.velocity = self._velocity([motor.speed for motor in bench.motors])
        body.move(self._velocity([counts / seconds for counts in moved]), seconds)
        speed, yaw_rate = body.velocity
        # Other threads must see the IMU change with the clock, and no byte ahead of it.
        self.imu.acceleration = ((speed - before) / seconds, speed * yaw_rate, GRAVITY)
        self.imu.rotation, self.imu.yaw = (0.0, 0.0, yaw_rate), body.pose.yaw
        self._clock += seconds
        self.cable.write(sent)
        self.lidar.advance(seconds)

    def run(self, stopping: threading.Event) -> None:
        """Keep pace with the wall clock until `stopping` is set."""
        self._clock = time.monotonic()
        while not stopping.wait(max(self._clock + STEP - time.monotonic(), 0.0)):
            lag = time.monotonic() - self._clock
            self.advance(STEP * min(max(int(lag / STEP), 1), _MOST_STEPS))

    def clock(self) -> float:
        """The moment of `time.monotonic` that `run` has reached. On a busy machine it lags."""
        return self._clock

    def close(self) -> None:
        self.cable.unplug()
        self.lidar.cable.unplug()
        self.chip.close()
        self._folder.cleanup()

    def _velocity(self, count_rates: list[float]) -> Velocity:
        config = self.config
        left, right = (
            sign * rate * config.metres_per_count
            for sign, rate in zip(self._forward, count_rates, strict=True)
        )
        if config.is_pendulum:
            return Velocity(left, left * math.tan(self.lean) / config.robot.radius)
        return Velocity((left + right) / 2, (right - left) / config.motors.wheel_separation)

    def _look(self, bearings: Floats) -> Floats:
        body, reach = self.body, self.config.lidar.range_max
        ranges = body.world.ranges(body.time, body.pose.point, bearings + body.pose.yaw, reach)
        return ranges + self._random.normal(0.0, _RANGE_NOISE, len(ranges))

    def _echo_time(self) -> int:
        body, ranger, (x, y, yaw) = self.body, self.config.ranger, self.body.pose
        radius = self.config.robot.radius
        origin = (x + radius * math.cos(yaw), y + radius * math.sin(yaw))
        cone = yaw + ranger.field_of_view * np.array([-0.5, -0.25, 0.0, 0.25, 0.5])
        distance = body.world.ranges(body.time, origin, cone, ranger.range_max).min()
        return max(round(min(2e6 * distance / SPEED_OF_SOUND, _NO_ECHO_US)), 60)
