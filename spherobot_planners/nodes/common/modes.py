"""An amphibious base is asked for a mode on `mode_request`, and says on `mode` which it is in."""

from std_msgs.msg import String

from spherobot_planners.nodes.common.node import StackNode
from spherobot_planners.nodes.common.topics import latched
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.settings import unknown_name

MODE, MODE_REQUEST = "mode", "mode_request"


class ModeFeed:
    def __init__(self, node: StackNode, robot: RobotProfile) -> None:
        self._node, self._names = node, [mode.name for mode in robot.modes]
        # Only the first hears what was sent earlier, and only the second an unlatched publisher.
        self._inboxes = [node.inbox(String, MODE, qos) for qos in (latched(), 1) if robot.modes]
        self._mode: str | None = None

    def mode(self) -> str | None:
        """None until the base has named one."""
        for inbox in self._inboxes:
            if not (message := inbox.newest()):
                continue
            if message.data in self._names:
                self._mode = message.data
            else:
                self._node.warn(f"{inbox.topic}: {unknown_name('mode', message.data, self._names)}")
        return self._mode
