"""The MPU-6050 with its relatives, and the BNO055, over I2C."""

import math
import struct
from collections.abc import Callable
from typing import ClassVar, NamedTuple, Protocol

from spherobot_hw.config import ImuSettings
from spherobot_hw.device import Device, Steps, cannot_open
from spherobot_planners.errors import DeviceError

GRAVITY = 9.80665
Vector = tuple[float, float, float]

_PATIENCE = 0.3  # seconds of failed or frozen readings before the chip is set up again


class ImuReading(NamedTuple):
    """In the chip's own axes."""

    time: float
    acceleration: Vector
    rotation: Vector
    orientation: tuple[float, float, float, float] | None = None
    """x, y, z, w, if the chip gives one."""


class Bus(Protocol):
    """The part of `smbus2.SMBus` that we use."""

    def read_i2c_block_data(self, address: int, register: int, length: int, /) -> list[int]: ...
    def write_byte_data(self, address: int, register: int, value: int, /) -> None: ...
    def close(self) -> None: ...


OpenBus = Callable[[str], Bus]


def open_i2c(path: str) -> Bus:
    from smbus2 import SMBus

    bus = SMBus()
    try:
        bus.open(path)
    except OSError:
        bus.close()
        raise
    return bus


class Imu(Device[ImuReading]):
    """Each `poll` takes one reading. `dropped` counts those that failed or made no sense."""

    NAME: ClassVar[str]
    ADDRESS: ClassVar[int]
    IDENTITY: ClassVar[tuple[int, tuple[int, ...]]]
    DATA: ClassVar[tuple[int, int]]
    SET_UP: ClassVar[tuple[tuple[int, int, float], ...]]
    """Register, value, and the time to wait afterwards."""

    def __init__(self, settings: ImuSettings, open_bus: OpenBus) -> None:
        super().__init__()
        self._path, self._open_bus = settings.bus, open_bus
        self._address = settings.address or self.ADDRESS
        self.description = f"{self.NAME} at {self._address:#04x} on {settings.bus}"
        self.dropped = 0

    def _decode(self, data: bytes) -> ImuReading | None:
        raise NotImplementedError

    def _steps_for(self, identity: int) -> tuple[tuple[int, int, float], ...]:
        return self.SET_UP

    def _session(self) -> Steps:
        try:
            bus = self._open_bus(self._path)
        except OSError as error:
            raise cannot_open(self._path, error) from None
        try:
            yield from self._set_up(bus)
            yield from self._read(bus)
        finally:
            bus.close()

    def _set_up(self, bus: Bus) -> Steps:
        register, known = self.IDENTITY
        try:
            (identity,) = bus.read_i2c_block_data(self._address, register, 1)
            if identity not in known:
                raise DeviceError(
                    f"expected an {self.description}, but the chip there calls itself "
                    f"{identity:#04x}; check imu.model and imu.address"
                )
            for register, value, wait in self._steps_for(identity):
                bus.write_byte_data(self._address, register, value)
                yield from self._pause(wait)
        except OSError:
            raise DeviceError(
                f"no {self.description} answers; check its wires, imu.model and imu.address"
            ) from None

    def _read(self, bus: Bus) -> Steps:
        previous, good, misses = b"", self._now, 0
        while self._now - good < _PATIENCE or misses < 5:
            try:
                data = bytes(bus.read_i2c_block_data(self._address, *self.DATA))
            except OSError:
                data = b""
            reading = self._decode(data) if data else None
            if reading is None:
                self.dropped += 1
            misses += 1
            # A live sensor is noisy; one that repeats itself has lost power or hung.
            if reading is not None and data != previous:
                previous, good, misses = data, self._now, 0
                self._deliver(reading)
            yield
        raise DeviceError(f"the {self.description} gives no sound readings; check its wires")


class Mpu6050(Imu):
    NAME, ADDRESS = "MPU-6050", 0x68
    _LATER_CHIPS = (0x70, 0x71, 0x73, 0x74)  # MPU-6500, 9250, 9255 and 6515
    IDENTITY = (0x75, (0x68, 0x72, 0x98, *_LATER_CHIPS))  # 0x72 and 0x98 are clones
    DATA = (0x3B, 14)
    SET_UP = (
        (0x6B, 0x80, 0.1),  # reset
        (0x6B, 0x01, 0.0),  # wake, on the gyro's clock
        (0x1A, 0x04, 0.0),  # 20 Hz low-pass, against the motors' vibration
        (0x19, 0x00, 0.0),  # 1 kHz
        (0x1B, 0x10, 0.0),  # 1000 degrees a second
        (0x1C, 0x08, 0.1),  # 4 g
    )

    def _steps_for(self, identity: int) -> tuple[tuple[int, int, float], ...]:
        # In the later chips, the accelerometer's 20 Hz low-pass has a register of its own.
        return (*self.SET_UP, (0x1D, 0x04, 0.0)) if identity in self._LATER_CHIPS else self.SET_UP

    def _decode(self, data: bytes) -> ImuReading | None:
        values = struct.unpack(">7h", data)
        if len(set(values)) == 1:  # asleep, or a stuck data line
            return None
        acceleration = _scaled(values[:3], GRAVITY / 8192)
        return ImuReading(self._now, acceleration, _scaled(values[4:], math.radians(1 / 32.8)))


class Bno055(Imu):
    NAME, ADDRESS = "BNO055", 0x28
    IDENTITY = (0x00, (0xA0,))
    DATA = (0x08, 32)
    SET_UP = (
        (0x3D, 0x00, 0.03),  # configuration mode
        (0x3E, 0x00, 0.0),  # normal power
        (0x3B, 0x00, 0.0),  # m/s2 and degrees
        (0x3D, 0x08, 0.1),  # fusion without the magnetometer, which the motors would upset
    )

    def _decode(self, data: bytes) -> ImuReading | None:
        values = struct.unpack("<16h", data)
        acceleration = _scaled(values[:3], 0.01)
        rotation = _scaled(values[6:9], math.radians(1 / 16))
        w, x, y, z = (value / 16384 for value in values[12:])
        # A Raspberry Pi mishandles this chip's clock stretching, and flips top bits.
        if abs(math.hypot(w, x, y, z) - 1) > 0.01:
            return None
        if max(map(abs, rotation)) > math.radians(1000) or max(map(abs, acceleration)) > 80:
            return None
        return ImuReading(self._now, acceleration, rotation, (x, y, z, w))


def make_imu(settings: ImuSettings, open_bus: OpenBus = open_i2c) -> Imu:
    return {"mpu6050": Mpu6050, "bno055": Bno055}[settings.model](settings, open_bus)


def _scaled(values: tuple[int, ...], scale: float) -> Vector:
    return values[0] * scale, values[1] * scale, values[2] * scale
