"""A costmap on Nav2's topic and service. It is worked out only when somebody wants it."""

import array
import math
from collections.abc import Callable
from time import monotonic
from typing import Any

from nav2_msgs.srv import GetCostmap
from nav_msgs.msg import OccupancyGrid as GridMessage
from rclpy.task import Future

from spherobot_planners.control.costmap import Costmap
from spherobot_planners.errors import SpherobotError
from spherobot_planners.nodes.common import messages
from spherobot_planners.nodes.common.node import StackNode
from spherobot_planners.nodes.common.topics import latched

_CELLS_A_SECOND = 400_000  # a large map is shown less often, to leave time for planning

Deliver = Callable[[str, Costmap], None]
"""Takes a frame's name and the costmap in it."""


class CostmapOutput:
    """`make` passes a new costmap to its argument, now or later, or raises a SpherobotError."""

    def __init__(
        self, node: StackNode, name: str, period: float, make: Callable[[Deliver], None]
    ) -> None:
        self._node, self._name, self._period, self._make = node, name, period, make
        self._publisher = node.publisher(GridMessage, f"{name}/costmap", latched())
        self._due = 0.0
        self.is_stale = True
        """Set it when the costmap has changed."""
        node.create_service(GetCostmap, f"{name}/get_costmap", self._on_request)

    def show(self) -> None:
        if self.is_stale and monotonic() > self._due and self._publisher.get_subscription_count():
            self._due = math.inf
            try:
                self._make(self._publish)
                self.is_stale = False
            except SpherobotError:
                self._due = monotonic() + self._period

    def _publish(self, frame: str, costmap: Costmap) -> None:
        head = messages.header(frame, self._node.now())
        self._publisher.publish(messages.grid_message(head, costmap.occupancy()))
        self._due = monotonic() + max(self._period, costmap.costs.size / _CELLS_A_SECOND)

    async def _on_request(self, request: Any, response: Any) -> Any:
        made = Future()
        try:
            self._make(lambda *answer: made.set_result(answer))
        except SpherobotError as error:
            self._node.warn(f"{self._name} is empty: {error}")
            return response
        frame, costmap = await made
        message, grid = response.map, costmap.grid
        message.header = head = messages.header(frame, self._node.now())
        message.data = array.array("B", costmap.costs.tobytes())
        about = message.metadata
        about.map_load_time = about.update_time = head.stamp
        about.layer, about.resolution = "master", grid.resolution
        about.size_y, about.size_x = costmap.costs.shape
        about.origin = messages.pose_message(head, *grid.origin).pose
        return response
