"""A serial port that never blocks, and that only one program holds at a time."""

import contextlib
import os
import termios

import serial

from spherobot_hw.device import cannot_open
from spherobot_planners.errors import DeviceError

_CHUNK, _MAX_CHUNKS = 4096, 32


class SerialLine:
    def __init__(self, path: str, baud_rate: int) -> None:
        self._path = path
        try:
            self._port = serial.Serial(path, baud_rate, timeout=0, exclusive=True)
        except OSError as error:
            raise cannot_open(path, error) from None
        except (ValueError, termios.error):
            raise DeviceError(f"{path} cannot be opened at {baud_rate} baud") from None

    def fileno(self) -> int:
        return self._port.fileno()

    def read(self) -> bytes:
        """All that has arrived."""
        data = b""
        try:
            while len(data) < _CHUNK * _MAX_CHUNKS and (chunk := self._port.read(_CHUNK)):
                data += chunk
        except OSError:
            raise self._lost() from None
        return data

    def write(self, data: bytes) -> None:
        """What does not fit is dropped: it would be stale by the time it left."""
        try:
            os.write(self.fileno(), data)  # pyserial would spin while the buffer is full
        except BlockingIOError:
            pass
        except OSError:
            raise self._lost() from None

    def set_dtr(self, level: bool) -> None:
        with contextlib.suppress(OSError):  # not every port has the line
            self._port.dtr = level

    def close(self) -> None:
        with contextlib.suppress(OSError, termios.error):
            if self._port.out_waiting > 64:  # closing would wait 30 s for a stuck adapter
                self._port.reset_output_buffer()
        with contextlib.suppress(OSError):
            self._port.close()

    def _lost(self) -> DeviceError:
        return DeviceError(f"{self._path} was disconnected; check its cable and power")
