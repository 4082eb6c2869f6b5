"""The motor board's frames and messages, as docs/serial-protocol.md defines them."""

import enum
import struct
import zlib
from typing import NamedTuple

BAUD_RATE = 115200
PROTOCOLS = (1,)  # every version ever released stays here
MAX_BODY = 60
MAX_COUNT_RATE = 30000
_OVERHEAD = 6


class Option(enum.IntFlag):
    REVERSE_LEFT_MOTOR = 1
    REVERSE_RIGHT_MOTOR = 2
    REVERSE_LEFT_ENCODER = 4
    REVERSE_RIGHT_ENCODER = 8
    USE_RANGER = 16


class Request(enum.IntEnum):
    RUN = 0
    LATCH = 1
    RELEASE = 2


class Halt(enum.IntEnum):
    """Bits of `State.halts`. Any bit, known or not, means that the motors are braked."""

    NO_COMMAND = 1
    SWITCH_OPEN = 2
    LATCHED = 4
    LEFT_STALLED = 8
    RIGHT_STALLED = 16


class Hello(NamedTuple):
    pass


class Identity(NamedTuple):
    oldest_protocol: int
    newest_protocol: int
    revision: int
    features: int


class Configure(NamedTuple):
    protocol: int
    session: int
    options: int
    feedforward: float
    proportional: float
    integral: float
    friction: float
    lag_ms: int
    stall_ms: int


class Drive(NamedTuple):
    session: int
    clock: int
    left: int
    right: int
    servo_us: int
    request: int


class State(NamedTuple):
    session: int
    clock: int
    left: int
    right: int
    battery: int
    echo_us: int
    pings: int
    halts: int
    bad_frames: int


Message = Hello | Identity | Configure | Drive | State

_LAYOUTS: dict[int, tuple[type[Message], struct.Struct]] = {
    0x01: (Hello, struct.Struct("<")),
    0x02: (Configure, struct.Struct("<BHBffffHH")),
    0x03: (Drive, struct.Struct("<HIhhHB")),
    0x81: (Identity, struct.Struct("<BBHI")),
    0x82: (State, struct.Struct("<HIHHHHBBB")),
}
_TYPES = {kind: number for number, (kind, _) in _LAYOUTS.items()}


def encode(message: Message, sequence: int) -> bytes:
    number = _TYPES[type(message)]
    return frame(number, sequence, _LAYOUTS[number][1].pack(*message))


def frame(number: int, sequence: int, payload: bytes) -> bytes:
    body = bytes([number, sequence % 256]) + payload
    body += zlib.crc32(body).to_bytes(4, "little")
    return b"\0" + b"".join(bytes([len(run) + 1]) + run for run in body.split(b"\0")) + b"\0"


def difference(value: int, earlier: int, bits: int) -> int:
    """How far a counter that wraps has moved, either way."""
    half = 1 << (bits - 1)
    return (value - earlier + half) % (2 * half) - half


class Decoder:
    """Finds the sound frames in any stream of bytes."""

    def __init__(self) -> None:
        self.bad_frames = self.lost_frames = 0
        self._pending = b""
        self._sequence: int | None = None

    def feed(self, data: bytes) -> list[Message]:
        *frames, pending = (self._pending + data).split(b"\0")
        self._pending = pending[: MAX_BODY + 2]  # still too long, but no longer growing
        messages = (self._message(stuffed) for stuffed in frames if stuffed)
        return [message for message in messages if message is not None]

    def _message(self, stuffed: bytes) -> Message | None:
        body = _unstuffed(stuffed)
        if len(body) < _OVERHEAD or zlib.crc32(body[:-4]) != int.from_bytes(body[-4:], "little"):
            self.bad_frames += 1
            return None
        number, sequence, payload = body[0], body[1], body[2:-4]
        if self._sequence is not None:
            self.lost_frames += max(difference(sequence, self._sequence, 8) - 1, 0)
        self._sequence = sequence
        # Unknown types and trailing bytes belong to a later firmware.
        if number not in _LAYOUTS or len(payload) < _LAYOUTS[number][1].size:
            return None
        kind, layout = _LAYOUTS[number]
        return kind(*layout.unpack_from(payload))


def _unstuffed(stuffed: bytes) -> bytes:
    """Undo COBS; empty if the bytes are not COBS."""
    if len(stuffed) > MAX_BODY + 1:
        return b""
    body, code = bytearray(stuffed), 0
    while code < len(stuffed):
        body[code] = 0
        code += stuffed[code]
    return bytes(body[1:]) if code == len(stuffed) else b""
