"""Examines the robot's devices through their real drivers, for `spherobot doctor`."""

import math
import statistics
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from spherobot_hw.board.motor_board import BoardReading, Setpoint
from spherobot_hw.bridge import Bridge, Level, Status
from spherobot_hw.device import Device
from spherobot_hw.imu.chips import GRAVITY, ImuReading
from spherobot_hw.lidar.scans import Revolution
from spherobot_hw.protocol import Halt, Request

Tick = Callable[[], float]
"""Waits about 20 ms and returns the time."""

_START_TIME, _WATCH_TIME = 12.0, 1.5
_TEST_SPEED = 0.2  # of the top speed
_SPIN_UP, _MEASURING, _REST = 0.7, 0.8, 0.4
_DRIVING = ("odometry", "pendulum")
_STALLED = Halt.LEFT_STALLED | Halt.RIGHT_STALLED


def real_tick() -> float:
    time.sleep(0.02)
    return time.monotonic()


class Checkup:
    """Never moves a motor or the servo, except in `test_motors`."""

    def __init__(self, bridge: Bridge, tick: Tick = real_tick) -> None:
        self._bridge, self._config, self._tick = bridge, bridge.config, tick
        self._scans: list[Revolution] = []
        self._readings: list[ImuReading] = []
        self._now = tick()

    def examine(self) -> list[Status]:
        config, bridge = self._config, self._bridge
        devices: dict[str, Device[Any]] = {
            name: getattr(bridge, name)
            for name in ("board", "lidar", "imu")
            if getattr(config, name).enabled
        }
        self._run(_START_TIME, lambda: all(d.problem != d.STARTING for d in devices.values()))
        self._run(_WATCH_TIME, lambda: all(device.problem for device in devices.values()))
        found = [status for status in bridge.statuses(self._now) if status.name not in _DRIVING]
        further = {"board": self._link, "lidar": self._view, "imu": self._gravity}
        cure = "; close the switch between A1 and ground, then reset the board"
        found = [
            status._replace(message=status.message + cure)
            if status.name == "emergency stop" and status.level == Level.ERROR
            else status
            for status in found
        ]
        return [
            further[status.name](status)
            if status.name in further and status.level == Level.OK
            else status
            for status in found
        ]

    def test_motors(self) -> list[Status]:
        """Turn each motor slowly forward, and then swing a pendulum drive's servo."""
        bridge, found = self._bridge, []
        reason = bridge.board.problem or bridge.emergency_stop.cause or bridge.battery.problem
        if reason or not self._config.board.enabled:
            reason = reason if self._config.board.enabled else "board.enabled is false"
            return [Status("motors", Level.ERROR, f"not moved: {reason}", {})]
        for side in ("left",) if self._config.is_pendulum else ("left", "right"):
            found.append(self._test_motor(side))
            if found[-1].name == "motors":
                return found
        if self._config.is_pendulum:
            lean = self._config.robot.max_lean / 2
            for each in (lean, -lean, 0.0):
                self._hold(Setpoint(lean=each), _SPIN_UP)
            advice = "leant left and then right; if it was the other way, negate servo.gain"
            found.append(Status("servo", Level.OK, f"should have {advice}", {}))
        return found

    def _run(self, seconds: float, done: Callable[[], bool]) -> None:
        config, bridge, end = self._config, self._bridge, self._now + seconds
        while self._now < end and not done():
            self._now = self._tick()
            if config.board.enabled:
                bridge.step_board(self._now)
            if config.lidar.enabled:
                self._scans += bridge.step_lidar(self._now)
            if config.imu.enabled:
                self._readings += bridge.step_imu(self._now)

    def _link(self, status: Status) -> Status:
        identity = self._bridge.board.identity
        if self._config.is_pendulum and identity and identity.revision < 2:
            return _warning(status, "that revision may send no servo pulses; run `make flash`")
        faults = sum(status.values.values())
        if faults <= 2:  # the first frames after a reset may be cut
            return status
        return _warning(status, f"{faults} frames were damaged; keep its cable from the motors")

    def _view(self, status: Status) -> Status:
        scan = self._scans[-1]
        rate, seen = 1 / scan.turn_time, np.isfinite(scan.ranges).mean()
        status = status._replace(message=f"{status.message}, {rate:.1f} Hz, {seen:.0%} returns")
        if np.isnan([each.ranges for each in self._scans]).mean() > 0.15:
            return _warning(status, "many samples are lost; check its cable")
        if seen < 0.1:
            return _warning(status, "it sees almost nothing; uncover it, and clean the shell")
        return status

    def _gravity(self, status: Status) -> Status:
        force = statistics.median(math.hypot(*each.acceleration) for each in self._readings)
        if abs(force - GRAVITY) > 2:
            return _warning(status, f"it reads {force:.1f} m/s2 for gravity; it may be faulty")
        if self._bridge.imu.dropped > 0.05 * len(self._readings):
            return _warning(status, "readings fail; shorten its wires, or use the i2c-gpio overlay")
        odometry = self._bridge.odometry
        if self._config.odometry.use_gyro and odometry.is_resting and odometry.gyro.bias is None:
            advice = "let the robot stand still, and mount the IMU away from the lidar's motor"
            return _warning(status, f"it shakes too much for its gyro to be used; {advice}")
        return status

    def _test_motor(self, side: str) -> Status:
        name = "drive motor" if self._config.is_pendulum else f"{side} motor"
        wanted = _TEST_SPEED * self._config.motors.top_speed
        other = "right" if side == "left" else "left"
        readings = self._hold(Setpoint(**{side: wanted}), _SPIN_UP + _MEASURING)
        halts = 0
        for reading in readings:
            halts |= reading.halts
        if self._bridge.board.problem or not readings or halts & Halt.SWITCH_OPEN:
            cause = self._bridge.board.problem or "the stop switch was pressed"
            return Status("motors", Level.ERROR, f"test broken off: {cause}", {})
        self._hold(Setpoint(), _REST, Request.RELEASE if halts & _STALLED else Request.RUN)

        travel, crossed = (sum(getattr(r, each) for r in readings) for each in (side, other))
        steady = [reading for reading in readings if reading.time > readings[0].time + _SPIN_UP]
        speed = sum(getattr(r, side) for r in steady) / (sum(r.period for r in steady) or 1.0)
        flag = f"motors.reverse_{side}"
        if abs(crossed) > max(abs(travel), 0.02):
            message = f"turns the {other} encoder; swap the two encoders' plugs"
        elif travel < -0.01:
            message = (
                f"runs against its encoder; if it turned backward, change {flag}, "
                f"and if forward, {flag}_encoder"
            )
        elif halts & _STALLED:
            message = "gives no counts; check that it is free, its power and its encoder's wires"
        elif abs(speed - wanted) > 0.1 * wanted:
            message = f"ran at {speed:.2f} m/s, not {wanted:.2f}; check motors.top_speed and gains"
        else:
            advice = f"if it turned backward, change both {flag} and {flag}_encoder"
            return Status(name, Level.OK, f"held {speed:.2f} m/s; {advice}", {})
        return Status(name, Level.ERROR, message, {})

    def _hold(
        self, setpoint: Setpoint, seconds: float, request: Request = Request.RUN
    ) -> list[BoardReading]:
        board, end, readings = self._bridge.board, self._now + seconds, []
        moving = bool(setpoint.left or setpoint.right)
        while self._now < end and not board.problem:
            self._now = self._tick()
            readings += board.poll(self._now)
            # A reversed encoder would take the motor to full power.
            if moving and sum(reading.left + reading.right for reading in readings) < -0.02:
                break
            board.drive(setpoint, request)
        return readings


def _warning(status: Status, advice: str) -> Status:
    return status._replace(level=Level.WARNING, message=f"{status.message}: {advice}")
