"""The `cmd_vel` topic, which carries either Twist or TwistStamped."""

from typing import Any

from geometry_msgs.msg import Twist, TwistStamped

from spherobot_planners.control.state import Velocity
from spherobot_planners.nodes.common.distribution import STAMPED_CMD_VEL
from spherobot_planners.nodes.common.messages import header
from spherobot_planners.nodes.common.node import StackNode
from spherobot_planners.nodes.settings import CmdVelSettings

TOPIC = "cmd_vel"


class CmdVel:
    """Declares `enable_stamped_cmd_vel`; `kind` is the message type that it chooses."""

    def __init__(self, node: StackNode) -> None:
        self._node = node
        self._stamped = node.parameters.fixed(
            CmdVelSettings(STAMPED_CMD_VEL)
        ).enable_stamped_cmd_vel
        self.kind = TwistStamped if self._stamped else Twist

    def message(self, velocity: Velocity, time: float) -> Any:
        twist = Twist()
        twist.linear.x, twist.angular.z = float(velocity.speed), float(velocity.yaw_rate)
        if self._stamped:
            return TwistStamped(
                header=header(self._node.common.robot_base_frame, time), twist=twist
            )
        return twist

    def velocity(self, message: Any) -> Velocity:
        twist = message.twist if self._stamped else message
        return Velocity(twist.linear.x, twist.angular.z)

    def mismatch(self) -> str:
        """A warning if another node has the other type on the topic; empty if none has."""
        node, topic = self._node, self._node.resolve_topic_name(TOPIC)
        ends = node.get_subscriptions_info_by_topic(topic) + node.get_publishers_info_by_topic(
            topic
        )
        for end in ends:
            theirs, ours = end.topic_type.rpartition("/")[2], self.kind.__name__
            if theirs != ours:
                return (
                    f"{end.node_name} uses {theirs} on {topic}, and this node {ours}; "
                    "set enable_stamped_cmd_vel alike on both"
                )
        return ""
