"""The three places where the nodes rely on rclpy's insides. docs/benchmarks/ros.md says why.

Each checks that rclpy is built as it expects. If not, the node runs on plain rclpy.
"""

import ctypes
import warnings
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from rclpy.action import ActionServer
from rclpy.impl.implementation_singleton import rclpy_implementation as native
from rclpy.node import Node
from rclpy.serialization import deserialize_message, serialize_message

from spherobot_planners.nodes.common.ticker import call_later

DROPPED = "failed to send response"
# rclpy has no hook for replies, and tells of a dropped one by a warning or by an RCLError.
SENDERS = (
    ("Service", "service_send_response"),
    ("ActionServer", "send_goal_response"),
    ("ActionServer", "send_cancel_response"),
    ("ActionServer", "send_result_response"),
)
_PAUSES = (0.1, 0.2, 0.4, 0.8, 1.6, 3.2, 6.4)  # growing, as each failure holds up the node


def resend_dropped_replies(node: Node) -> None:
    """For every service and action of this process. Call it once.

    A new client's request can arrive before its reply channel has been discovered. Fast DDS then
    drops the reply, and a client without a time limit, such as BasicNavigator, waits for ever.
    """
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
    for class_name, name in SENDERS:
        if hasattr(owner := getattr(native, class_name, None), name):
            setattr(owner, name, insistent(getattr(owner, name)))


class AttentiveActionServer(ActionServer):
    """Tells `on_result_request` the id of each goal whose client asks for the result."""

    on_result_request: Callable[[bytes], None]

    def take_data(self) -> Any:
        data = super().take_data()
        if isinstance(data, dict) and "result" in data:
            self.on_result_request(bytes(data["result"][1].goal_id.uuid))
        return data


class PackedGoal:
    """A request that is still in the middleware's own form."""

    def __init__(self, convert: Callable[[], Any], destroy: Callable[[], None]) -> None:
        self._convert, self._destroy = convert, destroy

    def unpack(self) -> Any:
        return self._convert().goal

    def __del__(self) -> None:
        self._destroy()


def acknowledging_first(action: Any) -> Any:
    """The action's type, changed so that a server gets each goal as a `PackedGoal`.

    rclpy turns a path into Python objects before it answers, which takes longer than Nav2's
    navigator waits. This puts the conversion off until after the answer.
    """
    try:
        service = action.Impl.SendGoalService
        sample = service.Request()
        sample.goal_id.uuid[:] = range(16)
        sent = serialize_message(sample)  # this also loads the functions that are used below
        packed_type = _packed_request_type(sample)
        taken = deserialize_message(sent, packed_type)
        if taken.goal_id != sample.goal_id or taken.goal.unpack() != sample.goal:
            return action
        packed = type(service)(service.__name__, (service,), {"Request": packed_type})
        implementation = type("Impl", (action.Impl,), {"SendGoalService": packed})
        return type(action)(action.__name__, (action,), {"Impl": implementation})
    except Exception:
        return action


def _packed_request_type(sample: Any) -> Any:
    """rclpy finds a message's C functions as capsules on the class of its type."""
    converter = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p)
    destructor = ctypes.PYFUNCTYPE(None, ctypes.c_void_p)
    address_in = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
        ("PyCapsule_GetPointer", ctypes.pythonapi)
    )
    capsule_of = ctypes.PYFUNCTYPE(ctypes.py_object, *[ctypes.c_void_p] * 3)(
        ("PyCapsule_New", ctypes.pythonapi)
    )
    own: Any = type(type(sample))
    of_id: Any = type(type(sample.goal_id))
    if next(iter(sample.get_fields_and_field_types())) != "goal_id":
        raise TypeError("the id is read from the start of the request")
    of_id.__import_type_support__()
    convert = converter(address_in(own._CONVERT_TO_PY, None))
    convert_id = converter(address_in(of_id._CONVERT_TO_PY, None))
    destroy = destructor(address_in(own._DESTROY_ROS_MESSAGE, None))
    kept: set[int] = set()

    def keep(message: int) -> Any:
        kept.add(message)
        goal = PackedGoal(lambda: convert(message), lambda: destroy(message))
        return SimpleNamespace(goal_id=convert_id(message), goal=goal)

    def destroy_unless_kept(message: int) -> None:
        (kept.remove if message in kept else destroy)(message)

    hooks = {
        "_CONVERT_TO_PY": converter(keep),
        "_DESTROY_ROS_MESSAGE": destructor(destroy_unless_kept),
    }
    capsules = {name: capsule_of(hook, None, None) for name, hook in hooks.items()}
    return type("PackedRequestType", (own,), capsules | {"hooks": hooks})("Request", (), {})
