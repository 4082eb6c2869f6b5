"""What the controller shows of itself: sensed obstacles for the planner, and pictures for RViz."""

import numpy as np
from nav_msgs.msg import Path
from sensor_msgs.msg import PointCloud2
from visualization_msgs.msg import MarkerArray

from spherobot_planners.arrays import Floats
from spherobot_planners.control.costmap import local_costmap
from spherobot_planners.control.loop import ControlLoop
from spherobot_planners.nodes.common import markers, messages
from spherobot_planners.nodes.common.costmap_output import CostmapOutput, Deliver
from spherobot_planners.nodes.common.node import StackNode
from spherobot_planners.nodes.common.topics import latched
from spherobot_planners.nodes.controller.sensors import SensorInputs
from spherobot_planners.robot.profile import RobotProfile
from spherobot_planners.world.zones import Zones

_PERIOD = 0.19
_PREDICTION = 2.0
_COSTMAP_PERIOD = 0.5


class ControllerOutputs:
    def __init__(self, node: StackNode, sensors: SensorInputs) -> None:
        self._base_frame, self._sensors = node.common.robot_base_frame, sensors
        self._map_frame = node.common.global_frame
        self._cloud = node.publisher(PointCloud2, "sensed_obstacles", latched())
        self._local_plan = node.publisher(Path, "local_plan")
        self._tracks = node.publisher(MarkerArray, "tracks")
        self._robot = node.publisher(MarkerArray, "robot_marker", latched())
        self._zones = node.publisher(MarkerArray, "zones", latched())
        self._costmap = CostmapOutput(node, "local_costmap", _COSTMAP_PERIOD, self._make_costmap)
        self._obstacles: Floats | None = None
        self._shown = 0.0
        self._had_plan = self._had_tracks = False

    def attach(self, loop: ControlLoop, robot: RobotProfile, zones: Zones) -> None:
        self._loop, self._radius, self._barred = loop, robot.radius, zones.barred(robot)
        self._robot.publish(markers.robot_markers(self._base_frame, robot.radius))
        self._zones.publish(markers.zone_markers(self._map_frame, zones))

    def show(self, now: float, at_once: bool = False) -> None:
        if 0 <= now - self._shown < _PERIOD and not at_once:
            return
        self._shown, head = now, messages.header(self._sensors.frame, now)
        obstacles, movers = self._loop.perception.obstacles, self._loop.perception.movers
        if self._obstacles is None or not np.array_equal(obstacles, self._obstacles):
            self._obstacles = obstacles
            self._cloud.publish(messages.cloud_message(head, obstacles))
        plan = self._loop.local_plan
        if (len(plan) or self._had_plan) and self._local_plan.get_subscription_count():
            self._local_plan.publish(messages.dense_path_message(head, plan[:, :2], None, 1.0))
        if (len(movers) or self._had_tracks) and self._tracks.get_subscription_count():
            self._tracks.publish(markers.track_markers(head, movers, _PREDICTION))
        self._had_plan, self._had_tracks = bool(len(plan)), bool(len(movers))
        self._costmap.is_stale = True
        self._costmap.show()

    def _make_costmap(self, deliver: Deliver) -> None:
        sensors, perception = self._sensors, self._loop.perception
        centre = sensors.frames.origin(sensors.frame, self._base_frame).point
        grid, barred = (
            (sensors.grid, self._barred) if sensors.frame == self._map_frame else (None, None)
        )
        sensed = perception.obstacles, perception.movers
        deliver(sensors.frame, local_costmap(centre, self._radius, grid, *sensed, barred))
