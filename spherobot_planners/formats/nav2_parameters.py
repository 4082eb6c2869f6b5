"""What a parameter file that was written for Nav2 says about the robot, in our names."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from fnmatch import fnmatch
from typing import Any

from spherobot_planners.files.document_value import DocumentValue
from spherobot_planners.files.documents import parse_document, read_document
from spherobot_planners.files.text import FilePath
from spherobot_planners.robot.profile import RobotProfile

PLANNER, CONTROLLER, NAVIGATOR = "planner_server", "controller_server", "bt_navigator"
EVERY_NODE = "*"
Section = dict[str, DocumentValue]
"""A node's parameters by their dotted names."""

# The names of MPPI, DWB, regulated pure pursuit, the graceful controller and TEB.
_CONTROLLER_LIMITS = {
    "max_speed": "vx_max max_vel_x max_speed_xy desired_linear_vel max_linear_vel v_linear_max",
    "max_reverse_speed": "vx_min min_vel_x min_linear_vel max_vel_x_backwards",
    "max_yaw_rate": "wz_max max_vel_theta max_angular_vel v_angular_max",
    "max_accel": "ax_max ax_min acc_lim_x decel_lim_x max_linear_accel max_linear_decel",
    "max_yaw_accel": "az_max acc_lim_theta decel_lim_theta max_angular_accel max_angular_decel",
}
# Each is a list of x, y and yaw; these are the limits that its first and its last give.
_SMOOTHER_LIMITS = {
    "max_velocity": ("max_speed", "max_yaw_rate"),
    "min_velocity": ("max_reverse_speed", "max_yaw_rate"),
    "max_accel": ("max_accel", "max_yaw_accel"),
    "max_decel": ("max_accel", "max_yaw_accel"),
}
# Nav2's node and parameter, and ours. Where several fit one of ours, the first counts.
_RENAMED = (
    ("global_costmap", "global_frame", EVERY_NODE, "global_frame"),
    (NAVIGATOR, "global_frame", EVERY_NODE, "global_frame"),
    ("*_costmap", "robot_base_frame", EVERY_NODE, "robot_base_frame"),
    (NAVIGATOR, "robot_base_frame", EVERY_NODE, "robot_base_frame"),
    ("amcl", "odom_frame_id", EVERY_NODE, "odom_frame"),
    ("local_costmap", "global_frame", EVERY_NODE, "odom_frame"),
    (PLANNER, "*.allow_unknown", EVERY_NODE, "allow_unknown"),
    (PLANNER, "*.tolerance", PLANNER, "goal_tolerance"),
    ("smoother_server", "smoother_plugins", PLANNER, "smoother_plugins"),
    (CONTROLLER, "controller_frequency", CONTROLLER, "frequency"),
    (CONTROLLER, "*goal_checker.xy_goal_tolerance", CONTROLLER, "goal_tolerance"),
    (CONTROLLER, "*.xy_goal_tolerance", CONTROLLER, "goal_tolerance"),
    (CONTROLLER, "*.yaw_goal_tolerance", CONTROLLER, "yaw_tolerance"),
    (CONTROLLER, "*.movement_time_allowance", CONTROLLER, "progress_timeout"),
    (CONTROLLER, "enable_stamped_cmd_vel", CONTROLLER, "enable_stamped_cmd_vel"),
    (CONTROLLER, "controller_plugins", CONTROLLER, "controller_plugins"),
    (PLANNER, "planner_plugins", PLANNER, "planner_plugins"),
    ("waypoint_follower", "stop_on_failure", NAVIGATOR, "stop_on_failure"),
)
_NAV2_ONLY = (
    "*_costmap",
    "velocity_smoother",
    "behavior_server",
    "smoother_server",
    "waypoint_follower",
    "docking_server",
    "collision_monitor",
    "route_server",
)
_NAV2_KEYS = ("*.plugin", "controller_frequency", "FollowPath.*", "GridBased.*", "*_checker.*")


@dataclass
class Nav2Parameters:
    """False if the file has nothing of Nav2's."""

    sections: dict[str, Section]
    values: dict[str, dict[str, Any]] = field(default_factory=dict)
    """Our parameters, under our node's name or `EVERY_NODE`."""
    _used: set[tuple[str, str]] = field(default_factory=set)

    def __bool__(self) -> bool:
        return bool(self.values)

    def of(self, node: str) -> dict[str, Any]:
        return self.values.get(EVERY_NODE, {}) | self.values.get(node, {})

    def not_taken(self) -> dict[str, list[str]]:
        """For each node that Spherobot replaces, the names or groups of names that it ignores."""
        left = {
            node: [key for key in section if (node, key) not in self._used]
            for node, section in self.sections.items()
            if any(fnmatch(node, name) for name in (PLANNER, CONTROLLER, NAVIGATOR, *_NAV2_ONLY))
        }
        return {node: keys for node, keys in left.items() if keys}

    def find(self, nodes: str, keys: str) -> Iterator[tuple[str, DocumentValue]]:
        """The parameters that fit two patterns. Each that is drawn counts as taken."""
        for node, section in self.sections.items():
            for key, value in section.items() if fnmatch(node, nodes) else ():
                if fnmatch(key, keys) and value.value is not None:
                    self._used.add((node, key))
                    yield key, value

    def give(self, node: str, name: str, value: Any) -> None:
        self.values.setdefault(node, {}).setdefault(name, value)


def read_nav2_parameters(path: FilePath, namespace: str = "") -> Nav2Parameters:
    """Raises `InputError` for a limit or size that is not a number, naming its line."""
    found = Nav2Parameters({})
    for name, section in _sections(read_document(path), ""):
        *spaces, node = [part for part in name.split("/") if part]
        own = "/".join(part for part in spaces if part != node)
        if not own or fnmatch(namespace.strip("/"), own):
            found.sections.setdefault(node, {}).update(section)
    if not _is_nav2s(found):
        return found
    _take_limits(found)
    _take_radius(found)
    for nodes, keys, node, name in _RENAMED:
        for _, value in found.find(nodes, keys):
            found.give(node, name, value.plain())
    shared = found.values.get(EVERY_NODE, {})
    if "odom_frame" in shared and shared["odom_frame"] == shared.get("global_frame", "map"):
        del shared["odom_frame"]  # a local costmap may lie in the map's frame
    _take_extras(found)
    return found


def more_careful(name: str, first: float, second: float) -> float:
    """Of two values for one of the `robot.*` parameters that such a file gives."""
    return max(first, second) if name == "robot.radius" else min(first, second)


def _is_nav2s(found: Nav2Parameters) -> bool:
    keys = [key for node in (PLANNER, CONTROLLER) for key in found.sections.get(node, {})]
    return any(fnmatch(node, name) for node in found.sections for name in _NAV2_ONLY) or any(
        fnmatch(key, name) for key in keys for name in _NAV2_KEYS if not key.startswith("docking.")
    )


def _sections(value: DocumentValue, name: str) -> Iterator[tuple[str, Section]]:
    for key, inner in value.entries().items() if value.is_mapping else ():
        if key != "ros__parameters":
            yield from _sections(inner, f"{name}/{key}")
        elif inner.is_mapping and name.strip("/"):
            yield name, dict(_flattened(inner, ""))


def _flattened(value: DocumentValue, prefix: str) -> Iterator[tuple[str, DocumentValue]]:
    for key, inner in value.entries().items():
        if inner.is_mapping:
            yield from _flattened(inner, f"{prefix}{key}.")
        else:
            yield prefix + key, inner


def _take_limits(found: Nav2Parameters) -> None:
    """Nav2's robot obeys both its controller and the velocity smoother, so the lowest holds."""
    plugins = found.sections.get(CONTROLLER, {}).get("controller_plugins")
    ids = [item.text() for item in plugins.items()] if plugins and plugins.is_list else []
    plugin = ids[0] if ids and "FollowPath" not in ids else "FollowPath"
    limits = [
        (limit, value, value.number())
        for limit, names in _CONTROLLER_LIMITS.items()
        for name in names.split()
        for pattern in (f"{plugin}.{name}", f"{plugin}.primary_controller.{name}")
        for _, value in found.find(CONTROLLER, pattern)
        # Zero is "unset", or a controller that never reverses although the robot can.
        if value.number() and not (name.startswith("min_") and value.number() > 0)
    ]
    for name, (linear, angular) in _SMOOTHER_LIMITS.items():
        for _, value in found.find("velocity_smoother", name):
            numbers = value.numbers((3, 6), "[x, y, yaw]")
            limits.append((linear, value, numbers[0]))
            limits += [(angular, value, numbers[-1])] if numbers[-1] else []
    for limit, value, number in sorted(limits, key=lambda entry: abs(entry[2])):
        definition = RobotProfile.definitions()[limit]
        checked = definition.checked(value.where, min(abs(number), definition.high))
        found.give(EVERY_NODE, f"robot.{limit}", checked)


def _take_radius(found: Nav2Parameters) -> None:
    """The robot is a disc, so a footprint gives the disc that covers it."""
    radii = []
    for costmap in ("global_costmap", "local_costmap"):
        sizes = [(_reach(value), value) for _, value in found.find(costmap, "footprint")]
        if not any(size for size, _ in sizes):
            sizes = [(value.number(), value) for _, value in found.find(costmap, "robot_radius")]
        padding = sum(value.number(0) for _, value in found.find(costmap, "footprint_padding"))
        definition = RobotProfile.definitions()["radius"]
        radii += [definition.checked(at.where, round(size + padding, 4)) for size, at in sizes]
    if radii:
        found.give(EVERY_NODE, "robot.radius", max(radii))


def _reach(footprint: DocumentValue) -> float:
    """Nav2 writes the list of corners inside a string. An empty one gives 0."""
    wanted = "three or more corners, as [[x, y], [x, y], [x, y]]"
    try:
        listed = footprint
        if not footprint.is_list:
            listed = parse_document(f"corners: {footprint.text() or []}", footprint.file)
            listed = listed.entries()["corners"]
        corners = [corner.numbers((2,), "[x, y]") for corner in listed.items()]
    except ValueError:
        raise footprint.must_be(wanted) from None
    if 0 < len(corners) < 3:
        raise footprint.must_be(wanted)
    return max((math.hypot(*corner) for corner in corners), default=0.0)


def _take_extras(found: Nav2Parameters) -> None:
    enabled = found.sections.get("waypoint_follower", {}).get("wait_at_waypoint.enabled")
    if enabled is None or enabled.flag():
        for _, pause in found.find("waypoint_follower", "*.waypoint_pause_duration"):
            found.give(NAVIGATOR, "goal_pause", pause.number(0) / 1000)
    if topics := {value.text() for _, value in found.find("*_costmap", "*.filter_info_topic")}:
        found.give(EVERY_NODE, "filter_info_topics", sorted(topics))
    for key, value in found.find("docking_server", "*"):
        name = "approach_speed" if key == "controller.v_linear_max" else key
        found.give(CONTROLLER, f"docking.{name}", value.plain())
