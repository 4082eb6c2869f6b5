"""A second pendulum sphere in MuJoCo that shares no code with the physical simulator.

The shell is the free body, the motor is a velocity servo, and the IMU need not be at the centre.
"""

import math
from collections import deque
from typing import NamedTuple

import mujoco
import numpy as np

from spherobot_hw import PendulumDrive
from spherobot_planners import Navigator
from spherobot_sim.world import TrueWorld

XML = """
<mujoco>
  <compiler angle="radian"/>
  <option timestep="0.002" cone="elliptic" integrator="implicitfast" gravity="{gravity}"/>
  <default><geom condim="6" friction="{friction}"/></default>
  <worldbody>
    <geom type="plane" size="0 0 1"/>
    <body pos="0 0 {radius}">
      <freejoint/>
      <geom size="{radius}" mass="{shell}" shellinertia="true"/>
      <body name="frame">
        <joint name="motor" axis="0 -1 0"/>
        <geom size="{hub}" mass="{frame}" contype="0" conaffinity="0"/>
        <site name="imu" pos="0 0 {imu_height}"/>
        <body>
          <joint name="servo" axis="1 0 0"/>
          <geom size="{hub}" pos="0 0 -{arm}" mass="{bob}" contype="0" conaffinity="0"/>
        </body>
      </body>
    </body>
  </worldbody>
  <actuator>
    <velocity joint="motor" kv="{motor_gain}" forcerange="-{torque} {torque}"/>
    <position joint="servo" kp="{kp}" kv="{kv}" forcerange="-{torque} {torque}"/>
  </actuator>
  <sensor><gyro site="imu"/><accelerometer site="imu"/></sensor>
</mujoco>"""


class Trace(NamedTuple):
    t: np.ndarray
    speed: np.ndarray
    yaw_rate: np.ndarray
    roll: np.ndarray
    pitch: np.ndarray
    tilt_error: np.ndarray
    speed_error: np.ndarray
    lean: np.ndarray


class Journey(NamedTuple):
    t: np.ndarray
    x: np.ndarray
    y: np.ndarray
    roll: np.ndarray
    gap: np.ndarray


class OtherSphere:
    def __init__(
        self,
        radius=0.2,
        shell=1.0,
        bob=3.0,
        arm=0.15,
        friction=(1, 0.02, 0.004),
        delay=1,
        motor=1.0,
        servo=15.0,
        imu_height=0.0,
        slope=(0.0, 0.0),
        seed=0,
    ):
        level = bob * arm * 9.81
        down = np.array([-math.tan(slope[0]), -math.tan(slope[1]), -1])
        self.up = -down / np.linalg.norm(down)
        self.model = mujoco.MjModel.from_xml_string(
            XML.format(
                radius=radius,
                shell=shell,
                bob=bob,
                arm=arm,
                frame=bob / 20,
                hub=radius / 6,
                imu_height=imu_height,
                friction=" ".join(map(str, friction)),
                gravity=" ".join(map(str, -9.81 * self.up)),
                motor_gain=motor * level,
                torque=1.5 * level,
                kp=servo * level,
                kv=0.04 * servo * level,
            )
        )
        self.data, self.radius = mujoco.MjData(self.model), radius
        mujoco.mj_step(self.model, self.data, 50)
        self.random = np.random.default_rng(seed)
        self.gyro_bias, self.accel_bias = (
            np.array([0.015, -0.02, 0.01]),
            np.array([0.05, -0.05, 0.1]),
        )
        self.under_way = deque([(0.0, 0.0)] * delay)
        self.t = 0.0

    @property
    def axes(self):
        return self.data.body("frame").xmat.reshape(3, 3)

    def readings(self):
        sensed, noise = self.data.sensordata, self.random.normal(size=6)
        return {
            "gyro": sensed[:3] + self.gyro_bias + 0.005 * noise[:3],
            "accel": sensed[3:] + self.accel_bias + 0.1 * noise[3:],
            "motor_speed": self.data.qvel[6] * self.radius,
        }

    def advance(self, motor_speed, lean):
        self.under_way.append((motor_speed / self.radius, lean))
        self.data.ctrl[:] = self.under_way.popleft()
        mujoco.mj_step(self.model, self.data, 10)
        self.t += 0.02

    @property
    def heading(self):
        return math.atan2(-self.axes[0, 1], self.axes[1, 1])

    @property
    def speed(self):
        return self.data.qvel[0] * math.cos(self.heading) + self.data.qvel[1] * math.sin(
            self.heading
        )

    def follow(self, drive, command, seconds, spoil=lambda readings: readings):
        """`command` gives speed and yaw rate for each time."""
        rows = []
        for _ in range(round(seconds * 50)):
            x, y, z = self.up @ self.axes
            roll, pitch, heading, speed = math.atan2(y, z), -math.asin(x), self.heading, self.speed
            output = drive.step(self.t, *command(self.t), **spoil(self.readings()))
            error = math.hypot(drive.roll - roll, drive.pitch - pitch)
            self.advance(*output)
            yaw_rate = math.remainder(self.heading - heading, math.tau) * 50
            rows.append(
                (self.t, speed, yaw_rate, roll, pitch, error, drive.speed - speed, output[1])
            )
        return Trace(*np.transpose(rows))

    def scan(self, world):
        """From 4 cm above the shell, to the floor and to walls of any height."""
        angles = np.linspace(-math.pi, math.pi, 360, endpoint=False)
        x, y, z = self.axes[:, :2] @ [np.cos(angles), np.sin(angles)]
        origin = self.data.qpos[:3] + self.axes[:, 2] * (self.radius + 0.04)
        walls = world.ranges(0, origin[:2], np.arctan2(y, x), 12) / np.hypot(x, y)
        ranges = np.minimum(walls, origin[2] / np.maximum(-z, 1e-9))
        return np.where(ranges < 12, ranges + self.random.normal(0, 0.01, 360), np.inf)

    def navigate(self, grid, true_grid, start, goals, robot="pendulum", seconds=60):
        """Odometry is the naive kind: the motor's speed and the gyro's z."""
        navigator, drive = Navigator(grid, robot=robot), PendulumDrive(robot)
        world, data, rows = TrueWorld(true_grid), self.data, []
        data.qpos[:2], turn = start[:2], start[2] / 2
        data.qpos[3:7] = math.cos(turn), 0, 0, math.sin(turn)
        mujoco.mj_forward(self.model, data)
        navigator.start(0.0, goals, order="given", time_limit=seconds)
        while navigator.status == "running":
            t, readings, pose = self.t, self.readings(), (*data.qpos[:2], self.heading)
            navigator.set_odometry(t, *pose, readings["motor_speed"], readings["gyro"][2])
            navigator.set_pose(t, *pose)
            navigator.set_tilt(t, drive.roll, drive.pitch)
            if len(rows) % 5 == 0:
                limits = {"range_min": 0.05, "range_max": 12}
                angles = {"angle_min": -math.pi, "angle_increment": math.tau / 360}
                navigator.add_scan(t, self.scan(world), **angles, **limits)
            if len(rows) % 5 in (0, 3):
                command = navigator.step(t)
            self.advance(*drive.step(t, *command, **readings))
            gap = world.wall_distance(pose[:2], 1) - self.radius
            rows.append((t, *pose[:2], math.asin(self.axes[2, 1]), gap))
        return navigator, Journey(*np.transpose(rows))
