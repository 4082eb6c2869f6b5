"""The host's half of the emergency stop, which keeps it latched when the board restarts."""

import math

from spherobot_hw.protocol import Halt, Request
from spherobot_planners.errors import DeviceError

_RELEASE_TIME = 0.5
_STALL_ADVICE = "does not turn at full power: it is blocked, or its encoder is loose or reversed"
_CAUSES = {
    Halt.SWITCH_OPEN: "the stop switch was pressed, or is not wired",
    Halt.LEFT_STALLED: f"the left motor {_STALL_ADVICE}",
    Halt.RIGHT_STALLED: f"the right motor {_STALL_ADVICE}",
}


class EmergencyStop:
    def __init__(self) -> None:
        self.cause = ""
        """Empty unless the stop is latched."""
        self._halts = 0
        self._release_until = -math.inf

    def engage(self) -> None:
        self.cause = self.cause or "a stop was requested"
        self._release_until = -math.inf

    def release(self, now: float) -> None:
        """Ask the board to let go. `cause` clears once it has."""
        if self._halts & Halt.SWITCH_OPEN:
            raise DeviceError("the stop switch is still pressed, or is not wired")
        if self.cause:
            self._release_until = now + _RELEASE_TIME

    def observe(self, halts: int, now: float) -> None:
        self._halts = halts = halts & ~Halt.NO_COMMAND
        if halts & Halt.SWITCH_OPEN:
            self._release_until = -math.inf
        if halts and not self.cause:
            causes = (cause for bit, cause in _CAUSES.items() if halts & bit)
            self.cause = next(causes, "the board holds a stop from earlier")
        elif not halts and now < self._release_until:
            self.cause, self._release_until = "", -math.inf

    def request(self, now: float) -> Request:
        if now < self._release_until:
            return Request.RELEASE
        return Request.LATCH if self.cause else Request.RUN
