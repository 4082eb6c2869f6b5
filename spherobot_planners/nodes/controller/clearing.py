"""Nav2's services that clear a costmap. Here they all forget sensed obstacles."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from nav2_msgs.srv import ClearCostmapAroundRobot, ClearCostmapExceptRegion, ClearEntireCostmap

from spherobot_planners.arrays import Floats, Mask, Point
from spherobot_planners.errors import SpherobotError
from spherobot_planners.nodes.common.distribution import ClearCostmapAroundPose, set_known
from spherobot_planners.nodes.common.node import StackNode
from spherobot_planners.nodes.controller.sensors import SensorInputs

Region = Callable[[Floats], Mask]
# The first name is that of Nav2's server. BasicNavigator asks for the second.
_PARTIAL = (
    (ClearCostmapExceptRegion, "clear_except", "clear_costmap_except_region"),
    (ClearCostmapAroundRobot, "clear_around", "clear_costmap_around_robot"),
    (ClearCostmapAroundPose, "clear_around_pose", "clear_costmap_around_pose"),
)


class ClearingServices:
    def __init__(
        self, node: StackNode, sensors: SensorInputs, forget: Callable[[Region | None], None]
    ) -> None:
        self._node, self._sensors, self._forget = node, sensors, forget
        for costmap in ("global_costmap", "local_costmap"):
            name = f"{costmap}/clear_entirely_{costmap}"
            node.create_service(ClearEntireCostmap, name, self._clear_all)
            for kind, served, asked in _PARTIAL:
                for name in (f"{served}_{costmap}", asked) if kind else ():
                    node.create_service(kind, f"{costmap}/{name}", partial(self._clear_part, kind))

    def _clear_all(self, request: Any, response: Any) -> Any:
        self._forget(None)
        return set_known(response, success=True)

    def _clear_part(self, kind: Any, request: Any, response: Any) -> Any:
        """As in Nav2, the region is a square whose side is `reset_distance`."""
        half, outside = request.reset_distance / 2, kind is ClearCostmapExceptRegion
        try:
            centre = self._centre(request)
            if not (half >= 0 and np.isfinite(centre).all()):
                raise SpherobotError("it needs a finite place, and a reset_distance of 0 or more")
        except SpherobotError as error:
            self._node.warn(f"nothing is cleared: {error}")
            return response
        self._forget(lambda points: (np.abs(points - centre).max(axis=1) < half) != outside)
        return set_known(response, success=True)

    def _centre(self, request: Any) -> Point:
        sensors = self._sensors
        if hasattr(request, "pose"):
            return sensors.frames.goal(sensors.frame, request.pose).point
        return sensors.frames.origin(sensors.frame, self._node.common.robot_base_frame).point
