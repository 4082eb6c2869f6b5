"""The controller server's controllers: their parameters, and the settings behind each id."""

from dataclasses import replace

from spherobot_planners.control.registry import CONTROLLERS
from spherobot_planners.control.settings import ControllerSettings
from spherobot_planners.errors import UnknownController
from spherobot_planners.nodes.common.node import StackNode
from spherobot_planners.nodes.settings import NOT_CONTROLLER_PARAMETERS, ControllerChoice
from spherobot_planners.settings import unknown_name

NAV2_ID = "FollowPath"


class ControllerParameters:
    def __init__(self, node: StackNode, localization_timeout: float) -> None:
        common = ControllerSettings(localization_timeout=localization_timeout)
        self._common = node.parameters.live(common, skip=NOT_CONTROLLER_PARAMETERS)
        self._own = node.parameters.plugins(CONTROLLERS, ControllerSettings)
        self._aliases = node.parameters.plugin_ids("controller_plugins", NAV2_ID, self._own)
        self._choice = node.parameters.live(ControllerChoice(), check=self._check)

    def settings(self, controller_id: str = "") -> ControllerSettings:
        default = self._choice.value.default_controller
        name = default if controller_id in self._aliases else controller_id
        if name not in self._own:
            raise UnknownController(
                unknown_name("controller", controller_id, [NAV2_ID, *self._own])
            )
        return replace(self._own[name].value, **self._common.value.values() | {"id": name})

    def _check(self, choice: ControllerChoice) -> None:
        if choice.default_controller not in self._own:
            name = unknown_name("controller", choice.default_controller, self._own)
            raise UnknownController(f"default_controller: {name}")
