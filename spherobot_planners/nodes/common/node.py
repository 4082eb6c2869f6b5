"""What every Spherobot node has: a lifecycle, checked parameters, a clock and diagnostics."""

from collections.abc import Callable
from time import monotonic, sleep
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from lifecycle_msgs.msg import State
from lifecycle_msgs.srv import ChangeState, GetState
from rclpy.action import ActionClient, ActionServer
from rclpy.callback_groups import CallbackGroup, ReentrantCallbackGroup
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.lifecycle import LifecycleNode, TransitionCallbackReturn
from rclpy.publisher import Publisher
from rclpy.qos import QoSProfile
from rclpy.subscription import Subscription
from rosgraph_msgs.msg import Clock

from spherobot_planners.nodes.common.codes import NO_CLOCK, ClockStands, NotYet
from spherobot_planners.nodes.common.distribution import (
    PublisherEventCallbacks,
    SubscriptionEventCallbacks,
)
from spherobot_planners.nodes.common.parameters import Parameters
from spherobot_planners.nodes.common.ticker import WallTimer, wall_timer
from spherobot_planners.nodes.common.topics import Inbox
from spherobot_planners.nodes.common.world import WorldFiles
from spherobot_planners.nodes.settings import NodeSettings, PatienceSettings

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR
_REPEAT_AFTER = 10.0
_DISCOVERY_PAUSE = 0.015
_STARTING = 15.0  # seconds in which waiting for a node or a device is no cause for a warning
_PAUSED = 0.5


class StackNode(LifecycleNode):
    """Start a subclass with `main.run`. Its callbacks run one at a time.

    A subclass declares its parameters and makes its topics in `__init__`, does its work only
    while `active`, and overrides the hooks at the end of this class.
    """

    is_navigation_node = False

    def __init__(self, name: str) -> None:
        self._any_order = ReentrantCallbackGroup()
        super().__init__(name)
        self.active = False
        self.wall_timers: list[WallTimer] = []
        self.use_sim_time: bool = self.get_parameter("use_sim_time").value
        self.parameters = Parameters(self, self.refusal, self.settings_changed)
        if self.is_navigation_node:
            self.parameters.read_nav2_files()
        self.common = self.parameters.fixed(NodeSettings())
        self._clock_inputs = [
            (Inbox(subscription), subscription.callback)
            for subscription in self.subscriptions
            if subscription.msg_type is Clock
        ]
        self._time, self._time_moved_at = 0.0, monotonic()
        self._quiet_until = monotonic() + _STARTING
        self._said: dict[str, float] = {}
        self._last_diagnosis: dict[str, tuple[bytes, str]] = {}
        self._diagnostics = self.publisher(DiagnosticArray, "/diagnostics", 10)
        wall_timer(self, 1.0, self._diagnose)
        for service in self.services:
            if service.srv_type is ChangeState:
                service.callback = _refusing_bad_transitions(service.callback)

    @property
    def default_callback_group(self) -> CallbackGroup:
        return self._any_order

    @property
    def state(self) -> State:
        number, label = self._state_machine.current_state
        return State(id=number, label=label)

    def now(self) -> float:
        """ROS time in seconds. Simulated time moves on only here; use a `Ticker` for timers."""
        for inbox, set_clock in self._clock_inputs:
            for message in inbox:
                set_clock(message)
        if (time := self.get_clock().now().nanoseconds / 1e9) != self._time:
            self._time, self._time_moved_at = time, monotonic()
        return time

    @property
    def standstill(self) -> float:
        """Real seconds since `now` last saw the time move."""
        return monotonic() - self._time_moved_at

    def running_time(self) -> float:
        """`now` for a goal that is about to begin. Raises NotYet unless the clock runs.

        A clock that stands may be a dead simulator's. The new one's would then end the goal.
        """
        now = self.now()
        if self.use_sim_time and not now:
            raise NotYet(NO_CLOCK)
        if self.use_sim_time and self.standstill > _PAUSED:
            raise ClockStands("simulated time stands still")
        return now

    def publisher(self, kind: type, topic: str, qos: QoSProfile | int = 1) -> Publisher:
        # The default event handlers would each lengthen every wait of the executor.
        events = PublisherEventCallbacks(use_default_callbacks=False)
        return self.create_publisher(kind, topic, qos, event_callbacks=events)

    def subscribe(
        self, kind: type, topic: str, callback: Callable[[Any], object], qos: QoSProfile | int = 1
    ) -> Subscription:
        events = SubscriptionEventCallbacks(use_default_callbacks=False)
        return self.create_subscription(kind, topic, callback, qos, event_callbacks=events)

    def inbox(self, kind: type, topic: str, qos: QoSProfile | int = 1) -> Inbox:
        """A subscription for a busy topic, which is read when its messages are wanted."""
        return Inbox(self.subscribe(kind, topic, lambda _: None, qos))

    def add_waitable(self, waitable: Any) -> None:
        """Pauses after each action, which announces eight endpoints to every other node.

        Announcing all at once overflows their sockets, and each loss costs a second to repair.
        """
        super().add_waitable(waitable)
        if isinstance(waitable, ActionClient | ActionServer):
            sleep(_DISCOVERY_PAUSE)

    def answer_as(self, name: str) -> None:
        """Give this node's state to clients that wait for Nav2's node of that name."""
        self.create_service(
            GetState, f"{name}/get_state", lambda *_: GetState.Response(current_state=self.state)
        )

    def warn(self, message: str, about: str = "") -> None:
        """Log a warning, but none `about` the same thing again for a while."""
        about, wall = about or message, monotonic()
        self._said = {key: at for key, at in self._said.items() if wall - at < _REPEAT_AFTER}
        if about not in self._said:
            self._said[about] = wall
            self.get_logger().warning(message)

    def start(self) -> None:
        self.parameters.seal()
        if self.common.autostart:
            self.trigger_configure()
            self.trigger_activate()
        # rclpy's first log line takes a tenth of a second, so it must not come while driving.
        self.get_logger().info(self.state.label)

    def close(self) -> None:
        """The process is about to end."""
        self._rest("is shutting down")

    def on_activate(self, state: Any) -> TransitionCallbackReturn:
        self.active = True
        return super().on_activate(state)

    def on_deactivate(self, state: Any) -> TransitionCallbackReturn:
        self._rest("was deactivated")
        return super().on_deactivate(state)

    def on_shutdown(self, state: Any) -> TransitionCallbackReturn:
        self._rest("was shut down")
        return super().on_shutdown(state)

    def _rest(self, why: str) -> None:
        if self.active:
            self.active = False
            self.stop_work(f"{self.get_name()} {why}")

    def _diagnose(self) -> None:
        now = self.now()
        statuses = self.diagnoses() if self.active else [diagnosis(WARN, self.state.label)]
        if self.use_sim_time and not now:
            statuses = [diagnosis(WARN, NO_CLOCK)]
        unlogged = (OK, WARN) if monotonic() < self._quiet_until else (OK,)
        for status in statuses:
            lasts = self._last_diagnosis.get(status.name) == (status.level, status.message)
            if lasts and self.active and status.level not in unlogged:
                self.warn(status.message)
            self._last_diagnosis[status.name] = (status.level, status.message)
            status.name = f"{self.get_fully_qualified_name()[1:]}: {status.name}"
            status.hardware_id = status.hardware_id or self.get_namespace()
        message = DiagnosticArray(status=statuses)
        message.header.stamp = self.get_clock().now().to_msg()
        self._diagnostics.publish(message)

    # Hooks

    def diagnoses(self) -> list[DiagnosticStatus]:
        """Asked once a second. A warning or error that lasts is logged too."""
        return [diagnosis(OK, "active")]

    def stop_work(self, reason: str) -> None:
        """The node leaves the active state: stop the robot and end every goal."""

    def refusal(self) -> str:
        """Why live parameters cannot change just now; empty if they can."""
        return ""

    def settings_changed(self) -> None:
        """The `value` of a live group of parameters has changed."""


class NavigationNode(StackNode):
    """Planner, controller, navigator or localiser."""

    is_navigation_node = True

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.patience = self.parameters.fixed(PatienceSettings())
        self.files = WorldFiles(self.parameters)


def diagnosis(level: bytes, message: str, name: str = "state", **values: object) -> Any:
    pairs = [KeyValue(key=key, value=str(value)) for key, value in values.items()]
    return DiagnosticStatus(level=level, name=name, message=message, values=pairs)


def _refusing_bad_transitions(change_state: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    """rclpy would end the node when asked for a transition that its state does not have."""

    def answer(request: Any, response: Any) -> Any:
        try:
            return change_state(request, response)
        except rclpy_implementation.RCLError:
            return ChangeState.Response(success=False)

    return answer
