"""A USB serial cable: a pseudo-terminal under a fixed name, which can be pulled or made noisy."""

import contextlib
import fcntl
import os
import random
import struct
import tty
from pathlib import Path

_TCGETS2, _TERMIOS2 = 0x802C542A, struct.Struct("4I20s2I")


class Cable:
    """The device's end. `error_rate` is the share of bytes corrupted or lost, each way."""

    def __init__(self, path: Path, seed: int = 0) -> None:
        self.path = path
        self.error_rate = 0.0
        self.is_open = False
        """Whether the host held the port at the last `read`."""
        self._random = random.Random(seed)
        self._master: int | None = None
        self.plug()

    @property
    def baud_rate(self) -> int:
        if self._master is None:
            return 0
        return _TERMIOS2.unpack(fcntl.ioctl(self._master, _TCGETS2, bytes(_TERMIOS2.size)))[-1]

    def plug(self) -> None:
        self._master, slave = os.openpty()
        tty.setraw(slave)
        os.set_blocking(self._master, False)
        self.path.symlink_to(os.ttyname(slave))
        os.close(slave)

    def unplug(self) -> None:
        if self._master is not None:
            self.path.unlink(missing_ok=True)
            os.close(self._master)
        self._master, self.is_open = None, False

    def read(self) -> bytes:
        if self._master is None:
            return b""
        data = b""
        try:
            while chunk := os.read(self._master, 4096):
                data += chunk
        except OSError as error:
            self.is_open = isinstance(error, BlockingIOError)
        return self._damaged(data)

    def write(self, data: bytes) -> None:
        if data and self._master is not None and self.is_open:
            with contextlib.suppress(OSError):  # a full buffer loses bytes, as a real one does
                os.write(self._master, self._damaged(data))

    def _damaged(self, data: bytes) -> bytes:
        if not self.error_rate:
            return data
        result = bytearray()
        for byte in data:
            chance = self._random.random()
            if chance >= self.error_rate:
                result.append(byte)
            elif chance < self.error_rate / 2:
                result.append(byte ^ self._random.randrange(1, 256))
        return bytes(result)
