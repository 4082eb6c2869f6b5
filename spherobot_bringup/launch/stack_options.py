"""The launch arguments that choose and adjust the nodes of any graph. It needs no ROS."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

from spherobot_bringup.launch.graph import NodeSpec
from spherobot_planners.errors import InputError
from spherobot_planners.formats.docks import load_docks
from spherobot_planners.formats.nav2_parameters import read_nav2_parameters
from spherobot_planners.nodes.settings import NAVIGATION_NODES
from spherobot_planners.settings import unknown_name

ROLES = dict(zip(("planner", "controller", "navigator"), NAVIGATION_NODES, strict=True))
# Nav2 allows 20 ms for an answer and 1 s for a server to appear: too short for Python or Wi-Fi.
_NAV2_TIMEOUTS = {
    "default_server_timeout": 2000,
    "default_cancel_timeout": 2000,
    "wait_for_service_timeout": 60000,
}


@dataclass(frozen=True)
class StackOptions:
    nodes: str = ",".join(ROLES)
    navigator: str = "spherobot"
    zones: str = ""
    keepout_mask: str = ""
    speed_mask: str = ""
    docks: str = ""
    datum: str = ""
    local_origin: bool = False

    def applied(self, nodes: Sequence[NodeSpec], installed: Collection[str] = ()) -> list[NodeSpec]:
        """`installed` names the ROS packages that there are. Raises InputError."""
        if self.navigator not in ("spherobot", "nav2"):
            raise InputError(unknown_name("navigator", self.navigator, ("spherobot", "nav2")))
        if self.docks:
            load_docks(self.docks)  # one message here, and before anything moves
        wanted, chosen = self._wanted(), []
        for node in nodes:
            # Devices, localiser and simulator are on the robot, where the controller is.
            if (node.name if node.name in NAVIGATION_NODES else "controller_server") not in wanted:
                continue
            if node.name == "bt_navigator" and self.navigator == "nav2":
                chosen += _nav2_navigator(node, installed)
            else:
                chosen.append(node.with_parameters(self._parameters(node.name)))
        return chosen

    def _wanted(self) -> set[str]:
        names = [name.strip(" '\"") for name in self.nodes.strip("[] ").split(",")]
        for name in names:
            if name not in (*ROLES, *NAVIGATION_NODES):
                raise InputError(f"nodes: {unknown_name('node', name, ROLES)}")
        return {ROLES.get(name, name) for name in names}

    def _parameters(self, node: str) -> dict[str, Any]:
        values: dict[str, Any] = {}
        if node in (*NAVIGATION_NODES, "gnss_localizer"):
            values |= {"datum": self.datum, "local_origin": self.local_origin}
        if node in NAVIGATION_NODES:
            values |= {key: getattr(self, key) for key in ("zones", "keepout_mask", "speed_mask")}
        if node in ("controller_server", "simulator"):
            values["docking.dock_database"] = self.docks
        return {name: value for name, value in values.items() if value}


def _nav2_navigator(ours: NodeSpec, installed: Collection[str]) -> list[NodeSpec]:
    """Nav2's navigator, its waypoint follower if that is installed, and a manager for both."""
    packages = {"bt_navigator": "nav2_bt_navigator", "waypoint_follower": "nav2_waypoint_follower"}
    if missing := sorted({"nav2_bt_navigator", "nav2_lifecycle_manager"}.difference(installed)):
        names = " ".join(f"ros-$ROS_DISTRO-{package.replace('_', '-')}" for package in missing)
        raise InputError(f"navigator:=nav2 needs Nav2's packages: sudo apt install {names}")
    clock = {"use_sim_time": ours.parameters.get("use_sim_time", False)}
    nodes = []
    for name, package in packages.items():
        values = _section(ours, name) | clock
        if name == "bt_navigator":
            values |= {key: max(values.get(key, 0), least) for key, least in _NAV2_TIMEOUTS.items()}
        if package in installed:
            nodes.append(replace(ours, name=name, module="", package=package, parameters=values))
    managed = {"autostart": True, "node_names": [node.name for node in nodes]}
    manager = NodeSpec("lifecycle_manager_navigation", "", ours.namespace, (), managed, ())
    return [
        *nodes,
        replace(manager, package="nav2_lifecycle_manager", executable="lifecycle_manager"),
    ]


def _section(ours: NodeSpec, name: str) -> dict[str, Any]:
    """Nav2's own launch files put a file's sections into the namespace, so we do too."""
    values: dict[str, Any] = {}
    for file in ours.params_files:
        section = read_nav2_parameters(file, ours.namespace).sections.get(name, {})
        for key, node in section.items():
            value = node.plain()
            is_float = isinstance(node.value, str) and "." in node.value and type(value) is int
            values[key] = float(value) if is_float else value
    return {key: value for key, value in values.items() if value not in (None, [])}
