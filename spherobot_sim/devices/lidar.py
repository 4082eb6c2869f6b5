"""An RPLIDAR's side of its serial protocol."""

import functools
import math
import operator
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spherobot_planners.arrays import Floats
from spherobot_sim.devices.cable import Cable


class Model(NamedTuple):
    number: int
    baud_rate: int
    samples_per_second: int
    turns_per_second: float
    needs_motor_command: bool = False


MODELS = {
    "A1": Model(0x18, 115200, 2000, 7.3),
    "A2": Model(0x2C, 256000, 4000, 10.1, needs_motor_command=True),
    "C1": Model(0x41, 460800, 5000, 10.1),
}
_SPIN_UP = 0.3
_SAMPLE = np.dtype([("flags", "u1"), ("angle", "<u2"), ("range", "<u2")])


def encode_samples(degrees: Floats, ranges: Floats, starts: NDArray[np.bool_]) -> bytes:
    """`starts` marks the first sample of each turn."""
    seen = (ranges > 0) & (ranges < 16)
    samples = np.empty(len(degrees), _SAMPLE)
    samples["flags"] = np.where(starts, 1, 2) | np.where(seen, 47 << 2, 0)
    samples["angle"] = (degrees % 360 * 64).astype(int) << 1 | 1
    samples["range"] = np.where(seen, ranges, 0.0) * 4000
    return samples.tobytes()


class EmulatedLidar:
    """`measure` gives the ranges along bearings in the ROS frame of the lidar."""

    def __init__(self, cable: Cable, model: str, measure: Callable[[Floats], Floats]) -> None:
        self.cable, self.model, self.measure = cable, MODELS[model], measure
        self.health = 0
        """2 is the protection stop, which a reset clears unless `is_broken`."""
        self.is_broken = self.is_scanning = self.motor_commanded = False
        self._heard = b""
        self._samples = 0.0

    def advance(self, seconds: float) -> None:
        heard = self.cable.read()
        understood = self.cable.baud_rate == self.model.baud_rate
        if understood:
            self._heard += heard
            self._answer_requests()
        if self.is_scanning and (self.motor_commanded or not self.model.needs_motor_command):
            data = self._sweep(seconds)
            self.cable.write(data if understood else bytes(byte ^ 0x5B for byte in data[::2]))

    def _sweep(self, seconds: float) -> bytes:
        first = max(math.ceil(self._samples), 0)
        self._samples += seconds * self.model.samples_per_second
        step = 360 * self.model.turns_per_second / self.model.samples_per_second
        degrees: Floats = np.arange(first, math.ceil(self._samples), dtype=np.float64) * step % 360
        ranges = self.measure(math.pi - np.radians(degrees))
        return encode_samples(degrees, ranges, degrees < step)

    def _answer_requests(self) -> None:
        while (start := self._heard.find(0xA5)) >= 0:
            request = self._heard = self._heard[start:]
            size = 2
            if len(request) > 1 and request[1] & 0x80:
                size = 4 + (request[2] if len(request) > 2 else 0)
            if size > 8:
                self._heard = request[1:]
            elif len(request) < size:
                return
            else:
                self._heard = request[size:]
                if size == 2 or functools.reduce(operator.xor, request[:size]) == 0:
                    self._obey(request[1], request[3 : size - 1])
        self._heard = b""

    def _obey(self, command: int, payload: bytes) -> None:
        if command == 0xF0:
            self.motor_commanded = any(payload)
            return
        self.is_scanning = False
        if command == 0x40:
            self.health = 2 if self.is_broken else 0
            self.cable.write(b"RP LIDAR System.\r\n")
        elif command == 0x50:
            self._reply(0x04, bytes([self.model.number, 29, 1, 7, *range(16)]))
        elif command == 0x52:
            self._reply(0x06, bytes([self.health, 0x02 * bool(self.health), 0]))
        elif command == 0x20 and self.health != 2:
            self.cable.write(bytes.fromhex("a55a0500004081"))
            self.is_scanning, self._samples = True, -_SPIN_UP * self.model.samples_per_second

    def _reply(self, kind: int, payload: bytes) -> None:
        self.cable.write(b"\xa5\x5a" + len(payload).to_bytes(4, "little") + bytes([kind]) + payload)
