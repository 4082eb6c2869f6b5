"""The docks and their types, from parameters under `docking` and from Nav2's dock file."""

from typing import Any

from spherobot_planners.errors import InputError
from spherobot_planners.files.documents import document_of
from spherobot_planners.formats.docks import Dock, docks_from_value, load_docks
from spherobot_planners.mission.docking.failures import InvalidDock, UnknownDock
from spherobot_planners.mission.docking.settings import DEFAULT_DOCK_TYPE, DockingSettings, DockType
from spherobot_planners.nodes.common.node import StackNode
from spherobot_planners.settings import unknown_name

PREFIX = "docking"


class DockDatabase:
    def __init__(self, node: StackNode) -> None:
        self._node = node
        self.settings = settings = node.parameters.fixed(DockingSettings(), PREFIX)
        self._types = {
            name: node.parameters.live(DockType(), f"{PREFIX}.{name}")
            for name in settings.dock_plugins or [DEFAULT_DOCK_TYPE]
        }
        self._docks = (
            load_docks(settings.dock_database) if settings.dock_database else self._listed()
        )

    def dock(self, name: str) -> Dock:
        if not self._docks:
            raise UnknownDock(f"dock {name!r} is not known, as no dock file is loaded")
        if name not in self._docks:
            raise UnknownDock(unknown_name("dock", name, self._docks))
        return self._docks[name]

    def type(self, name: str) -> DockType:
        """Unless `dock_plugins` lists the types, those in the dock file are all the default."""
        named = () if self.settings.dock_plugins else [dock.type for dock in self._docks.values()]
        if name in self._types:
            return self._types[name].value
        if len(self._types) == 1 and name in ("", *named):
            return next(iter(self._types.values())).value
        raise InvalidDock(unknown_name("dock type", name, self._types))

    def reload(self, request: Any, response: Any) -> Any:
        try:
            self._docks, response.success = load_docks(request.filepath), True
        except InputError as error:
            self._node.get_logger().error(f"the docks stay as they were: {error}")
        return response

    def _listed(self) -> dict[str, Dock]:
        """Nav2 also takes the docks as parameters, each under a name that `docks` lists."""
        parameters = self._node.parameters
        names = parameters.names(f"{PREFIX}.docks", [], "Docks that have parameters of their own.")
        docks = {name: parameters.given_under(f"{PREFIX}.{name}") for name in names}
        return docks_from_value(document_of(docks, self._node.get_name(), "docks"))
