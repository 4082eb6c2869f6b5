"""An emulated robot and the bridge, stepped in lockstep on a made-up clock."""

import math
import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from rooms import room, scenario

from spherobot_hw.bridge import Bridge, Echo
from spherobot_hw.config import HardwareConfig
from spherobot_planners.control.state import Velocity
from spherobot_planners.world.pose import Pose
from spherobot_sim.devices.robot import STEP, EmulatedRobot
from spherobot_sim.physics.robot import PhysicalRobot
from spherobot_sim.world import TrueWorld

START = Pose(2.0, 3.0, 0.0)
OFF = {"enabled": False}

# Keeps the compiled firmware with the other build products, out of the user's cache.
os.environ["SPHEROBOT_CACHE"] = str(Path(__file__).parents[1] / "build" / "cache" / "spherobot")


def skip_without_tools():
    if not (shutil.which("arduino-builder") and Path("/usr/include/simavr").is_dir()):
        pytest.skip("arduino-builder or libsimavr-dev is not installed")


class Rig:
    """`wanted` is commanded at every step, unless it is None or `host_alive` is false."""

    def __init__(self, config=None, model="A1", mujoco=False, **groups):
        skip_without_tools()
        config = (config or HardwareConfig()).updated(**groups)
        if mujoco:
            pytest.importorskip("mujoco")
        body = PhysicalRobot(scenario(START), config) if mujoco else None
        self.robot = EmulatedRobot(config, TrueWorld(room()), START, model, body=body)
        self.robot.boot_time = 0.05
        self.bench = self.robot.chip.bench
        self.bridge = Bridge(self.robot.config, self.robot.open_bus)
        self.time, self.wanted, self.host_alive = 0.0, None, True
        self.motions, self.echoes, self.scans, self.readings, self.truth = [], [], [], [], []

    @property
    def powered(self):
        return any(motor.duty for motor in self.bench.motors)

    @property
    def speed(self):
        return self.robot.body.velocity.speed

    def status(self, name):
        return next(each for each in self.bridge.statuses(self.time) if each.name == name)

    def advance(self):
        self.robot.advance()
        self.time += STEP
        self.truth.append((self.time, *self.robot.body.pose))

    def tick(self):
        self.advance()
        self.advance()
        return self.time

    def step(self):
        self.advance()
        bridge, config = self.bridge, self.bridge.config
        if not self.host_alive:
            return
        if self.wanted is not None:
            bridge.command(Velocity(*self.wanted), self.time)
        if config.board.enabled:
            for output in bridge.step_board(self.time):
                (self.echoes if isinstance(output, Echo) else self.motions).append(output)
        if len(self.truth) % 2 and config.lidar.enabled:
            self.scans += bridge.step_lidar(self.time)
        if len(self.truth) % 2 and config.imu.enabled:
            self.readings += bridge.step_imu(self.time)

    def run(self, seconds):
        for _ in range(round(seconds / STEP)):
            self.step()

    def time_until(self, condition, limit=5.0):
        start = self.time
        while not condition():
            assert self.time - start < limit, self.bridge.statuses(self.time)
            self.step()
        return self.time - start

    def stays(self, condition, seconds):
        for _ in range(round(seconds / STEP)):
            self.step()
            assert condition(), f"at {self.time:.2f} s"

    def cruise(self, speed=0.4, yaw_rate=0.0):
        """Command a velocity, and return the time that the robot takes to get going."""
        self.wanted = (speed, yaw_rate)
        return self.time_until(lambda: self.powered and self.speed / speed > 0.9)

    def true_pose(self, time):
        times, x, y, yaw = np.array(self.truth).T
        return Pose(*(np.interp(time, times, column) for column in (x, y, np.unwrap(yaw))))

    def odometry_error(self):
        """Distance and angle between the odometry and the truth at its stamp."""
        motion = self.motions[-1]
        x, y, yaw = self.true_pose(motion.time)
        apart = math.dist(motion.pose.point, (x - START.x, y - START.y))
        return apart, abs(math.remainder(motion.pose.yaw - yaw, math.tau))

    def assert_no_jump(self, speed=0.6, yaw_rate=1.2):
        """No two poses are farther apart than such a robot could have gone, nor 0.5 s of that."""
        log = np.array([(motion.time, *motion.pose) for motion in self.motions])
        periods, dx, dy, turns = np.diff(log, axis=0).T
        assert (periods > 0).all()
        periods = np.minimum(periods, 0.5) + 0.02
        assert (np.hypot(dx, dy) <= speed * periods).all()
        assert (np.abs((turns + math.pi) % math.tau - math.pi) <= yaw_rate * periods).all()

    def close(self):
        self.bridge.close()
        self.robot.close()
