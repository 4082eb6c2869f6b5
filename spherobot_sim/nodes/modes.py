"""The simulated base's side of `mode_request` and `mode`."""

from std_msgs.msg import String

from spherobot_planners.nodes.common.modes import MODE, MODE_REQUEST
from spherobot_planners.nodes.common.node import StackNode
from spherobot_planners.nodes.common.topics import ChangePublisher, latched
from spherobot_planners.robot.profile import RobotProfile
from spherobot_sim.amphibious import SimulatedModes


class ModeResponder:
    def __init__(self, node: StackNode, robot: RobotProfile) -> None:
        self._base = SimulatedModes(robot)
        self._requests = node.inbox(String, MODE_REQUEST, latched())
        self._answers = ChangePublisher(node.publisher(String, MODE, latched()))

    def update(self, time: float) -> str | None:
        request = self._requests.newest()
        if mode := self._base.update(time, request.data if request else None):
            self._answers.publish(mode)
        return mode
