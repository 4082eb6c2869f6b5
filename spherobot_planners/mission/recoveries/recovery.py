"""The interface of every recovery."""

from abc import ABC, abstractmethod
from typing import ClassVar

from spherobot_planners.mission.ports import Driving
from spherobot_planners.mission.settings import MissionSettings


class Recovery(ABC):
    """One try at getting unstuck. Subclass it, and register it in `spherobot.recoveries`.

    It moves the robot through `driving`, whose every command is checked against obstacles.
    When it has finished, well or badly, the mission plans again from where the robot is.
    """

    doing: ClassVar[str] = "recovering"
    """What the log says."""
    is_instant: ClassVar[bool] = False
    """Done by `start` alone, and the next recovery follows. It runs at one place for each goal."""
    is_interruptible: ClassVar[bool] = False
    """May be dropped as soon as a blocked route opens."""

    def __init__(self, driving: Driving, settings: MissionSettings) -> None:
        self.driving, self.settings = driving, settings

    @abstractmethod
    def start(self) -> None:
        """Begin. The robot has just been told to stop."""

    def is_finished(self, elapsed: float) -> bool:
        """Asked at every step, `elapsed` seconds after the start. It must not wait."""
        return not self.driving.status.active
