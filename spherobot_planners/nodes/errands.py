"""The navigator's private line to the planner: hidden ComputePathThroughPoses actions.

They answer in corners, not dense paths, and no other client's request replaces them. An
ordering has no fitting fields, so its options and its answer travel as JSON in the two strings.
"""

import json

from nav2_msgs.action import ComputePathThroughPoses

from spherobot_planners.errors import PlanningError
from spherobot_planners.mission.ports import Ordering
from spherobot_planners.nodes.codes import code_of, error_of

ROUTE = "planner_server/_route"
ORDER = "planner_server/_order"
BUDGET = "planner_server/_budget"


def write_options(closed: bool, keep_last: bool, seed: int) -> str:
    return json.dumps({"closed": closed, "keep_last": keep_last, "seed": seed})


def write_ordering(ordering: Ordering) -> str:
    missed = [
        (int(goal), code_of(error, ComputePathThroughPoses), str(error))
        for goal, error in ordering.missed.items()
    ]
    return json.dumps({"order": [int(goal) for goal in ordering.order], "missed": missed})


def read_ordering(text: str) -> Ordering:
    answer, missed = json.loads(text), {}
    for goal, code, message in answer["missed"]:
        error = error_of(code, message, ComputePathThroughPoses)
        missed[goal] = error if isinstance(error, PlanningError) else PlanningError(message)
    return Ordering(answer["order"], missed)
