"""The navigator's own channel to the planner: JSON in two `std_msgs/String` topics.

No Nav2 type has fields for an ordering or a budget, and no client's request may replace the
navigator's. docs/architecture.md describes the format.
"""

from collections.abc import Mapping
from typing import Any

from rclpy.qos import QoSProfile

from spherobot_planners import errors
from spherobot_planners.nodes.common.topics import latched

REQUESTS, REPLIES = "planner_server/_requests", "planner_server/_replies"
REQUEST_QOS = QoSProfile(depth=20)
REPLY_QOS = latched(20)  # so that a reply cannot outrun the discovery of its reader


def write_error(error: errors.SpherobotError) -> dict[str, str]:
    known = next(kind for kind in type(error).__mro__ if hasattr(errors, kind.__name__))
    return {"name": known.__name__, "message": str(error)}


def read_error(fields: Mapping[str, str]) -> Any:
    return getattr(errors, fields["name"], errors.SpherobotError)(fields["message"])


def write_missed(missed: Mapping[int, errors.PlanningError]) -> list[dict[str, Any]]:
    return [{"goal": int(goal), **write_error(error)} for goal, error in missed.items()]


def read_missed(entries: list[dict[str, Any]]) -> dict[int, errors.PlanningError]:
    return {entry["goal"]: read_error(entry) for entry in entries}
