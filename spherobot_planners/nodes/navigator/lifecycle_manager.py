"""The services by which Nav2's RViz panel and BasicNavigator start, pause and reset navigation."""

import itertools
from time import monotonic
from typing import Any

from lifecycle_msgs.srv import ChangeState, GetState
from nav2_msgs.srv import ManageLifecycleNodes
from rclpy.task import Future
from std_srvs.srv import Trigger

from spherobot_planners.nodes.common.node import NavigationNode
from spherobot_planners.nodes.common.ticker import call_later
from spherobot_planners.nodes.settings import NAVIGATION_NODES

NAME = "lifecycle_manager_navigation"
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
    def __init__(self, node: NavigationNode) -> None:
        self._node = node
        node.create_service(
            Trigger, f"{NAME}/is_active", lambda *_: Trigger.Response(success=node.active)
        )
        node.create_service(ManageLifecycleNodes, f"{NAME}/manage_nodes", self._manage)

    async def _manage(self, request: Any, response: Any) -> Any:
        if request.command >= len(_COMMANDS):
            return response
        steps, wanted = _COMMANDS[request.command]
        names = NAVIGATION_NODES if "active" not in steps else NAVIGATION_NODES[::-1]
        # The clients live no longer than this, as they would slow the executor.
        make = self._node.create_client
        clients = {
            name: (make(GetState, f"{name}/get_state"), make(ChangeState, f"{name}/change_state"))
            for name in names
        }
        states = [await self._bring(name, steps, *clients[name]) for name in names]
        for client in itertools.chain(*clients.values()):
            self._node.destroy_client(client)
        response.success = set(states) == {wanted}
        return response

    async def _bring(self, name: str, steps: dict[str, str], getter: Any, changer: Any) -> str:
        """Make the transitions that apply to a node, and give the state in which it ends."""
        while answer := await self._call(getter, GetState.Request()):
            state, change = answer.current_state.label, ChangeState.Request()
            if state not in steps:
                return state
            change.transition.label = steps[state]
            changed = await self._call(changer, change)
            if not (changed and changed.success):
                break
        self._node.warn(f"{name} does not change its state")
        return ""

    async def _call(self, client: Any, request: Any) -> Any:
        """The response, or None."""
        ended, deadline = Future(), monotonic() + self._node.patience.startup_patience
        calls: list[Future] = []

        def poll() -> None:
            if not calls and client.service_is_ready():
                calls.append(client.call_async(request))
            answered = bool(calls) and calls[0].done()
            if answered or monotonic() > deadline:
                ended.set_result(calls[0].result() if answered else None)
            else:
                call_later(self._node, 0.02, poll)

        poll()
        return await ended
