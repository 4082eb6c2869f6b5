"""Slamtec's RPLIDAR A1, A2 and C1, in their standard scan mode."""

import contextlib
import functools
import operator
from collections.abc import Generator

from spherobot_hw.config import LidarSettings
from spherobot_hw.device import Device, Steps
from spherobot_hw.lidar.scans import Deskew, Revolution, ScanBuilder
from spherobot_hw.serial_line import SerialLine
from spherobot_planners.errors import DeviceError

_STOP, _RESET, _SCAN, _INFO, _HEALTH, _MOTOR = 0x25, 0x40, 0x20, 0x50, 0x52, 0xF0
# The descriptor that opens each reply; its third byte is the length of what follows.
_REPLIES = {
    _INFO: bytes.fromhex("a55a1400000004"),
    _HEALTH: bytes.fromhex("a55a0300000006"),
}
_WARNING, _ERROR = 1, 2
_BAUD_RATES = (115200, 256000, 460800)
_MODELS = {1: "A1", 2: "A2", 3: "A3", 4: "C1"}
_SETTLE, _REPLY_TIME, _REBOOT_TIME = 0.1, 0.1, 1.0
_MOTOR_TIME = 0.01  # as Slamtec's SDK waits before its next request
_SPIN_UP, _SILENCE = 5.0, 1.0
_BACKLOG = 0.5  # after a longer pause in polling, the port's buffer may have overflowed


class Rplidar(Device[Revolution]):
    """Call `poll` about every 20 ms."""

    def __init__(self, settings: LidarSettings, deskew: Deskew | None = None) -> None:
        super().__init__()
        self._settings = settings
        self._new_builder = functools.partial(ScanBuilder, settings.beams, deskew)
        self._baud_rates = [settings.baud_rate] if settings.baud_rate else list(_BAUD_RATES)
        self._has_motor_control = False
        self.description = self.warning = ""

    def _session(self) -> Steps:
        port = self._settings.port
        for _ in self._baud_rates:
            line = SerialLine(port, self._baud_rates[0])
            try:
                if (yield from self._identify(line)):
                    yield from self._check_health(line)
                    yield from self._scan(line)
            finally:
                self._rest(line)
            self._baud_rates.append(self._baud_rates.pop(0))
        raise DeviceError(f"no RPLIDAR answers on {port}; check its power and that it is the lidar")

    def _identify(self, line: SerialLine) -> Generator[None, None, bool]:
        line.set_dtr(False)  # runs an A1's motor
        line.write(_request(_STOP))  # it may still be streaming for an earlier program
        yield from self._pause(_SETTLE)
        info = yield from self._ask(line, _INFO)
        if info:
            model = _MODELS.get(info[0] >> 4, f"model {info[0]:#x}")
            self._has_motor_control = model in ("A2", "A3")
            self.description = (
                f"RPLIDAR {model}, firmware {info[2]}.{info[1]:02}, {self._baud_rates[0]} baud"
            )
        return bool(info)

    def _check_health(self, line: SerialLine) -> Steps:
        port = self._settings.port
        health = yield from self._ask(line, _HEALTH)
        if health and health[0] == _ERROR:
            line.write(_request(_RESET))  # the only way out of its protection stop
            yield from self._pause(_REBOOT_TIME)
            health = yield from self._ask(line, _HEALTH)
        if not health:
            raise DeviceError(f"the lidar on {port} does not report its health; check its cable")
        code = int.from_bytes(health[1:], "little")
        if health[0] == _ERROR:
            raise DeviceError(
                f"the lidar on {port} reports error {code:#06x} even after a reset; "
                "check that its head turns freely and that it gets a full 5 V"
            )
        self.warning = f"the lidar reports warning {code:#06x}" if health[0] == _WARNING else ""

    def _ask(self, line: SerialLine, command: int) -> Generator[None, None, bytes]:
        """The reply's payload, or nothing. It has no checksum, so two replies must agree."""
        descriptor, replies = _REPLIES[command], []
        for attempt in range(6):
            line.read()
            line.write(_request(command))
            heard, give_up = b"", self._now + _REPLY_TIME
            while len(heard.partition(descriptor)[2]) < descriptor[2] and self._now < give_up:
                yield
                heard += line.read()
            reply = heard.partition(descriptor)[2][: descriptor[2]]
            if len(reply) == descriptor[2]:
                if reply in replies:
                    return reply
                replies.append(reply)
            elif attempt and not replies:
                break
        return b""

    def _scan(self, line: SerialLine) -> Steps:
        if self._has_motor_control:
            line.write(_request(_MOTOR, self._settings.motor_pwm.to_bytes(2, "little")))
            yield from self._pause(_MOTOR_TIME)
        line.write(_request(_SCAN))
        builder, give_up = self._new_builder(), self._now + _SPIN_UP
        while self._now < give_up:
            polled = self._now
            yield
            data = line.read()
            if self._now - polled > _BACKLOG:
                builder, give_up = self._new_builder(), self._now + _SPIN_UP
                continue
            for scan in builder.feed(data, self._now):
                self._deliver(scan)
                give_up = self._now + _SILENCE
        raise DeviceError(
            f"the lidar on {self._settings.port} gives no scans; "
            "check that its head turns and that it gets a full 5 V"
        )

    def _rest(self, line: SerialLine) -> None:
        with contextlib.suppress(DeviceError):
            if self._has_motor_control:
                line.write(_request(_MOTOR, bytes(2)))
            line.write(_request(_STOP))
        line.set_dtr(True)
        line.close()


def _request(command: int, payload: bytes = b"") -> bytes:
    packet = bytes([0xA5, command])
    if payload:
        packet += bytes([len(payload)]) + payload
        packet += bytes([functools.reduce(operator.xor, packet)])
    return packet
