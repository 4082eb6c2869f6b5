"""Controllers by id: the built-in ones, and those that other packages register."""

from spherobot_planners.control.controller import Controller
from spherobot_planners.control.settings import ControllerSettings
from spherobot_planners.errors import UnknownController
from spherobot_planners.plugins import Registry
from spherobot_planners.robot.profile import RobotProfile

CONTROLLERS = Registry[Controller]("spherobot.controllers", Controller, UnknownController)


def make_controller(robot: RobotProfile, settings: ControllerSettings) -> Controller:
    """The controller that `settings.id` names. Its own settings default where not given."""
    chosen = CONTROLLERS[settings.id]
    return chosen(robot, chosen.settings_class().updated(settings.values(), settings.id))
