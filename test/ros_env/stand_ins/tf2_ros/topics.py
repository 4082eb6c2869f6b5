"""Stand-ins for tf2_ros's listener and broadcasters."""

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.qos import DurabilityPolicy, QoSProfile
from tf2_msgs.msg import TFMessage


def _latched(depth):
    return QoSProfile(depth=depth, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def _as_list(transforms):
    return list(transforms) if hasattr(transforms, "__iter__") else [transforms]


class TransformListener:
    def __init__(self, buffer, node, *, spin_thread=False, qos=None, static_qos=None):
        if spin_thread:
            raise NotImplementedError("the tf2_ros stand-in has no spin_thread")
        self.buffer, self.node = buffer, node
        group = ReentrantCallbackGroup()
        self.tf_sub = self._feed("/tf", buffer.set_transform, qos or 100, group)
        self.tf_static_sub = self._feed(
            "/tf_static", buffer.set_transform_static, static_qos or _latched(100), group
        )

    def _feed(self, topic, store, qos, group):
        def receive(message):
            for transform in message.transforms:
                store(transform, "default_authority")

        return self.node.create_subscription(TFMessage, topic, receive, qos, callback_group=group)

    def unregister(self):
        for subscription in (self.tf_sub, self.tf_static_sub):
            self.node.destroy_subscription(subscription)


class TransformBroadcaster:
    def __init__(self, node, qos=None):
        self.pub_tf = node.create_publisher(TFMessage, "/tf", qos or 100)

    def sendTransform(self, transform):
        self.pub_tf.publish(TFMessage(transforms=_as_list(transform)))


class StaticTransformBroadcaster:
    def __init__(self, node, qos=None):
        self.pub_tf = node.create_publisher(TFMessage, "/tf_static", qos or _latched(1))
        self._sent = {}

    def sendTransform(self, transform):
        for each in _as_list(transform):
            self._sent.setdefault(each.child_frame_id, each)  # as in Jazzy, the first one stays
        self.pub_tf.publish(TFMessage(transforms=list(self._sent.values())))
