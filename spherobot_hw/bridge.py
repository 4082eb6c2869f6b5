"""Joins the devices into a robot. Every decision is made here; the node only converts."""

import enum
import math
import threading
from typing import Any, NamedTuple

from spherobot_hw.board.battery import Battery
from spherobot_hw.board.emergency_stop import EmergencyStop
from spherobot_hw.board.motor_board import BoardReading, MotorBoard, Setpoint
from spherobot_hw.config import HardwareConfig
from spherobot_hw.device import Device
from spherobot_hw.drive.command import CommandRamp
from spherobot_hw.drive.odometry import Motion, Odometry
from spherobot_hw.drive.pendulum_loop import PendulumLoop
from spherobot_hw.drive.rolling import AxleTilt
from spherobot_hw.imu.chips import ImuReading, OpenBus, make_imu, open_i2c
from spherobot_hw.lidar.deskew import Deskewer
from spherobot_hw.lidar.rplidar import Rplidar
from spherobot_hw.lidar.scans import Revolution
from spherobot_hw.protocol import Halt
from spherobot_planners.control.state import Velocity
from spherobot_planners.errors import DeviceError

_RANGER_PATIENCE = 5  # pings without an answer
_OVERDUE = 1.0
_TILT_DOUBT = 0.035


class Level(enum.IntEnum):
    """Numbered as in ROS diagnostics."""

    OK = 0
    WARNING = 1
    ERROR = 2


class Status(NamedTuple):
    name: str
    level: Level
    message: str
    values: dict[str, int]


class Echo(NamedTuple):
    """Infinite if nothing is in range, and minus infinity if something is too near."""

    time: float
    distance: float


class Bridge:
    """Each `step_` method may be called from a thread of its own; only it touches its device."""

    def __init__(self, config: HardwareConfig, open_bus: OpenBus = open_i2c) -> None:
        self.config = config
        self.board = MotorBoard(config)
        self.pendulum = PendulumLoop(config) if config.is_pendulum else None
        self.deskewer = Deskewer(config.robot.radius if config.is_pendulum else None)
        self.lidar = Rplidar(config.lidar, self.deskewer.seen_at if config.deskews else None)
        self.imu = make_imu(config.imu, open_bus)
        self.odometry = Odometry(config)
        self.battery = Battery(config.battery)
        self.emergency_stop = EmergencyStop()
        self._drive = CommandRamp(config)
        self._unanswered_pings = 0
        self._heard: dict[Device[Any], float] = {}
        self._lock = threading.Lock()

    def command(self, velocity: Velocity, time: float) -> None:
        with self._lock:
            self._drive.command(velocity, time)
            if self._is_held():
                self._drive.stop()

    def stop(self) -> None:
        """Until the next command."""
        with self._lock:
            self._drive.stop()

    def engage_stop(self) -> None:
        with self._lock:
            self.emergency_stop.engage()

    def release_stop(self, now: float) -> None:
        with self._lock:
            if self.board.problem:
                raise DeviceError(f"the motor board is not ready: {self.board.problem}")
            self.emergency_stop.release(now)

    def observe_imu(self, reading: ImuReading) -> None:
        """Also takes the readings of another driver."""
        if all(map(math.isfinite, (reading.time, *reading.acceleration, *reading.rotation))):
            with self._lock:
                self.odometry.observe_imu(reading)
                if self.pendulum:
                    self.pendulum.observe_imu(reading)

    def step_board(self, now: float) -> list[Motion | Echo]:
        readings = self._poll(self.board, now)
        with self._lock:
            outputs = [output for reading in readings for output in self._digest(reading, now)]
            if self._is_held():
                self._drive.stop()
            pendulum = self.pendulum
            setpoint = (
                pendulum.setpoint(self._drive.wanted(now)) if pendulum else self._drive.step(now)
            )
            if self._is_held():
                setpoint = Setpoint()
            if setpoint.left or setpoint.right:
                self.odometry.expect_motion(now)
            request = self.emergency_stop.request(now)
        self.board.drive(setpoint, request)
        return outputs

    def step_lidar(self, now: float) -> list[Revolution]:
        return self._poll(self.lidar, now)

    def step_imu(self, now: float) -> list[ImuReading]:
        """Readings with the gyro's bias taken off, once it is known."""
        readings = self._poll(self.imu, now)
        for reading in readings:
            self.observe_imu(reading)
        p, q, r = self.odometry.gyro.bias or (0.0, 0.0, 0.0)
        return [
            each._replace(
                rotation=(each.rotation[0] - p, each.rotation[1] - q, each.rotation[2] - r)
            )
            for each in readings
        ]

    def close(self) -> None:
        for device in (self.board, self.lidar, self.imu):
            device.close()

    def statuses(self, now: float) -> list[Status]:
        config, found = self.config, []
        with self._lock:
            if config.board.enabled:
                found += self._board_statuses(now)
            if config.lidar.enabled:
                lidar = self.lidar
                found.append(self._of_device("lidar", lidar, now, lidar.description, lidar.warning))
            if config.imu.enabled:
                found.append(self._of_device("imu", self.imu, now, self.imu.description))
                found[-1].values["dropped readings"] = self.imu.dropped
        return found

    def _poll(self, device: Device[Any], now: float) -> list[Any]:
        readings = device.poll(now)
        if readings:
            self._heard[device] = now
        return readings

    def _is_held(self) -> bool:
        return bool(self.board.problem or self.emergency_stop.cause or self.battery.is_empty)

    def _digest(self, reading: BoardReading, now: float) -> list[Motion | Echo]:
        self.battery.observe(reading.volts, reading.period, self.odometry.is_resting)
        if self.emergency_stop.cause or not reading.period:
            self._drive.stop()
        self.emergency_stop.observe(reading.halts, now)
        if reading.halts & Halt.NO_COMMAND:
            self._drive.restart_ramp()
        if self.pendulum:
            if reading.halts & Halt.NO_COMMAND:
                self.pendulum.halt()
            self.pendulum.advance(reading, self._drive.wanted(now))
        motion = self.odometry.advance(reading, self.pendulum.drive if self.pendulum else None)
        self.deskewer.observe(motion)
        if reading.echo is None:
            return [motion]
        if math.isnan(reading.echo):
            self._unanswered_pings += 1
            return [motion]
        self._unanswered_pings, distance, ranger = 0, reading.echo, self.config.ranger
        if self.pendulum and self._may_be_floor(distance, motion.tilt):
            return [motion]
        if not ranger.range_min <= distance <= ranger.range_max:
            distance = math.copysign(math.inf, distance - ranger.range_min)
        return [motion, Echo(reading.time, distance)]

    def _may_be_floor(self, distance: float, tilt: AxleTilt) -> bool:
        """The ranger is at the front of the shell, and dips when the sphere brakes."""
        radius, ranger = self.config.robot.radius, self.config.ranger
        dip = tilt.pitch + abs(tilt.roll) * ranger.field_of_view / 2 + _TILT_DOUBT
        return (radius + min(distance, ranger.range_max)) * math.sin(dip) > radius

    def _board_statuses(self, now: float) -> list[Status]:
        board, battery, cause = self.board, self.battery, self.emergency_stop.cause
        revision = board.identity.revision if board.identity else None
        firmware = f"firmware revision {revision} on {self.config.board.port}"
        found = [self._of_device("board", board, now, firmware, self._drive.warning(now))]
        found[0].values["frames lost from the board"] = board.decoder.lost_frames
        found[0].values["frames refused by the board"] = board.refused_frames
        if cause or not board.problem:
            found.append(_status("emergency stop", "released", "", cause and f"latched: {cause}"))
        if board.problem:
            return found
        heading = "the gyro" if self.odometry.uses_gyro else "the drive alone"
        found.append(_status("odometry", f"heading from {heading}"))
        if self.pendulum:
            found.append(_status("pendulum", "damped by the IMU", self.pendulum.warning))
        level = f"{battery.volts:.1f} V" if battery.is_present else "not wired"
        found.append(_status("battery", level, battery.warning, battery.problem))
        if self.config.ranger.enabled:
            silent = self._unanswered_pings >= _RANGER_PATIENCE
            advice = "the ranger does not answer; check its wires, or set ranger.enabled to false"
            found.append(_status("ranger", "answering", advice if silent else ""))
        return found

    def _of_device(
        self, name: str, device: Device[Any], now: float, summary: str, warning: str = ""
    ) -> Status:
        problem = device.problem
        if problem == Device.STARTING:
            warning, problem = problem, ""
        elif not problem and now - self._heard.get(device, now) > _OVERDUE:
            problem = f"the {name} has stopped answering; check its wires"
        return _status(name, summary, warning, problem)._replace(
            values={"failures": device.failures}
        )


def _status(name: str, summary: str, warning: str = "", problem: str = "") -> Status:
    level = Level.ERROR if problem else Level.WARNING if warning else Level.OK
    return Status(name, level, problem or warning or summary, {})
