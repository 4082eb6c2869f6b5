"""A whole robot: the firmware's motors move a body through the world that its sensors see."""

import math
import tempfile
import threading
import time
from pathlib import Path

import numpy as np

from spherobot_hw.board.motor_board import SPEED_OF_SOUND
from spherobot_hw.config import HardwareConfig
from spherobot_hw.drive.dynamics import PendulumDynamics
from spherobot_hw.imu.chips import GRAVITY, Bus, Vector
from spherobot_planners.arrays import Floats
from spherobot_planners.control.state import Velocity, towards
from spherobot_planners.world.pose import Pose
from spherobot_sim.devices.cable import Cable
from spherobot_sim.devices.chip import Chip
from spherobot_sim.devices.imu import IMUS
from spherobot_sim.devices.lidar import EmulatedLidar
from spherobot_sim.physics.body import SERVO_SPEED
from spherobot_sim.physics.robot import PhysicalRobot
from spherobot_sim.planar.robot import PlanarRobot
from spherobot_sim.scenario import SimulatedLidarSettings
from spherobot_sim.world import TrueWorld

STEP = 0.01
_NO_ECHO_US = 38000
_ECHO_PERIOD = 0.025  # the firmware pings every 0.06 s
_RANGE_NOISE = 0.005
_MOST_STEPS = 3  # taken as one, to catch up
_MOST_LAG = 0.1
_LOSSES_KEPT = 100  # at most one a step, so they reach back to the start of any scan


class EmulatedRobot:
    """Built as `config` describes. Give the bridge `self.config` and `self.open_bus`.

    The lidar is above the centre and the ranger at the front of the shell, both facing forward.
    """

    def __init__(
        self,
        config: HardwareConfig,
        world: TrueWorld,
        start: Pose,
        lidar: str = "A1",
        seed: int = 0,
        body: PhysicalRobot | None = None,
    ) -> None:
        """Without a `body`, the motors move a disc in the plane."""
        self.chip = Chip(1.05 * config.top_count_rate)
        self.body = body or PlanarRobot(world, config.robot, SimulatedLidarSettings(), start, seed)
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
        self.lean = self._echo_due = 0.0
        self._clock = time.monotonic()
        self.lost_time = 0.0
        """Seconds by which `clock` has fallen behind for good."""
        self._losses = [(-math.inf, 0.0)]
        self._random = np.random.default_rng(seed)
        motors = config.motors
        wiring = (
            (motors.reverse_left, motors.reverse_left_encoder),
            (motors.reverse_right, motors.reverse_right_encoder),
        )
        self._forward = [-1 if reverse else 1 for reverse, _ in wiring]
        for motor, (reverse, reverse_encoder) in zip(self.chip.bench.motors, wiring, strict=True):
            motor.encoder_sign = 1 if reverse == reverse_encoder else -1
            if body:
                motor.time_constant = math.inf  # keeps the speed that it is given

    def open_bus(self, _path: str) -> Bus:
        return self.imu

    def advance(self, seconds: float = STEP) -> None:
        bench, was_open = self.chip.bench, self.cable.is_open
        received = self.cable.read()
        if self.cable.is_open and not was_open:
            self.chip.reset(self.boot_time)  # as the DTR line does on a real board
        bench.battery_pin_volts = 5 * self.volts / self.config.battery.full_scale
        if self.body.time >= self._echo_due:
            bench.echo_us, self._echo_due = self._echo_time(), self.body.time + _ECHO_PERIOD
        positions = [motor.position for motor in bench.motors]
        sent = self.chip.run(seconds, received)
        if bench.servo_us:
            wanted = (bench.servo_us - self.config.servo.centre) / self.config.servo.gain
            self.lean = towards(self.lean, wanted, SERVO_SPEED * seconds)

        if isinstance(self.body, PhysicalRobot):
            gyro, accel = self._power(self.body, seconds)
        else:
            gyro, accel = self._slide(self.body, positions, seconds)
        # Other threads must see the IMU change with the clock, and no byte ahead of it.
        self.imu.rotation, self.imu.acceleration, self.imu.yaw = gyro, accel, self.body.pose.yaw
        self._clock += seconds
        self.cable.write(sent)
        self.lidar.advance(seconds)

    def run(self, stopping: threading.Event) -> None:
        """Keep pace with the wall clock until `stopping` is set. A busy machine slows the world."""
        self._clock = time.monotonic()
        while not stopping.wait(max(STEP - self._lag(), 0.0)):
            if (lag := self._lag()) > _MOST_LAG:
                self.lost_time += lag - _MOST_LAG
                self._losses = [(self._clock, self.lost_time), *self._losses[:_LOSSES_KEPT]]
            # A body with mass would shake under a speed loop that saw it so seldom.
            most = 1 if isinstance(self.body, PhysicalRobot) else _MOST_STEPS
            self.advance(STEP * min(max(int(lag / STEP), 1), most))

    def clock(self) -> float:
        """The world's own time, which starts as `time.monotonic`."""
        return self._clock

    def real_time(self, moment: float) -> float:
        """The `time.monotonic` at which a recent moment of `clock` was due."""
        losses = self._losses
        return moment + next((lost for since, lost in losses if since < moment), losses[-1][1])

    def close(self) -> None:
        self.cable.unplug()
        self.lidar.cable.unplug()
        self.chip.close()
        self._folder.cleanup()

    def _lag(self) -> float:
        return time.monotonic() - self._clock - self.lost_time

    def _slide(
        self, body: PlanarRobot, positions: list[float], seconds: float
    ) -> tuple[Vector, Vector]:
        """Moves the disc as the chip's own motors have turned, and gives the IMU's readings."""
        motors, before = self.chip.bench.motors, body.velocity.speed
        moved = [motor.position - then for motor, then in zip(motors, positions, strict=True)]
        body.velocity = self._velocity([motor.speed for motor in motors])
        body.move(self._velocity([counts / seconds for counts in moved]), seconds)
        speed, yaw_rate = body.velocity
        return (0.0, 0.0, yaw_rate), ((speed - before) / seconds, speed * yaw_rate, GRAVITY)

    def _power(self, robot: PhysicalRobot, seconds: float) -> tuple[Vector, Vector]:
        """Gives the chip's duties to the body. The encoders catch up with it in the next step."""
        wired = list(zip(self.chip.bench.motors, self._forward, strict=True))
        duties = [motor.duty * sign for motor, sign in wired]
        robot.power(duties[: len(robot.body.travels)], self.lean, seconds)
        for (motor, sign), travel in zip(wired, robot.body.travels, strict=False):
            motor.speed = (sign * travel / self.config.metres_per_count - motor.position) / seconds
        return robot.body.imu

    def _velocity(self, count_rates: list[float]) -> Velocity:
        config = self.config
        left, right = (
            sign * rate * config.metres_per_count
            for sign, rate in zip(self._forward, count_rates, strict=True)
        )
        if config.is_pendulum:
            lean = self.lean / PendulumDynamics(config.pendulum).widening(left)
            return Velocity(left, left * math.tan(lean) / config.robot.radius)
        return Velocity((left + right) / 2, (right - left) / config.motors.wheel_separation)

    def _look(self, bearings: Floats) -> Floats:
        body, reach = self.body, self.config.lidar.range_max
        if isinstance(body, PhysicalRobot):
            ranges = body.look(bearings, reach)
        else:
            ranges = body.world.ranges(body.time, body.pose.point, bearings + body.pose.yaw, reach)
        return ranges + self._random.normal(0.0, _RANGE_NOISE, len(ranges))

    def _echo_time(self) -> int:
        body, ranger, (x, y, yaw) = self.body, self.config.ranger, self.body.pose
        radius = self.config.robot.radius
        cone = ranger.field_of_view * np.array([-0.5, -0.25, 0.0, 0.25, 0.5])
        if isinstance(body, PhysicalRobot):
            distance = body.look(cone, ranger.range_max, np.array([radius, 0.0, 0.0])).min()
        else:
            origin = (x + radius * math.cos(yaw), y + radius * math.sin(yaw))
            distance = body.world.ranges(body.time, origin, yaw + cone, ranger.range_max).min()
        return max(round(min(2e6 * distance / SPEED_OF_SOUND, _NO_ECHO_US)), 60)
