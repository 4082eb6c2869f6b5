"""The services by which Nav2's RViz panel and BasicNavigator start, pause and reset navigation."""

from time import monotonic
from typing import Any

from lifecycle_msgs.srv import ChangeState, GetState
from nav2_msgs.srv import ManageLifecycleNodes
from rclpy.task import Future
from std_srvs.srv import Trigger

from spherobot_planners.nodes.common.node import StackNode
from spherobot_planners.nodes.common.ticker import wall_timer
from spherobot_planners.nodes.settings import NAVIGATION_NODES

NAME = "lifecycle_manager_navigation"
_PATIENCE = 5.0
# For each command of ManageLifecycleNodes in turn: the transition to make from each state.
_UP = {"unconfigured": "configure", "inactive": "activate"}
_DOWN = {"active": "deactivate", "inactive": "cleanup"}
_COMMANDS = (
    (_UP, "active"),
    ({"active": "deactivate"}, "inactive"),
    ({"inactive": "activate"}, "active"),
    (_DOWN, "unconfigured"),
    (_DOWN | {"unconfigured": "shutdown"}, "finalized"),
    ({"unconfigured": "configure"}, "inactive"),
    ({"inactive": "cleanup"}, "unconfigured"),
)


class LifecycleManager:
    def __init__(self, node: StackNode) -> None:
        self._node = node
        node.create_service(
            Trigger, f"{NAME}/is_active", lambda *_: Trigger.Response(success=node.active)
        )
        node.create_service(ManageLifecycleNodes, f"{NAME}/manage_nodes", self._manage)

    async def _manage(self, request: Any, response: Any) -> Any:
        if request.command < len(_COMMANDS):
            steps, wanted = _COMMANDS[request.command]
            names = NAVIGATION_NODES if "active" not in steps else NAVIGATION_NODES[::-1]
            response.success = all([await self._bring(name, steps) == wanted for name in names])
        return response

    async def _bring(self, name: str, steps: dict[str, str]) -> str:
        """Make the transitions that apply to a node, and give the state in which it ends."""
        while answer := await self._call(GetState, f"{name}/get_state", GetState.Request()):
            state, change = answer.current_state.label, ChangeState.Request()
            if state not in steps:
                return state
            change.transition.label = steps[state]
            changed = await self._call(ChangeState, f"{name}/change_state", change)
            if not (changed and changed.success):
                break
        self._node.warn(f"{name} does not change its state")
        return ""

    async def _call(self, service: Any, name: str, request: Any) -> Any:
        """The response, or None. The client lives no longer, as it would slow the executor."""
        node, ended = self._node, Future()
        client, deadline = node.create_client(service, name), monotonic() + _PATIENCE
        calls: list[Future] = []

        def poll() -> None:
            if not calls and client.service_is_ready():
                calls.append(client.call_async(request))
            answered = bool(calls) and calls[0].done()
            if (answered or monotonic() > deadline) and not ended.done():
                ended.set_result(calls[0].result() if answered else None)

        timer = wall_timer(node, 0.02, poll)
        response = await ended
        node.destroy_timer(timer)
        node.destroy_client(client)
        return response
