"""What a mission tells its user."""

from typing import NamedTuple

from spherobot_planners.errors import SpherobotError


class Event(NamedTuple):
    time: float
    message: str


class Miss(NamedTuple):
    """A goal that was not reached; `goal` is its index in the request."""

    goal: int
    error: SpherobotError

    @property
    def reason(self) -> str:
        return str(self.error)
