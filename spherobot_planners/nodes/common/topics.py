"""Qualities of service, and subscriptions that are read when wanted instead of waking the node."""

from collections.abc import Iterator
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.publisher import Publisher
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.subscription import Subscription


def latched(depth: int = 1) -> QoSProfile:
    return QoSProfile(depth=depth, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def best_effort(depth: int = 1) -> QoSProfile:
    """For sensors: it matches every publisher."""
    return QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)


class _Unattended(ReentrantCallbackGroup):
    def can_execute(self, entity: Any) -> bool:
        return False


class Inbox:
    """Takes a subscription away from the executor, whose waking costs more than most messages."""

    def __init__(self, subscription: Subscription) -> None:
        self.subscription = subscription
        self._depth = subscription.qos_profile.depth
        # With Fast DDS, waiting for its events would spin for as long as a message lies unread.
        for entity in (subscription, *subscription.event_handlers):
            entity.callback_group = _Unattended()

    @property
    def topic(self) -> str:
        return self.subscription.topic_name

    def __iter__(self) -> Iterator[Any]:
        """The messages that have come since the last look, oldest first."""
        subscription = self.subscription
        for _ in range(self._depth):
            with subscription.handle:
                taken = subscription.handle.take_message(subscription.msg_type, False)
            if taken is None:
                return
            yield taken[0]

    def newest(self) -> Any:
        """The last new message, or None."""
        messages = list(self)
        return messages[-1] if messages else None


class ChangePublisher:
    """Publishes a std_msgs value when it differs from the last."""

    def __init__(self, publisher: Publisher, first: object = None) -> None:
        self._publisher, self._last = publisher, first

    def publish(self, data: object) -> None:
        if data != self._last:
            self._last = data
            self._publisher.publish(self._publisher.msg_type(data=data))
