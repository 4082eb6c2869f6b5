"""Every difference between Humble, Jazzy, Kilted and Lyrical that the nodes meet.

Each is told by what is installed, not by the distribution's name.
"""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from nav2_msgs import action, msg, srv
from rclpy.node import Node

try:
    from rclpy.event_handler import PublisherEventCallbacks, SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import PublisherEventCallbacks, SubscriptionEventCallbacks

__all__ = ["PublisherEventCallbacks", "SubscriptionEventCallbacks"]

# Each of these is None where Nav2 lacks it, and is then not served.
DockRobot: Any = getattr(action, "DockRobot", None)
UndockRobot: Any = getattr(action, "UndockRobot", None)
FollowGPSWaypoints: Any = getattr(action, "FollowGPSWaypoints", None)
ReloadDockDatabase: Any = getattr(srv, "ReloadDockDatabase", None)
ClearCostmapAroundPose: Any = getattr(srv, "ClearCostmapAroundPose", None)

HAS_ERROR_CODES = hasattr(action.FollowPath.Result, "error_code")
"""Not on Humble."""
SINCE_KILTED = hasattr(msg, "WaypointStatus")
STAMPED_CMD_VEL = SINCE_KILTED


def use_dds_profile() -> None:
    """Have Fast DDS read our profile, unless the user has one. Call it before `rclpy.init`."""
    variables = {2: "FASTRTPS_DEFAULT_PROFILES_FILE", 3: "FASTDDS_DEFAULT_PROFILES_FILE"}
    if not any(name in os.environ for name in variables.values()):
        version = 3 if SINCE_KILTED else 2
        profile = Path(__file__).parents[1] / "assets" / f"fastdds{version}.xml"
        os.environ[variables[version]] = str(profile)


def watch_parameters(node: Node, check: Callable[[Any], Any], apply: Callable[[Any], None]) -> None:
    """Have `check` judge each change of parameters, and `apply` follow one that it accepts."""
    if hasattr(node, "add_post_set_parameters_callback"):
        node.add_on_set_parameters_callback(check)
        node.add_post_set_parameters_callback(apply)
        return

    def check_and_apply(parameters: Any) -> Any:
        if (result := check(parameters)).successful:
            apply(parameters)
        return result

    node.add_on_set_parameters_callback(check_and_apply)


def set_known(message: Any, **fields: Any) -> Any:
    """Set those of the fields that this distribution's message has, and give the message."""
    for name, value in fields.items():
        if hasattr(message, name):
            setattr(message, name, value)
    return message


def poses_in(poses: Any) -> list[Any]:
    """Since Kilted, a list of poses to pass is a message of its own."""
    listed = list(getattr(poses, "goals", poses))
    for pose in listed if hasattr(poses, "header") else ():
        pose.header.frame_id = pose.header.frame_id or poses.header.frame_id
    return listed


def via_points(request: Any) -> list[Any]:
    """Those of ComputePathToPose, since Lyrical."""
    return list(getattr(request, "viapoints", ()))


def first_waypoint_and_loops(request: Any) -> tuple[int, int]:
    return getattr(request, "goal_index", 0), getattr(request, "number_of_loops", 0)


def missed_waypoint(index: int, pose: Any, code: int, reason: str) -> Any:
    if SINCE_KILTED:
        return _status(msg.WaypointStatus.FAILED, index, pose, error_code=code, error_msg=reason)
    if HAS_ERROR_CODES:
        return msg.MissedWaypoint(index=index, goal=pose, error_code=code)
    return index


def waypoint_statuses(poses: list[Any], passed: int) -> dict[str, Any]:
    """The field that NavigateThroughPoses has in feedback and result since Kilted."""
    if not SINCE_KILTED:
        return {}
    states = msg.WaypointStatus.PENDING, msg.WaypointStatus.COMPLETED
    return {"waypoint_statuses": [_status(states[i < passed], i, p) for i, p in enumerate(poses)]}


def follow_path_feedback(remaining: float, speed: float) -> dict[str, Any]:
    fields = {"distance_to_goal": remaining, "speed": speed}
    if hasattr(action.FollowPath.Feedback, "tracking_feedback"):  # Lyrical
        tracking = msg.TrackingFeedback(remaining_path_length=remaining, **fields)
        return {"tracking_feedback": tracking}
    return fields


def _status(state: int, index: int, pose: Any, **more: Any) -> Any:
    return msg.WaypointStatus(
        waypoint_status=state, waypoint_index=index, waypoint_pose=pose, **more
    )
