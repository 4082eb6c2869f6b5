"""The interface of every controller."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from spherobot_planners.arrays import Floats, Point
from spherobot_planners.control.context import ControlContext
from spherobot_planners.control.reference_path import ReferencePath
from spherobot_planners.control.settings import ControllerSettings
from spherobot_planners.robot.profile import RobotProfile


class Controller(ABC):
    """Steers along a path. Subclass it, and register it in the group `spherobot.controllers`.

    The control loop does the rest: it notices arrival and lack of progress, turns to the goal's
    heading, holds each command to the robot's limits, and brakes instead if the robot could not
    stop after it.
    """

    settings_class: ClassVar[type[ControllerSettings]] = ControllerSettings

    def __init__(self, robot: RobotProfile, settings: ControllerSettings) -> None:
        self.robot, self.settings = robot, settings
        self.local_plan: Floats = np.empty((0, 2))
        """The way that it means to go, for display."""
        self.impasse: Point | None = None
        """The place just ahead on the path, if any, where the body did not fit at the last step."""

    @abstractmethod
    def command(self, now: ControlContext, path: ReferencePath) -> tuple[float, float]:
        """The wanted speed in m/s and yaw rate in rad/s."""
