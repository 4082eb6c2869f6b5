"""The motor board: handshake, commands out, and its states in SI units."""

import contextlib
import math
import random
from collections.abc import Generator
from typing import NamedTuple

from spherobot_hw import protocol
from spherobot_hw.config import HardwareConfig
from spherobot_hw.device import Device, Steps
from spherobot_hw.protocol import Configure, Drive, Identity, Option, Request, State, difference
from spherobot_hw.serial_line import SerialLine
from spherobot_planners.errors import DeviceError

SPEED_OF_SOUND = 343.0
_BOOT_TIME = 3.0  # opening the port resets the board into its bootloader
_REPEAT = 0.05
_SILENCE = 0.5
_CLOCK_DRIFT = 0.01  # a ceramic resonator is good to 0.5 %
_TRANSIT, _CATCH_UP = 0.03, 0.2
_FLASH = "flash it with `make flash`"


class BoardReading(NamedTuple):
    time: float
    period: float
    """Since the previous reading, by the board's clock; 0 for the first of a connection."""
    left: float
    right: float
    """Metres travelled in that period."""
    volts: float
    echo: float | None
    """A new ultrasonic distance, or NaN if the sensor did not answer."""
    halts: int


class Setpoint(NamedTuple):
    """Ground speeds in m/s. A pendulum drive uses `left` and `lean`."""

    left: float = 0.0
    right: float = 0.0
    lean: float | None = None


class MotorBoard(Device[BoardReading]):
    """Call `poll` and then `drive` about every 20 ms; the board stops when that ceases."""

    def __init__(self, config: HardwareConfig) -> None:
        super().__init__()
        self._config = config
        self.identity: Identity | None = None
        self.line: SerialLine | None = None
        self.decoder = protocol.Decoder()
        self.refused_frames = 0
        self._state: State | None = None
        self._sequence = 0
        self._time = 0.0

    def drive(self, setpoint: Setpoint, request: Request = Request.RUN) -> None:
        if self._state is None:
            return
        left, right, lean = setpoint
        if not all(map(math.isfinite, (left, right, lean or 0.0))):
            left, right, lean = Setpoint()
        servo, session, clock = self._config.servo, self._state.session, self._state.clock
        pulse = 0 if lean is None else round(min(max(servo.centre + servo.gain * lean, 500), 2500))
        with contextlib.suppress(DeviceError):  # the next poll finds the port gone
            self._send(Drive(session, clock, self._rate(left), self._rate(right), pulse, request))

    def close(self) -> None:
        self.drive(Setpoint())
        super().close()

    def _rate(self, speed: float) -> int:
        top = self._config.top_count_rate
        return round(min(max(speed / self._config.metres_per_count, -top), top))

    def _send(self, message: protocol.Message) -> None:
        assert self.line is not None
        self._sequence += 1
        self.line.write(protocol.encode(message, self._sequence))

    def _session(self) -> Steps:
        self.line = line = SerialLine(self._config.board.port, protocol.BAUD_RATE)
        try:
            while True:
                state = yield from self._handshake(line)
                yield from self._follow(line, state)
                self._state, self.problem = None, "the board restarted; check its power supply"
                self.failures += 1
        finally:
            self._state = self.line = None
            line.close()

    def _handshake(self, line: SerialLine) -> Generator[None, None, State]:
        port, give_up, due = self._config.board.port, self._now + _BOOT_TIME, self._now
        configure: Configure | None = None
        lost_frames = self.decoder.lost_frames
        while True:
            for message in self.decoder.feed(line.read()):
                if isinstance(message, Identity) and configure is None:
                    self.identity = message
                    configure, due = self._configuration(message), self._now
                elif isinstance(message, State) and configure and message[0] == configure.session:
                    self.decoder.lost_frames = lost_frames  # a reset starts the numbers again
                    return message
            if self._now > give_up:
                if configure:
                    raise DeviceError(f"the board on {port} refuses its settings; {_FLASH}")
                raise DeviceError(f"no Spherobot firmware answers on {port}; {_FLASH}")
            if self._now >= due:
                self._send(protocol.Hello() if configure is None else configure)
                due = self._now + _REPEAT
            yield

    def _configuration(self, identity: Identity) -> Configure:
        spoken = range(identity.oldest_protocol, identity.newest_protocol + 1)
        shared = [version for version in protocol.PROTOCOLS if version in spoken]
        if not shared:
            raise DeviceError(
                f"the firmware on {self._config.board.port} speaks protocol "
                f"{identity.newest_protocol} and this release {protocol.PROTOCOLS[-1]}; {_FLASH}"
            )
        motors, per_count = self._config.motors, 1 / self._config.top_count_rate
        options = (
            Option.REVERSE_LEFT_MOTOR * motors.reverse_left
            | Option.REVERSE_RIGHT_MOTOR * motors.reverse_right
            | Option.REVERSE_LEFT_ENCODER * motors.reverse_left_encoder
            | Option.REVERSE_RIGHT_ENCODER * motors.reverse_right_encoder
            | Option.USE_RANGER * self._config.ranger.enabled
        )
        return Configure(
            protocol=max(shared),
            session=random.SystemRandom().randrange(1, 1 << 16),
            options=options,
            feedforward=(1 - motors.friction) * per_count,
            proportional=motors.proportional * per_count,
            integral=motors.integral * per_count,
            friction=motors.friction,
            lag_ms=round(motors.lag * 1000),
            stall_ms=round(motors.stall_time * 1000),
        )

    def _follow(self, line: SerialLine, first: State) -> Steps:
        """Deliver states until the board restarts."""
        self._state, self._time, heard = first, self._now, self._now
        self._deliver(self._reading(first, first, self._now))
        while True:
            yield
            states = [item for item in self.decoder.feed(line.read()) if isinstance(item, State)]
            for state in states:
                if state.session != first.session:
                    return
                if difference(state.clock, self._state.clock, 32) > 0:
                    newest = states[-1] if states[-1].session == first.session else state
                    latest = self._now - max(_seconds(newest, state), 0.0)
                    self._deliver(self._reading(state, self._state, latest))
                    self._state, heard = state, self._now
            if self._now - heard > _SILENCE:
                port = self._config.board.port
                raise DeviceError(f"the board on {port} went silent; check its cable and power")

    def _reading(self, state: State, before: State, latest: float) -> BoardReading:
        """The stamp follows the board's clock, pulled back by the promptest arrivals."""
        period, scale = _seconds(state, before), self._config.metres_per_count
        time = self._time + period * (1 + _CLOCK_DRIFT)
        time += _CATCH_UP * max(latest - time - _TRANSIT, 0.0)  # the board's clock has lost time
        self._time = max(min(time, latest), self._time + 1e-6)
        self.refused_frames += (state.bad_frames - before.bad_frames) % 256
        echo = None
        if state.pings != before.pings:
            echo = state.echo_us * 1e-6 * SPEED_OF_SOUND / 2 if state.echo_us else math.nan
        return BoardReading(
            time=self._time,
            period=period,
            left=difference(state.left, before.left, 16) * scale,
            right=difference(state.right, before.right, 16) * scale,
            volts=state.battery / 1023 * self._config.battery.full_scale,
            echo=echo,
            halts=state.halts,
        )


def _seconds(state: State, earlier: State) -> float:
    return difference(state.clock, earlier.clock, 32) * 1e-6
