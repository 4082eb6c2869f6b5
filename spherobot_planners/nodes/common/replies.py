"""Sends again the replies that Fast DDS drops.

A new client's request can arrive before its reply channel has been discovered. The reply is then
dropped after 0.1 s, and a client without a time limit, such as BasicNavigator, waits for ever.
"""

import warnings
from collections.abc import Callable
from typing import Any

from rclpy.impl.implementation_singleton import rclpy_implementation as native
from rclpy.node import Node

from spherobot_planners.nodes.common.ticker import call_later

DROPPED = "failed to send response"
# rclpy has no hook for replies, and tells of a dropped one by a warning or by an RCLError.
SENDERS = (
    (native.Service, "service_send_response"),
    (native.ActionServer, "send_goal_response"),
    (native.ActionServer, "send_cancel_response"),
    (native.ActionServer, "send_result_response"),
)
_PAUSES = (0.1, 0.2, 0.4, 0.8, 1.6, 3.2, 6.4)  # growing, as each failure holds up the node


def resend_dropped_replies(node: Node) -> None:
    """For every service and action of this process. Call it once."""
    drops = 0
    show = warnings.showwarning

    def notice(message: Warning | str, *details: Any, **more: Any) -> None:
        nonlocal drops
        if str(message).startswith(DROPPED):
            drops += 1
        else:
            show(message, *details, **more)

    def attempt(send: Callable[..., None], reply: tuple[Any, ...], tries: int = 0) -> None:
        nonlocal drops
        before = drops
        try:
            send(*reply)
        except native.RCLError:
            drops += 1
        if drops == before:
            return
        if tries == len(_PAUSES):
            node.get_logger().warning("a reply could not be sent; its client may have gone")
        else:
            call_later(node, _PAUSES[tries], lambda: attempt(send, reply, tries + 1))

    def insistent(send: Callable[..., None]) -> Callable[..., None]:
        return lambda *reply: attempt(send, reply)

    warnings.filterwarnings("always", DROPPED)
    warnings.showwarning = notice
    for owner, name in SENDERS:
        setattr(owner, name, insistent(getattr(owner, name)))
