"""What all drivers share: they never wait, and they start afresh after any failure."""

import errno
import os
from collections.abc import Generator
from typing import Generic, TypeVar

from spherobot_planners.errors import DeviceError

Reading = TypeVar("Reading")
Steps = Generator[None, None, None]

RETRY_DELAY = 0.25


class Device(Generic[Reading]):
    """A driver writes its dialogue as the generator `_session`, yielding wherever it would wait.

    `problem` is empty while readings flow, and otherwise tells the user what to do.
    """

    STARTING = "starting"

    def __init__(self) -> None:
        self.problem = self.STARTING
        self.failures = 0
        self._now = 0.0
        self._readings: list[Reading] = []
        self._steps = self._serve()

    def poll(self, now: float) -> list[Reading]:
        """Do what is due, and return the new readings. `now` is any steady clock, in seconds."""
        self._now, self._readings = now, []
        next(self._steps, None)
        return self._readings

    def close(self) -> None:
        self._steps.close()
        self.problem = "closed"

    def _session(self) -> Steps:
        raise NotImplementedError

    def _deliver(self, reading: Reading) -> None:
        self.problem = ""
        self._readings.append(reading)

    def _pause(self, seconds: float) -> Steps:
        end = self._now + seconds
        while self._now < end:
            yield

    def _serve(self) -> Steps:
        while True:
            try:
                yield from self._session()
            except DeviceError as error:
                self.problem = str(error)
                self.failures += 1
            yield from self._pause(RETRY_DELAY)


def cannot_open(path: str, error: OSError) -> DeviceError:
    """The cause and the cure, for a port or bus."""
    if error.errno == errno.ENOENT:
        cause = "does not exist; connect the device and install the udev rules, or set its path"
    elif error.errno in (errno.EACCES, errno.EPERM):
        cause = "may not be opened; run `sudo usermod -aG dialout $USER` and log in again"
    elif error.errno in (errno.EBUSY, errno.EWOULDBLOCK):
        cause = "is in use; stop the other program, such as a running robot.launch.py"
    else:
        reason = os.strerror(error.errno) if error.errno else "not a device of this kind"
        cause = f"cannot be used ({reason}); check its path"
    return DeviceError(f"{path} {cause}")
