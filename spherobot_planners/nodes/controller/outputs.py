"""What the controller shows of itself: sensed obstacles for the planner, and pictures for RViz."""

import numpy as np
from nav_msgs.msg import Path
from sensor_msgs.msg import PointCloud2
from visualization_msgs.msg import MarkerArray

from spherobot_planners.arrays import Floats
from spherobot_planners.control.loop import ControlLoop
from spherobot_planners.nodes.common import markers, messages
from spherobot_planners.nodes.common.node import StackNode
from spherobot_planners.nodes.common.topics import latched

_PERIOD = 0.19
_PREDICTION = 2.0


class ControllerOutputs:
    def __init__(self, node: StackNode) -> None:
        self._base_frame = node.common.robot_base_frame
        self._cloud = node.publisher(PointCloud2, "sensed_obstacles", latched())
        self._local_plan = node.publisher(Path, "local_plan")
        self._tracks = node.publisher(MarkerArray, "tracks")
        self._robot = node.publisher(MarkerArray, "robot_marker", latched())
        self._obstacles: Floats | None = None
        self._shown = 0.0
        self._had_plan = self._had_tracks = False

    def show_robot(self, radius: float) -> None:
        self._robot.publish(markers.robot_markers(self._base_frame, radius))

    def show(self, controller: ControlLoop, frame: str, now: float, at_once: bool = False) -> None:
        if 0 <= now - self._shown < _PERIOD and not at_once:
            return
        self._shown, head = now, messages.header(frame, now)
        obstacles, movers = controller.perception.obstacles, controller.perception.movers
        if self._obstacles is None or not np.array_equal(obstacles, self._obstacles):
            self._obstacles = obstacles
            self._cloud.publish(messages.cloud_message(head, obstacles))
        plan = controller.local_plan
        if (len(plan) or self._had_plan) and self._local_plan.get_subscription_count():
            self._local_plan.publish(messages.dense_path_message(head, plan[:, :2], None, 1.0))
        if (len(movers) or self._had_tracks) and self._tracks.get_subscription_count():
            self._tracks.publish(markers.track_markers(head, movers, _PREDICTION))
        self._had_plan, self._had_tracks = bool(len(plan)), bool(len(movers))
