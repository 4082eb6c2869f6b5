"""The registers of an MPU-6050 and a BNO055, behind the calls of `smbus2.SMBus`."""

import errno
import math
import random
import struct
from collections.abc import Iterable
from typing import ClassVar

from spherobot_hw.imu.chips import GRAVITY, Vector


class EmulatedImu:
    """Set `acceleration`, `rotation` and `yaw`. `error_rate` is the share of failed transfers."""

    ADDRESS: ClassVar[int]
    AT_POWER_ON: ClassVar[dict[int, int]]

    def __init__(self, seed: int = 0) -> None:
        self.acceleration: Vector = (0.0, 0.0, GRAVITY)
        self.rotation: Vector = (0.0, 0.0, 0.0)
        self.bias: Vector = (0.02, -0.015, 0.03)
        self.yaw = self.error_rate = 0.0
        self._random = random.Random(seed)
        self.power_cycle()

    def power_cycle(self) -> None:
        self.registers = bytearray(self.AT_POWER_ON.get(register, 0) for register in range(256))

    def read_i2c_block_data(self, address: int, register: int, length: int) -> list[int]:
        self._transfer(address)
        self._sample()
        return list(self.registers[register : register + length])

    def write_byte_data(self, address: int, register: int, value: int) -> None:
        self._transfer(address)
        self.registers[register] = value

    def close(self) -> None:
        """The chip outlives any use of its bus."""

    def _sample(self) -> None:
        raise NotImplementedError

    def _transfer(self, address: int) -> None:
        if address != self.ADDRESS or self._random.random() < self.error_rate:
            raise OSError(errno.EREMOTEIO, "Remote I/O error")

    def _force(self, per_unit: float) -> list[int]:
        return _counts((self._random.gauss(part, 0.03) for part in self.acceleration), per_unit)

    def _turning(self, per_degree: float) -> list[int]:
        rates = (rate + bias for rate, bias in zip(self.rotation, self.bias, strict=True))
        return _counts(
            (math.degrees(self._random.gauss(rate, 0.002)) for rate in rates), per_degree
        )


class EmulatedMpu6050(EmulatedImu):
    ADDRESS = 0x68
    AT_POWER_ON: ClassVar = {0x6B: 0x40, 0x75: 0x68}

    def write_byte_data(self, address: int, register: int, value: int) -> None:
        super().write_byte_data(address, register, value)
        if register == 0x6B and value & 0x80:
            self.power_cycle()

    def _sample(self) -> None:
        if self.registers[0x6B] & 0x40:  # asleep
            return
        force = self._force((16384 >> (self.registers[0x1C] >> 3 & 3)) / GRAVITY)
        turning = self._turning((131, 65.5, 32.8, 16.4)[self.registers[0x1B] >> 3 & 3])
        struct.pack_into(">7h", self.registers, 0x3B, *force, -3920, *turning)


class EmulatedBno055(EmulatedImu):
    ADDRESS = 0x28
    AT_POWER_ON: ClassVar = {0x00: 0xA0, 0x3B: 0x80}

    def _sample(self) -> None:
        if self.registers[0x3D] < 8:  # not in a fusion mode
            return
        units = self.registers[0x3B]  # its bits choose mg and radians
        attitude = _counts((math.cos(self.yaw / 2), 0, 0, math.sin(self.yaw / 2)), 16384)
        struct.pack_into(
            "<3h", self.registers, 0x08, *self._force(1000 / GRAVITY if units & 1 else 100)
        )
        struct.pack_into(
            "<3h", self.registers, 0x14, *self._turning(math.radians(900) if units & 2 else 16)
        )
        struct.pack_into("<4h", self.registers, 0x20, *attitude)


IMUS = {"mpu6050": EmulatedMpu6050, "bno055": EmulatedBno055}


def _counts(values: Iterable[float], scale: float) -> list[int]:
    return [min(max(round(value * scale), -32768), 32767) for value in values]
