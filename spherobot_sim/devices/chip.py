"""The real firmware image on a simulated ATmega328P, with motors behind its pins."""

import ctypes
import hashlib
import os
import tempfile
from pathlib import Path

from spherobot_hw import firmware
from spherobot_planners.errors import DeviceError

_HARNESS = Path(__file__).parent / "assets" / "board.c"
_IMAGE, _LIBRARY = "spherobot.ino.hex", "board.so"
_QUEUE = 4096


class Motor(ctypes.Structure):
    """Set the first four; read the rest. Speeds are in encoder counts a second."""

    _fields_ = tuple(
        (name, ctypes.c_double)
        for name in (
            *("top_speed", "time_constant", "friction", "encoder_sign"),
            *("duty", "braking", "speed", "position"),
        )
    )


class Bench(ctypes.Structure):
    """What is wired to the board. While `boot_us` counts down, the chip is deaf and idle."""

    _fields_ = (
        ("motors", Motor * 2),
        *((name, ctypes.c_double) for name in ("battery_pin_volts", "servo_us")),
        *(
            (name, ctypes.c_int32)
            for name in ("switch_open", "echo_us", "boot_us", "resets", "lowest_stack")
        ),
    )


def built_folder() -> Path:
    """Where the firmware and the harness are, compiled on first use into the user's cache."""
    sketch = firmware.sketch_folder()
    sources = [_HARNESS, *sorted(path for path in sketch.iterdir() if path.is_file())]
    digest = hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()
    caches = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    cache = Path(os.environ.get("SPHEROBOT_CACHE") or caches / "spherobot")
    folder = cache / f"board-{digest[:16]}"
    if not folder.is_dir():
        cache.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=cache) as scratch:
            build = firmware.build(Path(scratch, "build")).parent
            command = ["gcc", "-O2", "-shared", "-fPIC", "-I/usr/include/simavr", f"-I{sketch}"]
            command += [str(_HARNESS), "-o", str(build / _LIBRARY), "-lsimavr", "-lm"]
            firmware.run_tool(command, "gcc libsimavr-dev")
            try:
                build.rename(folder)
            except OSError:
                if not folder.is_dir():  # otherwise another process was quicker
                    raise
    return folder


class Chip:
    def __init__(self, top_speed: float) -> None:
        folder = built_folder()
        motor = Motor(top_speed=top_speed, time_constant=0.1, friction=0.06, encoder_sign=1)
        self.bench = Bench(motors=(motor, motor))
        self._library = ctypes.CDLL(str(folder / _LIBRARY))
        self._library.board_open.restype = ctypes.c_void_p
        image = os.fsencode(folder / _IMAGE)
        self._board = ctypes.c_void_p(self._library.board_open(image, ctypes.byref(self.bench)))
        if not self._board:
            raise DeviceError(f"the firmware in {folder} cannot be read; delete that folder")
        self._output = ctypes.create_string_buffer(_QUEUE)

    def run(self, seconds: float, received: bytes = b"") -> bytes:
        """Pass `received` to the UART at its own pace, and return what the chip sent."""
        size = self._library.board_run(
            self._board, round(seconds * 1e6), received, len(received), self._output
        )
        return ctypes.string_at(self._output, size)

    def reset(self, boot_time: float = 0.0) -> None:
        self._library.board_reset(self._board)
        self.bench.boot_us = round(boot_time * 1e6)

    def hang(self) -> None:
        self._library.board_hang(self._board)

    def poke(self, address: int, data: bytes) -> None:
        self._library.board_poke(self._board, address, data, len(data))

    def close(self) -> None:
        if self._board:
            self._library.board_close(self._board)
            self._board = ctypes.c_void_p()
